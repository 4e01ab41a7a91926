#include "fdmstar/settings/case.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <nlohmann/json.hpp>

#include "fdmstar/errors.hpp"
#include "fdmstar/settings/expression.hpp"
#include "fdmstar/settings/keywords.hpp"
#include "fdmstar/settings/options.hpp"
#include "fdmstar/problem/domain.hpp"
#include "fdmstar/relaxation.hpp"

namespace fdmstar {
namespace {

template <class T>
void default_if(bool applies, std::optional<T>& setting, T fallback) {
  setting = applies ? std::optional(setting.value_or(fallback)) : std::nullopt;
}

void require(bool holds, std::string_view message) {
  if (!holds) throw InputError(std::string(message));
}

void check_data(const Case& c) {
  require(c.is_elastic() || c.mu.empty(),
          "--mu is for elasticity; for Poisson, H(curl) and H(div) use --coefficient");
  require(c.is_elastic() || (!c.lambda && c.lambda_pieces.empty()),
          "--lambda is for elasticity; use --problem elasticity or mixed");
  require(!c.is_elastic() || c.coefficient.empty(),
          "--coefficient is for Poisson; for elasticity use --mu and --lambda");
  for (const std::string& text : c.neumann) {
    require(find_assignment(text) != std::string::npos,
            fmt::format("--neumann '{}' must have the form GROUP=EXPR, such as xmax=1", text));
  }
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

bool Case::mesh_is_of_boxes() const {
  return mesh == "cartesian" || mesh == "boundary-layer" || mesh == "plate";
}

Case complete(Case c, const Communicator& communicator) {
  for (const std::string& path : c.plugins) load_plugin(path);
  check_options(c);
  const bool kershaw = c.mesh == "kershaw" || c.mesh == "kershaw-linear";
  const bool mixed = c.problem == "mixed";
  if (!c.mesh_is_file()) default_if(true, c.dim, 2);
  default_if(kershaw || c.mesh == "shaken" || c.mesh_is_of_boxes(), c.cells,
             !c.is_elastic() || kershaw ? 6 : 8);
  const bool thin = c.mesh == "boundary-layer" || c.mesh == "plate";
  default_if(kershaw || thin, c.eps, kershaw ? 0.3 : (c.mesh == "plate" ? 0.1 : 1e-3));
  // The paper's lambda goes only with its mu.
  const bool takes_default = c.is_elastic() && c.young.empty() && (mixed || c.mu.empty());
  if (takes_default && !c.lambda && c.lambda_pieces.empty())
    c.lambda = mixed ? std::numeric_limits<double>::infinity() : 1;
  if (!c.mesh_is_file()) c.allow_cracks.reset();

  const SolverOptions options = with_defaults(request_of(c), communicator).options;
  c.quadrature = word_of(options.quadrature);
  c.krylov = word_of(options.krylov);
  c.threads = options.threads;
  c.memory_limit = options.memory_limit;
  if (c.element == "rt" && !c.mesh_is_file() && !c.mesh_is_of_boxes()) refuse_raviart_thomas();
  check_data(c);
  return c;
}

std::vector<std::string> unused_option_warnings(const Case& given, const Case& used) {
  const Json requested = to_json(given);
  const Json kept = to_json(used);
  std::vector<std::string> warnings;
  for (const auto& item : requested.items()) {
    if (!item.value().is_null() && kept[item.key()].is_null())
      warnings.push_back(
          fmt::format("--{} does not apply to this mesh or problem, and is ignored", item.key()));
  }
  return warnings;
}

Request request_of(const Case& c) {
  const SolverOptions options{*value_of<Preset>(c.preset),
                              *value_of<ElementFamily>(c.element),
                              c.refine,
                              value_of<Quadrature>(c.quadrature),
                              c.relaxation,
                              value_of<SurrogateKind>(c.surrogate),
                              value_of<Precision>(c.factors),
                              value_of<Cycle>(c.cycle),
                              c.smoothing,
                              value_of<CoarseSolver>(c.coarse),
                              value_of<Krylov>(c.krylov),
                              c.rtol,
                              c.max_iterations,
                              c.threads,
                              c.memory_limit,
                              c.allow_cracks == true,
                              value_of<PatchKind>(c.patches),
                              c.coarse_degree,
                              value_of<Arithmetic>(c.precision),
                              c.smoothing_range};
  return {*value_of<Equation>(c.problem), c.degree, options, !c.mesh_is_file(),
          c.mesh == "beam" ? "holes" : ""};
}

Case with_plan(Case c, const Plan& plan) {
  c.dim = plan.dim;
  c.preset = *word_of<Preset>(plan.preset);
  c.element = *word_of<ElementFamily>(plan.element);
  c.refine = plan.refine;
  c.quadrature = word_of<Quadrature>(plan.quadrature);
  c.relaxation = plan.relaxation->name;
  c.surrogate = word_of(plan.surrogate);
  c.factors = word_of(plan.factors);
  c.patches = word_of(plan.patches);
  c.cycle = word_of<Cycle>(plan.cycle);
  c.smoothing = plan.smoothing;
  c.smoothing_range = plan.smoothing_range;
  c.coarse = word_of(plan.coarse);
  c.coarse_degree = plan.coarse_degree;
  c.krylov = word_of<Krylov>(plan.krylov);
  c.precision = word_of<Arithmetic>(plan.precision);
  c.rtol = plan.rtol;
  c.max_iterations = plan.max_iterations;
  c.threads = plan.threads;
  c.memory_limit = plan.memory_limit;
  if (plan.cracks == Statement::Cracks::allowed) c.allow_cracks = true;
  return c;
}

}  // namespace fdmstar
