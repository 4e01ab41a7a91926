#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <set>

#include "fdmstar/base/files.hpp"
#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/settings/expression.hpp"
#include "fdmstar/settings/options.hpp"
#include "harness/command/command_line.hpp"
#include "harness/runs/config.hpp"

namespace fdmstar::cli {
namespace {

using Values = std::vector<std::string>;

Values pieces_of(const Values& values) {
  Values pieces;
  for (const std::string& value : values)
    std::ranges::copy(split(value, ';'), std::back_inserter(pieces));
  return pieces;
}

/// Adds a file's options to those of the command line, which override them.
class ConfigMerger {
 public:
  explicit ConfigMerger(CLI::App& app) : app_(&app) {
    for (const CLI::Option* option : app.get_options()) {
      if (option->count() > 0) on_command_line_[option] = option->results();
    }
  }

  void apply(const Config& config, const std::filesystem::path& folder) {
    std::map<CLI::Option*, Values> merged;
    for (const Config::Entry& entry : config.entries) {
      auto [name, values] = entry;
      CLI::Option* option =
          name == "config" || name == "help" ? nullptr : app_->get_option_no_throw("--" + name);
      const bool setting = std::ranges::count(case_options(), name, &Option::name) > 0;
      if (config.is_record && !setting) continue;
      if (option == nullptr) throw InputError(fmt::format("there is no option '{}'", name));
      if ((name == "plugin" || name == "external") && !on_command_line_.contains(option))
        refuse_code(entry);
      std::error_code error;
      if (name == "mesh" && Case{.mesh = values.back()}.mesh_is_file() &&
          !exists(std::filesystem::path(values.back()), error) &&
          exists(folder / values.back(), error))
        values.back() = folder / values.back();
      std::ranges::copy(values, std::back_inserter(merged[option]));
    }
    for (auto& [option, values] : merged) {
      values = not_overridden(*option, values);
      if (values.empty()) continue;
      std::ranges::copy(given(option), std::back_inserter(values));
      option->clear();
      option->add_result(values);
      option->run_callback();
    }
  }

 private:
  Values given(const CLI::Option* option) const {
    return on_command_line_.contains(option) ? on_command_line_.at(option) : Values();
  }

  /// A boundary condition overrides those of any kind on its group. A value on cells overrides that
  /// of its group; a plain one overrides the file's plain one, or else all.
  Values not_overridden(const CLI::Option& option, const Values& values) const {
    const std::string& name = option.get_lnames().front();
    const Values conditions{"dirichlet", "neumann", "robin"};
    const Values on_cells{"coefficient", "mu",    "lambda",       "reaction",
                          "source",      "young", "poisson-ratio"};
    const bool is_condition = std::ranges::count(conditions, name) > 0;
    if (!is_condition && std::ranges::count(on_cells, name) == 0)
      return on_command_line_.contains(&option) ? Values() : values;
    const auto group = [&](const std::string& piece) {
      return is_condition || find_assignment(piece) != std::string::npos ? group_of(piece) : "";
    };
    std::set<std::string> taken;
    for (const std::string& rival : is_condition ? conditions : Values{name}) {
      for (const std::string& piece : pieces_of(given(app_->get_option_no_throw("--" + rival))))
        taken.insert(group(piece));
    }
    Values pieces = pieces_of(values);
    if (taken.contains("") && std::ranges::count(pieces, std::string(), group) == 0) return {};
    std::erase_if(pieces, [&](const std::string& piece) { return taken.contains(group(piece)); });
    return pieces;
  }

  CLI::App* app_;
  std::map<const CLI::Option*, Values> on_command_line_;
};

}  // namespace

void add_config_option(CLI::App& app) {
  const auto read = [&app](const std::string& path) {
    const std::string text = read_file(path);
    try {
      ConfigMerger(app).apply(parse_config(text), std::filesystem::path(path).parent_path());
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", path, error.what()));
    }
  };
  app.add_option_function<std::string>(
         "--config", read,
         "Options as lines of name = value, or as JSON; or a record to run\n"
         "again. The command line overrides them, group by group")
      ->type_name("FILE");
}

}  // namespace fdmstar::cli
