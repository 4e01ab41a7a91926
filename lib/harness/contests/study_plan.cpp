#include "harness/contests/study_plan.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>
#include <set>

#include "fdmstar/base/files.hpp"
#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/records/case_problem.hpp"
#include "fdmstar/records/complete_case.hpp"
#include "fdmstar/relaxation.hpp"
#include "harness/contests/comparison.hpp"
#include "harness/runs/config.hpp"

namespace fdmstar::cli {
namespace {

StudyCase with_methods(std::string name, Case settings, const std::vector<std::string>& methods) {
  StudyCase result{std::move(name), {}};
  for (const std::string& path : settings.plugins) load_plugin(path);
  for (const std::string& method : methods.empty() ? relaxation_names(settings) : methods) {
    set_option(settings, "relaxation", method);
    result.methods.push_back(complete(settings));
  }
  return result;
}

const Option& study_option(const std::string& name) {
  if (const Option* option = find_option(name)) return *option;
  throw InputError(fmt::format("there is no option '{}' of a case", name));
}

/// Commas separate them, except in expressions. A mesh may lie beside the study's file.
std::vector<std::string> alternatives(const Option& option, const std::vector<std::string>& values,
                                      const std::filesystem::path& folder) {
  if (option.member.repeats) return {fmt::format("{}", fmt::join(values, ";"))};
  const bool has_commas = !option.range && !option.form.empty();
  std::vector<std::string> found;
  for (const std::string& value : values) {
    for (const std::string& piece : has_commas ? std::vector{value} : split(value, ',')) {
      std::string text = trimmed(piece);
      std::error_code error;
      if (option.name == "mesh" && Case{.mesh = text}.mesh_is_file() &&
          exists(folder / text, error))
        text = folder / text;
      if (std::count(found.begin(), found.end(), text) == 0) found.push_back(text);
    }
  }
  return found;
}

struct Variant {
  Case settings;
  std::string suffix = {};
};

std::vector<Variant> product(const std::vector<Variant>& variants, const Option& option,
                             const std::vector<std::string>& values) {
  constexpr std::size_t most_variants = 10000;
  if (variants.size() * values.size() > most_variants)
    throw InputError(fmt::format("it lists over {} problems", most_variants));
  const bool named = values.size() > 1 && option.name != "mesh" && option.name != "degree" &&
                     option.name != "cells" && option.name != "refine";
  std::vector<Variant> result;
  for (const Variant& variant : variants) {
    for (const std::string& value : values) {
      set_option(result.emplace_back(variant).settings, option.name, value);
      if (named) result.back().suffix += fmt::format(", {} {}", option.name, value);
    }
  }
  return result;
}

std::vector<StudyCase> expand(const Config& config, const std::filesystem::path& folder,
                              const Case& base, const std::vector<int>& degrees) {
  std::vector<Variant> variants{{base}};
  std::vector<std::string> methods;
  bool has_degrees = false;
  for (const Config::Entry& entry : config.entries) {
    const Option& option = study_option(entry.name);
    if (option.name == "plugin" && base.plugins.empty()) refuse_code(entry);
    if (option.name == "plugin") continue;
    const std::vector<std::string> values = alternatives(option, entry.values, folder);
    has_degrees = has_degrees || option.name == "degree";
    if (option.name == "relaxation") {
      methods = values;
    } else {
      variants = product(variants, option, values);
    }
  }
  if (!has_degrees) {
    variants = product(variants, study_option("degree"),
                       split(fmt::format("{}", fmt::join(degrees, ",")), ','));
  }
  std::vector<StudyCase> cases;
  std::set<std::string> known;  // an option that does not apply to a mesh makes equal cases
  for (auto [settings, suffix] : variants) {
    if (!settings.mesh_is_file()) settings.dim = settings.dim.value_or(3);
    StudyCase c = with_methods(settings.mesh + suffix, settings, methods);
    if (settings.mesh_is_file() && known.insert(settings.mesh).second)
      make_base_mesh(c.methods.front());
    if (known
            .insert(to_json(c.methods.front()).dump(-1, ' ', false, Json::error_handler_t::replace))
            .second)
      cases.push_back(std::move(c));
  }
  return cases;
}

}  // namespace

std::vector<StudyCase> standard_study(const Case& base, const std::vector<int>& degrees) {
  std::vector<StudyCase> cases;
  const auto add = [&](const char* name, const char* mesh, const char* problem) {
    Case settings = base;
    settings.dim = 3;
    settings.mesh = mesh;
    settings.problem = problem;
    const int cells = settings.problem == "poisson" ? 6 : (settings.mesh == "plate" ? 8 : 4);
    for (const int degree : degrees) {
      settings.degree = degree;
      // At a low degree, so few cells would be solved in milliseconds.
      const bool doubled = degree < 5;
      settings.solver.refine = doubled && settings.mesh == "unstructured" ? 1 : 0;
      settings.cells = doubled ? 2 * cells : cells;
      cases.push_back(with_methods(name, settings, {}));
    }
  };
  for (const char* mesh : {"cartesian", "unstructured", "kershaw", "shaken", "boundary-layer"})
    add(mesh, mesh, "poisson");
  add("plate", "plate", "elasticity");
  add("shaken, elasticity", "shaken", "elasticity");
  return cases;
}

std::vector<StudyCase> read_study(const std::filesystem::path& file, const Case& base,
                                  const std::vector<int>& degrees) {
  const std::string text = read_file(file);
  try {
    return expand(parse_config(text), file.parent_path(), base, degrees);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", file.string(), error.what()));
  }
}

}  // namespace fdmstar::cli
