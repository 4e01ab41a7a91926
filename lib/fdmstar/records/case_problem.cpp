#include "fdmstar/records/case_problem.hpp"

#include <fmt/format.h>
#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/io/mesh_file.hpp"
#include "fdmstar/mesh/generators.hpp"
#include "fdmstar/mesh/validate.hpp"
#include "fdmstar/records/complete_case.hpp"
#include "fdmstar/settings/data_options.hpp"
#include "fdmstar/settings/expression.hpp"

namespace fdmstar {
namespace {

Mesh generate(const Case& c) {
  if (c.mesh == "cartesian") return cartesian_mesh(*c.dim, *c.cells);
  if (c.mesh == "kershaw-linear") return kershaw_linear_mesh(*c.dim, *c.cells, *c.eps);
  if (c.mesh == "shaken") return shaken_mesh(*c.dim, *c.cells);
  if (c.mesh == "boundary-layer") return boundary_layer_mesh(*c.dim, *c.cells, *c.eps);
  if (c.mesh == "plate") return plate_mesh(*c.dim, *c.cells, *c.eps);
  if (c.mesh == "unstructured") return unstructured_mesh(*c.dim, 6);
  if (c.mesh == "beam") return beam_mesh(*c.dim);
  Mesh mesh = kershaw_mesh(*c.dim, *c.cells, *c.eps);
  if (*c.cells % 6 == 0) return mesh;
  try {
    require_untangled(mesh);  // cubics may overshoot at the kinks of the map
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}; for kershaw, make --cells a multiple of 6", error.what()));
  }
  return mesh;
}

}  // namespace

Mesh make_base_mesh(const Case& c) {
  return c.mesh_is_file() ? read_mesh_file(c.mesh) : generate(c);
}

std::optional<MeshTraits> traits_of_box(const Case& c) {
  if (!c.cells) return {};
  return MeshTraits{*c.dim, std::pow(*c.cells, c.mesh == "plate" ? *c.dim - 1 : *c.dim),
                    c.mesh_is_of_boxes() || c.eps == 1, c.mesh == "kershaw" ? 3 : 1};
}

Problem make_problem(const Case& c, int dim, const std::string& axes, Problem problem) {
  const int components = c.problem == "poisson" ? 1 : dim;
  const auto add = [&](const char* option, const Pieces& texts, int count, bool on_facets,
                       std::vector<OnGroup>& pieces) {
    if (!pieces.empty()) return;
    const ExpressionRules rules{option, count, &pieces == &problem.neumann, axes};
    const auto parse = [&](const std::string& text) {
      if (&pieces == &problem.coefficient.pieces) return parse_conductivity(text, dim, rules);
      return &pieces == &problem.dirichlet ? parse_dirichlet(text, rules)
                                           : parse_expression(text, rules);
    };
    for (const std::string& text : texts) {
      const std::size_t at = find_assignment(text);
      if (at != std::string::npos) {
        pieces.push_back({group_of(text), parse(text.substr(at + 1))});
      } else {
        pieces.push_back(on_facets ? OnGroup{text} : OnGroup{"", parse(text)});
      }
    }
  };
  add("coefficient", c.coefficient, 1, false, problem.coefficient.pieces);
  add("mu", c.mu, 1, false, problem.mu.pieces);
  if (const auto uniform = c.uniform_lambda(); uniform && problem.lambda.pieces.empty())
    problem.lambda = *uniform;
  add("lambda", c.lambda, 1, false, problem.lambda.pieces);
  add("reaction", c.reaction, 1, false, problem.reaction.pieces);
  add("source", c.source, components, false, problem.source.pieces);
  add("dirichlet", c.dirichlet, components, true, problem.dirichlet);
  add("neumann", c.neumann, c.problem == "hdiv" ? 1 : components, true, problem.neumann);
  add("young", c.young, 1, false, problem.young.pieces);
  add("poisson-ratio", c.poisson_ratio, 1, false, problem.poisson_ratio.pieces);
  if (problem.robin.empty()) {
    for (const std::string& text : c.robin)
      problem.robin.push_back(parse_robin(text, {"robin", components, true, axes}));
  }
  if (problem.periodic.empty()) problem.periodic = c.periodic.value_or("");
  problem.plane_stress |= c.plane_stress;
  if (c.exact && !problem.exact)
    problem.exact = parse_expression(*c.exact, {"exact", components, false, axes});
  return problem;
}

std::pair<Plan, Domain> plan_and_domain(const Case& settings) {
  Mesh base = make_base_mesh(settings);
  const Plan plan = make_plan(request_of(settings), traits_of(base));
  const Problem problem = make_problem(settings, base.dim(), axes_of(base));
  Domain domain = make_domain(plan, std::move(base), problem);
  require_load(domain.model);
  return {plan, std::move(domain)};
}

}  // namespace fdmstar
