#include "fdmstar/settings/options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>

#include "fdmstar/errors.hpp"
#include "fdmstar/settings/member.hpp"

namespace fdmstar {
namespace {

void check_ranges(const Case& settings, const std::function<std::string(const Option&)>& spell) {
  for (const Option& option : case_options()) {
    const std::optional<double> number = option.member.number(settings);
    if (number && option.range && !option.range->contains(*number))
      refuse_value(spell(option), fmt::format("{}", *number), option.range->words);
  }
}

}  // namespace

const Option* find_option(std::string_view name) {
  for (const Option& option : case_options()) {
    if (option.name == name || (option.alias == name && !name.empty())) return &option;
  }
  return nullptr;
}

void set_option(Case& settings, std::string_view name, std::string_view text) {
  const Option* option = find_option(name);
  if (option == nullptr) throw InputError(fmt::format("there is no option '{}'", name));
  option->member.parse(*option, text, settings);
}

void check_options(const Case& settings) {
  chosen_word(*find_option("problem"), settings.problem);
  check_ranges(settings, [](const Option& option) { return "--" + option.name; });
  std::error_code error;
  if (settings.mesh_is_file() && !settings.mesh_is_given &&
      !std::filesystem::exists(settings.mesh, error)) {
    throw InputError(fmt::format("--mesh '{}': there is no such file, and it is not one of {}",
                                 settings.mesh, fmt::join(generated_meshes(), ", ")));
  }
}

void check_members(int degree, const SolverOptions& options) {
  check_ranges({.degree = degree, .solver = options}, [](const Option& option) {
    std::string name = option.name;
    std::ranges::replace(name, '-', '_');
    return (option.member.is_solver_option ? "SolverOptions::" : "Problem::") + name;
  });
}

Json to_json(const Case& settings) {
  Json fields;
  for (const Option& option : case_options()) fields[option.name] = option.member.field(settings);
  return fields;
}

std::vector<std::string> to_arguments(const Case& settings) {
  const Json fields = to_json(settings);
  std::vector<std::string> arguments;
  for (const auto& item : fields.items()) {
    const Json& value = item.value();
    if (value.is_null()) continue;
    arguments.push_back(fmt::format("--{}={}", item.key(),
                                    value.is_string() ? value.get<std::string>() : value.dump()));
  }
  return arguments;
}

}  // namespace fdmstar
