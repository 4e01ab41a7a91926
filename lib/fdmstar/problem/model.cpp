#include "fdmstar/problem/model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "fdmstar/base/points.hpp"
#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/mesh/groups.hpp"
#include "fdmstar/mesh/periodic.hpp"
#include "fdmstar/problem/data.hpp"

namespace fdmstar {
namespace {

/// Empty for zero.
FacetField on_facets(const Datum& datum, const Function& given) {
  const Function checked = datum.checked(given);
  return checked.constant() == Point{} ? FacetField() : FacetField(checked);
}

/// A load acts only on the trace that a space has: the tangential or the normal one.
FacetField on_trace(Equation equation, FacetField load) {
  if (!load || (equation != Equation::hcurl && equation != Equation::hdiv)) return load;
  return [equation, load = std::move(load)](const Point& x, const Point& normal) {
    const Point value = load(x, normal);
    return equation == Equation::hdiv ? value[0] * normal : value - inner(value, normal) * normal;
  };
}

std::vector<FacetData> make_loads(const Datum& datum, const std::vector<OnGroup>& given,
                                  const Mesh& mesh, Equation equation) {
  std::vector<FacetData> loads;
  loads.reserve(given.size());
  for (const auto& [group, value] : given)
    loads.push_back(
        {datum.members(facet_group, mesh, group), on_trace(equation, on_facets(datum, value))});
  return loads;
}

std::vector<DirichletData> make_dirichlet(const char* name, const std::vector<OnGroup>& given,
                                          const Mesh& mesh, int components) {
  const Datum datum = Datum{name}.taking(Datum::Takes::free_components);
  std::vector<DirichletData> conditions;
  for (const auto& [group, value] : given) {
    ComponentSet held = 0;
    for (int c = 0; c < components; ++c) held |= value.free_components()[c] ? 0 : 1 << c;
    if (held == 0)
      throw InputError(
          fmt::format("{} on '{}' leaves every component free", name, printable(group)));
    if (held == (1 << components) - 1) held = all_components;
    DirichletData& condition = conditions.emplace_back(DirichletData{{}, on_facets(datum, value)});
    for (const CellEntity at : datum.members(entity_group, mesh, group))
      condition.constraints.push_back({at, held});
  }
  return conditions;
}

void set_robin(const std::vector<RobinCondition>& given, const Mesh& mesh, Model& model) {
  if (given.empty()) return;
  const Datum datum{"Problem::robin"};
  std::vector<FacetData> sets;
  for (const auto& [group, h, g] : given) {
    const std::vector<CellFacet> facets = datum.members(facet_group, mesh, group);
    sets.push_back({facets, on_facets(Datum::not_negative("the H of Problem::robin"), h)});
    model.robin_loads.push_back({facets, on_facets({"the G of Problem::robin"}, g)});
  }
  model.form.robin.sets = std::make_shared<const std::vector<FacetData>>(std::move(sets));
}

/// The paper's: one support for elasticity, and else the whole boundary.
std::vector<CellFacet> default_dirichlet(const Statement& statement, const Mesh& mesh) {
  if (!statement.elastic()) return mesh.topology().boundary();
  return statement.default_support.empty() ? facets_in_plane(mesh, 0, 0)
                                           : facet_group(mesh, statement.default_support);
}

Function default_source(const Statement& statement) {
  if (!statement.of_forms()) return statement.scalar() ? Point{1, 0, 0} : Point{0, -0.02, 0};
  // It has a curl and a divergence; a constant would be a gradient.
  return [dim = statement.dim](const Point& x) {
    return dim == 2 ? Point{x[0] * x[1] + 1, x[0] - x[1] * x[1], 0}
                    : Point{x[1] * x[2] + 1, x[0] - x[2] * x[2], x[0] * x[1] + x[2]};
  };
}

void set_source(const Datum& datum, const Piecewise& given, const Mesh& mesh, Model& model) {
  const Pieced source(datum, given, mesh, 0.0);
  const bool uniform = source.varies() == Coefficient::Varies::nowhere;
  model.uniform_source = uniform ? source({}, 0) : Point{};
  model.source = uniform ? CellField() : source;
}

void require_served_by_forms(Equation equation, const Model& model, const Mesh& mesh) {
  const bool curl = equation == Equation::hcurl;
  const auto require = [&](bool holds, std::string_view what) {
    if (!holds)
      throw InputError(fmt::format("Problem::equation = \"{}\" does not take {}",
                                   curl ? "hcurl" : "hdiv", what));
  };
  require(!model.form.robin, "a Robin condition");
  for (const Constraint& held : model.constraints()) {
    require(held.components == all_components,
            curl ? "free components; Problem::dirichlet holds only the tangential ones anyway"
                 : "free components; Problem::dirichlet holds only the normal one anyway");
    require(
        reference::slot_dim(held.at.slot) >= (curl ? 1 : mesh.dim() - 1),
        curl ? "a Dirichlet condition at a point" : "a Dirichlet condition on less than a facet");
  }
}

void require_served_by_element(const Statement& statement, const Model& model, const Mesh& mesh) {
  if (statement.continuous()) return;
  if (statement.of_forms()) return require_served_by_forms(statement.equation, model, mesh);
  const bool raviart_thomas = statement.element == ElementFamily::raviart_thomas;
  const auto require = [&](bool holds, std::string_view what) {
    if (!holds)
      throw InputError(
          fmt::format("SolverOptions::element = ElementFamily::{} does not take {}; use "
                      "SolverOptions::element = ElementFamily::continuous",
                      raviart_thomas ? "raviart_thomas" : "discontinuous", what));
  };
  require(model.form.mu.uniform() && model.form.lambda.uniform() && model.compliance.uniform(),
          "a coefficient that varies");
  require(!raviart_thomas || model.form.reaction.cellwise(), "a reaction that varies within cells");
  require(!model.form.anisotropy, "a tensor coefficient");
  require(!model.form.robin, "a Robin condition");
  for (const auto& [constraints, value] : model.dirichlet) {
    require(!value, "Dirichlet values other than 0");
    for (const auto& [at, components] : constraints) {
      require(components == all_components, "free components");
      require(reference::slot_dim(at.slot) == mesh.dim() - 1,
              "a Dirichlet condition on less than a facet");
      require(!mesh.topology().neighbour(at.cell, facet_at(at).facet).exists(),
              "a Dirichlet condition inside the domain");
    }
  }
}

}  // namespace

std::vector<Constraint> Model::constraints() const {
  std::vector<Constraint> all;
  for (const DirichletData& set : dirichlet)
    all.insert(all.end(), set.constraints.begin(), set.constraints.end());
  return all;
}

bool Model::has_dirichlet_values() const {
  return std::ranges::any_of(dirichlet,
                             [](const DirichletData& set) { return set.value != nullptr; });
}

Model make_model(const Statement& statement, const Mesh& base, Problem problem) {
  Model model{make_material(statement, base, problem)};
  if (statement.elastic() && !joined_by_translations(base)) {
    throw InputError(
        "Problem::periodic: the file's links turn one side onto the other, and elasticity takes "
        "only translations");
  }
  if (problem.source.pieces.empty()) problem.source = default_source(statement);
  set_source({"Problem::source"}, problem.source, base, model);
  model.dirichlet =
      make_dirichlet("Problem::dirichlet", problem.dirichlet, base, statement.components());
  model.neumann = make_loads({"Problem::neumann"}, problem.neumann, base, statement.equation);
  set_robin(problem.robin, base, model);
  if (model.dirichlet.empty() && model.neumann.empty() && !model.form.robin)
    model.dirichlet = {{clamped(base.dim(), default_dirichlet(statement, base))}};
  if (problem.exact) model.exact = Datum{"Problem::exact"}.checked(*problem.exact);
  require_served_by_element(statement, model, base);
  return model;
}

Model with_changes(Model model, const Statement& statement, const Mesh& base,
                   const DataChanges& changes) {
  if (!changes.source.pieces.empty())
    set_source({"SolveData::source"}, changes.source, base, model);
  std::ranges::move(make_loads({"SolveData::neumann"}, changes.neumann, base, statement.equation),
                    std::back_inserter(model.neumann));
  if (changes.dirichlet.empty()) return model;

  const std::vector<ComponentSet> held = held_components(base, model.constraints());
  const auto is_held = [&](const Constraint& wanted) {
    return (wanted.components & ~held[base.topology().entity(wanted.at.cell, wanted.at.slot)]) == 0;
  };
  const auto conditions =
      make_dirichlet("SolveData::dirichlet", changes.dirichlet, base, statement.components());
  for (std::size_t k = 0; k < conditions.size(); ++k) {
    if (!std::ranges::all_of(conditions[k].constraints, is_held)) {
      throw InputError(fmt::format(
          "SolveData::dirichlet: '{}' has facets or components with no Dirichlet condition in the "
          "problem; add it to "
          "Problem::dirichlet, and make a new Solver",
          changes.dirichlet[k].group));
    }
    model.dirichlet.push_back(conditions[k]);
  }
  require_served_by_element(statement, model, base);
  return model;
}

}  // namespace fdmstar
