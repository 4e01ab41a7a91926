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

/// The conditions of a Problem or of a SolveData.
struct GivenConditions {
  std::string owner;
  const std::vector<OnGroup>& dirichlet;
  const std::vector<OnGroup>& neumann;
  const std::vector<RobinCondition>& robin;
};

ComponentSet components_held_by(const std::string& member, const OnGroup& condition, int count) {
  ComponentSet held = 0;
  for (int c = 0; c < count; ++c) held |= condition.value.free_components()[c] ? 0 : 1 << c;
  if (held == 0) {
    throw InputError(
        fmt::format("{} on '{}' leaves every component free", member, printable(condition.group)));
  }
  return held == (1 << count) - 1 ? all_components : held;
}

std::vector<Condition> list_conditions(const GivenConditions& given, int components) {
  using enum Condition::Kind;
  std::vector<Condition> conditions;
  for (std::size_t k = 0; k < given.dirichlet.size(); ++k) {
    const std::string member = given.owner + "::dirichlet";
    conditions.push_back({dirichlet, member, given.dirichlet[k].group,
                          components_held_by(member, given.dirichlet[k], components), k});
  }
  for (std::size_t k = 0; k < given.neumann.size(); ++k) {
    const Point value = given.neumann[k].value.constant().value_or(Point{});
    ComponentSet loaded = 0;
    for (int c = 0; c < components; ++c) loaded |= value[c] == 0 ? 0 : 1 << c;
    conditions.push_back({neumann, given.owner + "::neumann", given.neumann[k].group, loaded, k});
  }
  for (std::size_t k = 0; k < given.robin.size(); ++k)
    conditions.push_back({robin, given.owner + "::robin", given.robin[k].group, 0, k});
  return conditions;
}

/// Appends the data of conditions that have been placed.
void add_conditions(const Statement& statement, const GivenConditions& given,
                    const std::vector<Condition>& placed, Model& model) {
  const int components = statement.components();
  std::vector<FacetData> transfer_coefficients;
  for (const Condition& condition : placed) {
    model.conditions.push_back(condition);
    if (condition.entities.empty()) continue;
    const Datum datum = Datum{condition.member}.with_components(components);
    if (condition.kind == Condition::Kind::dirichlet) {
      model.dirichlet_varies |= !given.dirichlet[condition.index].value.constant();
      model.dirichlet.push_back(
          {condition.constraints(), on_facets(datum.taking(Datum::Takes::free_components),
                                              given.dirichlet[condition.index].value)});
    } else if (condition.kind == Condition::Kind::neumann) {
      const FacetField load =
          on_facets(datum.with_components(statement.equation == Equation::hdiv ? 1 : components),
                    given.neumann[condition.index].value);
      model.neumann.push_back({condition.facets(), on_trace(statement.equation, load)});
    } else {
      const auto& [group, h, g] = given.robin[condition.index];
      transfer_coefficients.push_back(
          {condition.facets(), on_facets(Datum::not_negative("the H of Problem::robin"), h)});
      model.robin_loads.push_back(
          {condition.facets(),
           on_facets(Datum{"the G of Problem::robin"}.with_components(components), g)});
    }
  }
  if (!transfer_coefficients.empty())
    model.form.robin.sets =
        std::make_shared<const std::vector<FacetData>>(std::move(transfer_coefficients));
}

/// The paper's: one support for elasticity, and else the whole boundary.
Condition default_support(const Statement& statement, const Mesh& mesh) {
  std::vector<CellFacet> facets = mesh.topology().boundary();
  if (statement.elastic()) {
    facets = statement.default_support.empty() ? facets_in_plane(mesh, 0, 0)
                                               : facet_group(mesh, statement.default_support);
  }
  Condition support{Condition::Kind::dirichlet, "", "", all_components};
  for (const CellFacet at : facets) support.entities.push_back(as_entity(mesh.dim(), at));
  return support;
}

Function papers_source(const Statement& statement) {
  if (!statement.is_de_rham()) return statement.scalar() ? Point{1, 0, 0} : Point{0, -0.02, 0};
  // It has a curl and a divergence; a constant would be a gradient.
  return [dim = statement.dim](const Point& x) {
    return dim == 2 ? Point{x[0] * x[1] + 1, x[0] - x[1] * x[1], 0}
                    : Point{x[1] * x[2] + 1, x[0] - x[2] * x[2], x[0] * x[1] + x[2]};
  };
}

void set_source(const Statement& statement, const char* member, const Piecewise& given,
                const Mesh& mesh, Model& model) {
  const Pieced source(Datum{member}.with_components(statement.components()), given, mesh, 0.0);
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
  if (statement.is_de_rham()) return require_served_by_forms(statement.equation, model, mesh);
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

std::string papers_source_text(const Statement& statement) {
  if (statement.scalar()) return "1";
  if (statement.elastic()) return statement.dim == 2 ? "0,-0.02" : "0,-0.02,0";
  return statement.dim == 2 ? "x*y+1,x-y*y" : "y*z+1,x-z*z,x*y+z";
}

Model make_model(const Statement& statement, const Mesh& base, const Problem& problem) {
  Model model{make_material(statement, base, problem)};
  if (statement.elastic() && !joined_by_translations(base)) {
    throw InputError(
        "Problem::periodic: the file's links turn one side onto the other, and elasticity takes "
        "only translations. To ignore the links, use Problem::periodic = \"none\"");
  }
  const GivenConditions given{"Problem", problem.dirichlet, problem.neumann, problem.robin};
  const std::vector<Condition> placed =
      place_conditions(base, list_conditions(given, statement.components()));
  add_conditions(statement, given, placed, model);
  require_one_kind_per_facet(base, placed);
  if (base.list().periodic && problem.periodic.empty()) require_off_periodic_sides(base, placed);
  if (placed.empty()) {
    model.conditions = {default_support(statement, base)};
    model.dirichlet = {{model.conditions[0].constraints()}};
  }
  if (problem.source.pieces.empty())
    model.source_origin = placed.empty() ? Model::Source::papers : Model::Source::zero;
  set_source(
      statement, "Problem::source",
      model.source_origin == Model::Source::papers ? papers_source(statement) : problem.source,
      base, model);
  if (problem.exact)
    model.exact =
        Datum{"Problem::exact"}.with_components(statement.components()).checked(*problem.exact);
  require_served_by_element(statement, model, base);
  return model;
}

Model with_changes(Model model, const Statement& statement, const Mesh& base,
                   const DataChanges& changes) {
  if (!changes.source.pieces.empty() || model.source_origin == Model::Source::papers) {
    set_source(statement, "SolveData::source", changes.source, base, model);
    model.source_origin =
        changes.source.pieces.empty() ? Model::Source::zero : Model::Source::given;
  }
  if (changes.dirichlet.empty() && changes.neumann.empty()) return model;

  const std::vector<RobinCondition> no_robin;
  const GivenConditions given{"SolveData", changes.dirichlet, changes.neumann, no_robin};
  const std::vector<Condition> placed =
      place_conditions(base, list_conditions(given, statement.components()), model.conditions);
  const std::vector<ComponentSet> held = held_components(base, model.constraints());
  for (const Condition& condition : placed) {
    const auto is_held = [&](CellEntity at) {
      return (condition.components & ~held[base.topology().entity(at.cell, at.slot)]) == 0;
    };
    if (condition.entities.empty()) {
      throw InputError(fmt::format(
          "{}: '{}' stands for the facets that no other condition names, and there is none; name "
          "the groups",
          condition.member, condition.group));
    }
    if (condition.kind == Condition::Kind::dirichlet &&
        !std::ranges::all_of(condition.entities, is_held)) {
      throw InputError(fmt::format(
          "SolveData::dirichlet: '{}' has facets or components with no Dirichlet condition in the "
          "problem; add it to Problem::dirichlet, and make a new Solver",
          printable(condition.group)));
    }
  }
  add_conditions(statement, given, placed, model);
  require_one_kind_per_facet(base, model.conditions);
  require_served_by_element(statement, model, base);
  return model;
}

void require_load(const Model& model) {
  const auto has_value = [](const FacetData& set) { return set.value != nullptr; };
  if (model.source_origin != Model::Source::zero || model.has_dirichlet_values() ||
      std::ranges::any_of(model.neumann, has_value) ||
      std::ranges::any_of(model.robin_loads, has_value))
    return;
  throw InputError(
      "Problem::source is left out and all boundary data are 0, so nothing loads the problem. Give "
      "Problem::source; the paper's load applies only if no boundary condition or other data are "
      "given");
}

}  // namespace fdmstar
