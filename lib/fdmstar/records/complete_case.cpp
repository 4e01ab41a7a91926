#include "fdmstar/records/complete_case.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "fdmstar/errors.hpp"
#include "fdmstar/problem/domain.hpp"
#include "fdmstar/relaxation.hpp"
#include "fdmstar/settings/expression.hpp"
#include "fdmstar/settings/keywords.hpp"
#include "fdmstar/settings/options.hpp"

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
  require(c.is_elastic() || c.lambda.empty(),
          "--lambda is for elasticity; use --problem elasticity or mixed");
  require(!c.is_elastic() || c.coefficient.empty(),
          "--coefficient is for Poisson; for elasticity use --mu and --lambda");
  for (const std::string& text : c.neumann) {
    require(find_assignment(text) != std::string::npos,
            fmt::format("--neumann '{}' must have the form GROUP=EXPR, such as xmax=1", text));
  }
  const std::optional<double> lambda = c.uniform_lambda();
  if (!lambda) return;
  require(c.problem != "elasticity" || std::isfinite(*lambda),
          "--problem elasticity needs a finite --lambda; for --lambda inf use --problem mixed");
  require(c.problem != "mixed" || *lambda > 0,
          "--problem mixed divides by lambda; for --lambda 0 use --problem elasticity");
}

}  // namespace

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
  if (takes_default && c.lambda.empty()) c.lambda = {mixed ? "inf" : "1"};
  if (!c.mesh_is_file()) c.solver.allow_cracks = false;

  c.solver = with_defaults(request_of(c), communicator).options;
  if (c.solver.element == ElementFamily::raviart_thomas && !c.mesh_is_file() &&
      !c.mesh_is_of_boxes())
    refuse_raviart_thomas();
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
  return {*value_of<Equation>(c.problem), c.degree, c.solver, !c.mesh_is_file(),
          c.mesh == "beam" ? "holes" : ""};
}

Case with_plan(Case c, const Plan& plan) {
  c.dim = plan.dim;
  c.solver = plan.options_in_force();
  return c;
}

}  // namespace fdmstar
