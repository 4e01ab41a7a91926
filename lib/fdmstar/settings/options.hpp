#pragma once

#include <nlohmann/json_fwd.hpp>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "fdmstar/settings/case.hpp"

/// The one table behind the command line, the records and the checks of single values.
namespace fdmstar {

using Json = nlohmann::ordered_json;

struct Option {
  std::string name;
  std::variant<std::string Case::*, std::optional<std::string> Case::*, int Case::*,
               std::optional<int> Case::*, double Case::*, std::optional<double> Case::*,
               std::optional<bool> Case::*, Pieces Case::*>
      member;
  std::string help;
  /// The words that it takes, if it takes only words.
  std::vector<std::string> choices = {};
  /// For numbers: the test, and what passes it in words.
  bool (*accepts)(double) = nullptr;
  std::string range = {};
  /// For expressions: their form in --help, and another name for the option.
  std::string form = {};
  std::string alias = {};

  bool is_flag() const { return std::holds_alternative<std::optional<bool> Case::*>(member); }
  bool repeats() const {
    return std::holds_alternative<Pieces Case::*>(member) || name == "lambda";
  }
};

std::span<const Option> case_options();
const std::vector<std::string>& generated_meshes();

/// Sets an option from its text on the command line. Semicolons separate the values of one that
/// repeats. Spaces around a value and the letter case of a keyword do not matter. Throws
/// InputError.
void set_option(Case& settings, std::string_view name, std::string_view text);

/// Throws InputError if any one setting has a value that it cannot take.
void check_options(const Case& settings);

/// One field per option. Empty settings are null, and infinity is "inf".
Json to_json(const Case& settings);

/// The arguments that give these settings to `fdmstar solve`.
std::vector<std::string> to_arguments(const Case& settings);

}  // namespace fdmstar
