#include "fdmstar/harness/case.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <nlohmann/json.hpp>

#include "fdmstar/errors.hpp"
#include "fdmstar/harness/expression.hpp"
#include "fdmstar/harness/options.hpp"
#include "fdmstar/parallel/communicator.hpp"
#include "fdmstar/parallel/control_group.hpp"
#include "fdmstar/parallel/placement.hpp"

namespace fdmstar {
namespace {

template <class T>
void default_if(bool applies, std::optional<T>& setting, T fallback) {
  setting = applies ? std::optional(setting.value_or(fallback)) : std::nullopt;
}

void require(bool holds, std::string_view message) {
  if (!holds) throw InputError(std::string(message));
}

void check_element(const Case& c) {
  require(c.element == "q" || Team::current().alone(),
          "--element dq and rt do not run in parallel; use one process, or --element q");
  require(c.element != "dq" || c.problem == "poisson",
          "--element dq is for --problem poisson; for elasticity use --element q or rt");
  require(c.element != "rt" || c.problem != "poisson",
          "--element rt is for --problem mixed or elasticity; for Poisson use --element q or dq");
  require(c.problem != "mixed" || c.element != "q" || c.degree >= 2,
          "--problem mixed with --element q has pressures of degree p - 2; use --degree 2 or more");
  require(c.element != "rt" || c.degree >= 2,
          "--element rt at degree 1 holds no linear shear, so it does not converge; use --degree 2 "
          "or more");
  require(c.element != "rt" || c.quadrature != "collocated",
          "--element rt is integrated exactly; use --quadrature gauss or paper");
  require(c.surrogate.value_or("mean") == "mean" || (c.problem == "poisson" && c.element == "q"),
          "the box surrogates are for --problem poisson with --element q; use --surrogate mean");
  require(c.smoothing.value_or(1) == 1 || (c.cycle != "additive" && c.cycle != "none"),
          "--smoothing needs --cycle hybrid or halving");
  if (c.element == "rt" && !c.mesh_is_file() && c.mesh != "cartesian") refuse_raviart_thomas(c);
}

void check_data(const Case& c) {
  require(c.problem != "poisson" || c.mu.empty(),
          "--mu is for elasticity; for Poisson use --coefficient");
  require(c.problem == "poisson" || c.coefficient.empty(),
          "--coefficient is for Poisson; for elasticity use --mu and --lambda");
  for (const std::string& text : c.neumann) {
    require(find_assignment(text) != std::string::npos,
            fmt::format("--neumann '{}' must have the form GROUP=EXPR, such as xmax=1", text));
  }
  require(c.problem != "mixed" || c.krylov != "cg",
          "--krylov cg needs a positive definite system, and --problem mixed is a saddle point; "
          "use --krylov minres or gmres");
  if (!c.lambda) return;
  require(c.problem != "elasticity" || std::isfinite(*c.lambda),
          "--problem elasticity needs a finite --lambda; for --lambda inf use --problem mixed");
  require(c.problem != "mixed" || *c.lambda > 0,
          "--problem mixed divides by lambda; for --lambda 0 use --problem elasticity");
}

}  // namespace

bool Case::mesh_is_file() const {
  const auto& names = generated_meshes();
  return std::find(names.begin(), names.end(), mesh) == names.end();
}

void refuse_raviart_thomas(const Case& settings) {
  throw InputError(fmt::format(
      "--element rt needs cells that are boxes along the axes, and '{}' has others. There the "
      "Piola map couples the components, and the paper's relaxation can be indefinite; use "
      "--element q",
      settings.mesh));
}

Case complete(Case c) {
  check_options(c);
  const bool kershaw = c.mesh == "kershaw" || c.mesh == "kershaw-linear";
  const bool mixed = c.problem == "mixed";
  if (!c.mesh_is_file()) default_if(true, c.dim, 2);
  default_if(kershaw || c.mesh == "cartesian", c.cells, c.problem == "poisson" || kershaw ? 6 : 8);
  default_if(kershaw, c.eps, 0.3);
  if (c.problem == "poisson") c.lambda_pieces.clear();
  default_if(c.problem != "poisson" && c.lambda_pieces.empty(), c.lambda,
             mixed ? std::numeric_limits<double>::infinity() : 1);
  default_if<std::string>(true, c.quadrature, c.preset == "paper" ? "paper" : "gauss");
  if (!c.mesh_is_file()) c.allow_cracks.reset();
  default_if<std::string>(true, c.krylov, mixed ? "minres" : "cg");
  const Team& team = Team::current();
  const bool all_cores = team.alone() || std::getenv("OMP_NUM_THREADS") != nullptr;
  if (!c.threads) c.threads = all_cores ? default_thread_count() : 1;
  default_if(true, c.memory_limit,
             std::min(std::floor(0.7 * usable_memory_bytes() / team.on_host()), 1e15));
  check_element(c);
  if (c.cycle == "none") c.coarse.reset();
  check_data(c);
  return c;
}

std::vector<std::string> unused_option_warnings(const Case& given, const Case& used) {
  const Json requested = to_json(given);
  const Json kept = to_json(used);
  std::vector<std::string> warnings;
  for (const auto& item : requested.items()) {
    const std::string& name = item.key();
    const bool replaced = name == "surrogate" && kept[name] != item.value();
    if (item.value().is_null() || !(kept[name].is_null() || replaced)) continue;
    std::string reason = "this mesh or problem";
    if (name == "factors" || name == "surrogate") reason = "--relaxation " + *used.relaxation;
    if (name == "smoothing" || name == "coarse") reason = "--cycle " + *used.cycle;
    warnings.push_back(fmt::format("--{}{} does not apply to {}, and is ignored", name,
                                   kept[name].is_null() ? "" : ' ' + *given.surrogate, reason));
  }
  return warnings;
}

Rule quadrature_rule(const Case& settings) {
  const int p = settings.degree;
  if (settings.quadrature == "gauss") return gauss_rule(p + 2);
  return lobatto_rule(settings.quadrature == "collocated" ? p + 1 : 3 * (p + 1) / 2);
}

}  // namespace fdmstar
