#include "fdmstar/harness/options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <filesystem>
#include <map>
#include <nlohmann/json.hpp>

#include "fdmstar/base/errors.hpp"
#include "fdmstar/relax/relaxation.hpp"

namespace fdmstar {
namespace {

Option relaxation_option() {
  Option option{"relaxation", &Case::relaxation, "The relaxation [fdm in the paper preset]"};
  for (const RelaxationEntry& entry : relaxations()) {
    option.choices.emplace_back(entry.name);
    option.help += fmt::format("\n  {}: {}", entry.name, entry.summary);
  }
  return option;
}

std::vector<Option> make_options() {
  return {
      {"problem",
       &Case::problem,
       "poisson: f = 1, u = 0 on the boundary. elasticity, mixed: mu = 1, under gravity, clamped "
       "at x = 0 (the beam at its holes) [poisson]",
       {"poisson", "elasticity", "mixed"}},
      {"element",
       &Case::element,
       "Continuous, discontinuous with interior penalty, or Raviart-Thomas [q]",
       {"q", "dq", "rt"}},
      {"mesh", &Case::mesh,
       fmt::format("{}, or a Gmsh file [cartesian]", fmt::join(generated_meshes(), ", "))},
      {"dim",
       &Case::dim,
       "The dimension of a generated mesh [2]",
       {},
       [](double v) { return v == 2 || v == 3; },
       "2 or 3"},
      {"cells",
       &Case::cells,
       "Cells along one side of a box [6; 8 for elasticity on cartesian]",
       {},
       [](double v) { return v >= 1; },
       "1 or more"},
      {"refine",
       &Case::refine,
       "Uniform refinements, which the Q1 multigrid descends [0]",
       {},
       [](double v) { return v >= 0 && v <= 15; },
       "from 0 to 15"},
      {"eps",
       &Case::eps,
       "The smallest relative spacing of a Kershaw mesh [0.3]",
       {},
       [](double v) { return v > 0 && v <= 1; },
       "above 0 and at most 1"},
      {"degree",
       &Case::degree,
       "The polynomial degree p [3]",
       {},
       [](double v) { return v >= 1 && v <= 63; },
       "from 1 to 63"},
      {"lambda",
       &Case::lambda,
       "Lame's first parameter [1; inf for mixed]",
       {},
       [](double v) { return v >= 0; },
       "0 or more, such as --lambda 10, or inf"},
      {"preset",
       &Case::preset,
       "fast: the quickest robust solver for the degree and the mesh. paper: every setting of the "
       "paper. The options below override it [fast]",
       {"fast", "paper"}},
      {"quadrature",
       &Case::quadrature,
       "Points a direction: 3(p+1)/2 Lobatto, p+2 Gauss, or p+1 Lobatto [gauss; paper in its "
       "preset]",
       {"paper", "gauss", "collocated"}},
      relaxation_option(),
      {"surrogate",
       &Case::surrogate,
       "The separable coefficients: the mean of the true ones, or those of a box with the cell's "
       "mean separations or edge lengths [mean]",
       {"mean", "fischer", "witte"}},
      {"cycle",
       &Case::cycle,
       "hybrid: the paper's V(1,1) over the Q1 level. additive: Pavarino's. halving: V-cycle over "
       "p, p/2, ..., 1. none: the relaxation alone [by the relaxation and the preset]",
       {"hybrid", "additive", "halving", "none"}},
      {"smoothing",
       &Case::smoothing,
       "Relaxations before and after the coarse level; more than one form a Chebyshev polynomial "
       "[by the relaxation]",
       {},
       [](double v) { return v >= 1 && v <= 20; },
       "from 1 to 20"},
      {"coarse",
       &Case::coarse,
       "The Q1 solver. geometric: the paper's multigrid down to the base mesh, then MUMPS. direct: "
       "MUMPS. amg: BoomerAMG [by the preset]",
       {"geometric", "direct", "amg"}},
      {"krylov",
       &Case::krylov,
       "The outer iteration [cg; minres for mixed]",
       {"cg", "minres", "gmres"}},
      {"rtol",
       &Case::rtol,
       "Stop when the residual has fallen by this factor [1e-8]",
       {},
       [](double v) { return v > 0 && v < 1; },
       "between 0 and 1"},
      {"max-iterations",
       &Case::max_iterations,
       "Give up after this many [10000]",
       {},
       [](double v) { return v >= 0; },
       "0 or more"},
      {"threads",
       &Case::threads,
       "Threads [all cores, or OMP_NUM_THREADS]",
       {},
       [](double v) { return v >= 1 && v <= 1024; },
       "from 1 to 1024"},
      {"memory-limit",
       &Case::memory_limit,
       "Skip a case estimated to need more; bytes, or with a unit such as 500MB or 4GB [70% of "
       "memory]",
       {},
       [](double v) { return v > 0; },
       "a positive size, such as 4GB"},
      {"counters", &Case::counters,
       "PAPI events, such as PAPI_TOT_CYC,PAPI_DP_OPS, or none. The record then has the calls, "
       "seconds, flops, bytes and events of each region"},
  };
}

[[noreturn]] void refuse(const Option& option, std::string_view text, std::string_view expected) {
  throw InputError(fmt::format("--{} cannot be '{}': it must be {}", option.name, text, expected));
}

/// The factor that a suffix such as "GB", "G" or "GiB" stands for, or 0.
double unit_of(std::string suffix) {
  std::erase(suffix, ' ');
  for (char& c : suffix) c = static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  if (suffix.ends_with('B')) suffix.pop_back();
  if (suffix.empty()) return 1;
  const std::size_t exponent = std::string_view("KMGT").find(suffix[0]);
  if (exponent == std::string_view::npos || (suffix.size() > 1 && suffix.substr(1) != "I"))
    return 0;
  return std::pow(suffix.size() > 1 ? 1024 : 1000, exponent + 1);
}

void parse(const Option& /*option*/, std::string_view text, std::string& value) { value = text; }

template <class Number>
void parse(const Option& option, std::string_view text, Number& value) {
  const char* last = text.data() + text.size();
  const auto [end, error] = std::from_chars(text.data(), last, value);
  const double unit = option.name == "memory-limit" ? unit_of({end, last}) : (end == last ? 1 : 0);
  if (error != std::errc() || unit == 0) {
    refuse(option, text,
           (std::is_integral_v<Number> ? "a whole number, " : "a number, ") + option.range);
  }
  value = static_cast<Number>(value * unit);
}

template <class T>
void parse(const Option& option, std::string_view text, std::optional<T>& value) {
  parse(option, text, value.emplace());
}

template <class T>
Json field(const T& value) {
  if constexpr (std::is_same_v<T, double>) {
    if (!std::isfinite(value)) return fmt::format("{}", value);
  }
  return value;
}

template <class T>
Json field(const std::optional<T>& value) {
  return value ? field(*value) : Json();
}

void check(const Option& option, const std::string& value) {
  const auto& choices = option.choices;
  if (!choices.empty() && std::find(choices.begin(), choices.end(), value) == choices.end()) {
    refuse(option, value, fmt::format("one of {}", fmt::join(choices, ", ")));
  }
}

void check(const Option& option, double value) {
  if (!option.accepts(value)) refuse(option, fmt::format("{}", value), option.range);
}

template <class T>
void check(const Option& option, const std::optional<T>& value) {
  if (value) check(option, *value);
}

}  // namespace

const std::vector<std::string>& generated_meshes() {
  static const std::vector<std::string> names{"cartesian", "kershaw", "kershaw-linear",
                                              "unstructured", "beam"};
  return names;
}

std::span<const Option> case_options() {
  static const std::vector<Option> options = make_options();
  return options;
}

void set_option(Case& settings, std::string_view name, std::string_view text) {
  for (const Option& option : case_options()) {
    if (option.name != name) continue;
    return std::visit([&](auto member) { parse(option, text, settings.*member); }, option.member);
  }
  throw InputError(fmt::format("there is no option --{}", name));
}

void check_options(const Case& settings) {
  for (const Option& option : case_options()) {
    std::visit([&](auto member) { check(option, settings.*member); }, option.member);
  }
  std::error_code error;
  if (settings.mesh_is_file() && !std::filesystem::exists(settings.mesh, error)) {
    throw InputError(fmt::format("--mesh '{}': there is no such file, and it is not one of {}",
                                 settings.mesh, fmt::join(generated_meshes(), ", ")));
  }
}

Json to_json(const Case& settings) {
  Json fields;
  for (const Option& option : case_options()) {
    fields[option.name] =
        std::visit([&](auto member) { return field(settings.*member); }, option.member);
  }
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
