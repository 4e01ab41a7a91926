#include "fdmstar/harness/options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <filesystem>
#include <map>
#include <nlohmann/json.hpp>

#include "fdmstar/base/parallel.hpp"
#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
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

Option expression_option(std::string name, decltype(Option::member) member, std::string form,
                         std::string help, std::string alias = "") {
  return {std::move(name), member, std::move(help), {},
          nullptr,         "",     std::move(form), std::move(alias)};
}

std::vector<Option> make_options() {
  const std::string by_group = "[GROUP=]EXPR";
  return {
      {"problem",
       &Case::problem,
       "poisson: -div(k grad u) + c u = f. elasticity, mixed: linear elasticity, in the "
       "displacement alone or with a pressure [poisson]",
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
       "Lame's first parameter, in the forms of --coefficient [1; inf for mixed]",
       {},
       [](double v) { return v >= 0; },
       "0 or more, such as --lambda 10, or inf",
       by_group},
      expression_option("coefficient", &Case::coefficient, by_group,
                        "Poisson's k > 0: an expression in x, y and z, such as '1 + x^2'. Repeat "
                        "it to give one for each group of cells [1]"),
      expression_option("mu", &Case::mu, by_group, "The shear modulus, in the same forms [1]"),
      expression_option("reaction", &Case::reaction, by_group, "The coefficient c >= 0 of u [0]"),
      expression_option("source", &Case::source, by_group,
                        "The source f, or the body force with commas between its components [1; "
                        "0,-0.02 for elasticity]",
                        "body-force"),
      expression_option(
          "dirichlet", &Case::dirichlet, "GROUP[=EXPR]",
          "The value of u, or 0, on a physical group, on boundary, or on xmin ... zmax. Repeatable "
          "[with no --neumann: the whole boundary; for elasticity x = 0, or the beam's holes]"),
      expression_option("neumann", &Case::neumann, "GROUP=EXPR",
                        "The flux k du/dn, or the traction; it may use the normal's nx, ny and nz. "
                        "Repeatable [0 where no condition is given]",
                        "traction"),
      expression_option("exact", &Case::exact, "EXPR",
                        "The exact solution. The record then has l2_error and h1_error"),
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
      {"factors",
       &Case::factors,
       "The precision in which fdm and fdm-weighted store their factors; single halves their "
       "memory, and all arithmetic stays in double [double]",
       {"double", "single"}},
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
       "Threads of each process [OMP_NUM_THREADS; else all cores, or 1 under mpirun]",
       {},
       [](double v) { return v >= 1 && v <= max_threads; },
       "from 1 to 1024"},
      {"memory-limit",
       &Case::memory_limit,
       "Skip a case estimated to need more; bytes, or with a unit such as 500MB or 4GB; for each "
       "process [70% of "
       "memory, shared out]",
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

void parse(const Option& option, std::string_view text, Pieces& pieces) {
  pieces.clear();
  for (const std::string& piece : split(text, ';')) {
    pieces.push_back(trimmed(piece));
    if (pieces.back().empty()) refuse(option, text, option.form);
  }
}

/// Plain numbers replace each other; with anything else among them they are pieces.
void parse_lambda(const Option& option, std::string_view text, Case& settings) {
  parse(option, text, settings.lambda_pieces);
  settings.lambda.reset();
  double value = 0;
  for (const std::string& piece : settings.lambda_pieces) {
    const auto [end, error] = std::from_chars(piece.data(), piece.data() + piece.size(), value);
    if (error != std::errc() || end != piece.data() + piece.size()) return;
  }
  settings.lambda = value;
  settings.lambda_pieces.clear();
}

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

Json field(const Pieces& pieces) {
  return pieces.empty() ? Json() : Json(fmt::format("{}", fmt::join(pieces, "; ")));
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

void check(const Option& /*option*/, const Pieces& /*pieces*/) {}  // they need the mesh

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
    if (option.name != name && (option.alias.empty() || option.alias != name)) continue;
    if (name == "lambda") return parse_lambda(option, text, settings);
    return std::visit([&](auto member) { parse(option, text, settings.*member); }, option.member);
  }
  throw InputError(fmt::format("there is no option --{}", name));
}

void check_options(const Case& settings) {
  for (const Option& option : case_options()) {
    std::visit([&](auto member) { check(option, settings.*member); }, option.member);
  }
  std::error_code error;
  if (settings.mesh_is_file() && !settings.mesh_is_given &&
      !std::filesystem::exists(settings.mesh, error)) {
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
  if (!settings.lambda_pieces.empty()) fields["lambda"] = field(settings.lambda_pieces);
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
