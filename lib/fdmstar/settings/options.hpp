#pragma once

#include <functional>
#include <nlohmann/json_fwd.hpp>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "fdmstar/settings/case.hpp"

/// The one table of settings. The command line, configuration files, records, Python, PETSc's
/// options and the checks of single values all follow from it.
namespace fdmstar {

using Json = nlohmann::ordered_json;

struct Option;

/// Access to a member of Case or of SolverOptions, whatever its type. See member.hpp.
struct Member {
  std::function<void(const Option&, std::string_view, Case&)> parse;
  /// Its value in a record.
  std::function<Json(const Case&)> field;
  /// Its value, if that is a number.
  std::function<std::optional<double>(const Case&)> number;
  /// The words that it takes, if it takes only words.
  std::vector<std::string> choices = {};
  bool is_flag = false;
  bool repeats = false;
  bool is_solver_option = false;
};

struct NumberRange {
  std::function<bool(double)> contains;
  std::string words;
};

/// The groups of --help.
enum class Subject { mesh, equation, boundary, discretisation, preconditioner, iteration, run };

struct Option {
  std::string name;
  Member member;
  Subject subject;
  std::string help;
  std::optional<NumberRange> range = {};
  /// The form of its value in --help, where the type does not say it.
  std::string form = {};
  std::string alias = {};
};

/// In the order of a record's fields.
std::span<const Option> case_options();

/// By its name or its alias. Null if there is none.
const Option* find_option(std::string_view name);

/// Sets an option from its text on the command line. Semicolons separate the values of one that
/// repeats. Spaces around a value and the letter case of a keyword do not matter. Throws
/// InputError.
void set_option(Case& settings, std::string_view name, std::string_view text);

/// Throws InputError if any one setting has a value that it cannot take.
void check_options(const Case& settings);

/// The same check for the typed interface, whose message names the member.
void check_members(int degree, const SolverOptions& options);

/// One field per option. Empty settings are null, and infinity is "inf".
Json to_json(const Case& settings);

/// The arguments that give these settings to `fdmstar solve`.
std::vector<std::string> to_arguments(const Case& settings);

}  // namespace fdmstar
