#include "fdmstar/problem/model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <set>
#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/mesh/groups.hpp"

namespace fdmstar {
namespace {

/// What the values of a member of Problem or SolveData must be.
struct Datum {
  std::string name;
  std::string_view range = "finite";
  bool (*accepts)(double) = [](double v) { return std::isfinite(v); };

  /// The same function, which throws where its value is not allowed.
  Function checked(const Function& f) const {
    const auto check = [self = *this](const Point& value, const Point* x) {
      for (int c = 0; c < 3; ++c) {
        if (c == 0 ? self.accepts(value[c]) : std::isfinite(value[c])) continue;
        const std::string where =
            x == nullptr ? ""
                         : fmt::format(" at ({:.6g}, {:.6g}, {:.6g})", (*x)[0], (*x)[1], (*x)[2]);
        throw InputError(
            fmt::format("{} is {:.6g}{}; it must be {}", self.name, value[c], where, self.range));
      }
      return value;
    };
    if (f.constant()) return check(*f.constant(), nullptr);
    return [f, check](const Point& x, const Point& normal) { return check(f(x, normal), &x); };
  }

  template <class Find>
  auto members(Find find, const Mesh& mesh, const std::string& group) const {
    try {
      return find(mesh, group);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", name, error.what()));
    }
  }
};

Datum positive(const char* name) {
  return {name, "positive and finite", [](double v) { return v > 0 && std::isfinite(v); }};
}
Datum not_negative(const char* name) {
  return {name, "finite and not negative", [](double v) { return v >= 0 && std::isfinite(v); }};
}

/// The piece of each cell of the base mesh.
class Pieced {
 public:
  /// `rest` is the value on cells that no piece has; with none, there must be no such cell.
  Pieced(const Datum& datum, const Piecewise& given, const Mesh& mesh,
         const std::optional<Function>& rest) {
    std::optional<Function> everywhere = rest;
    for (const OnGroup& piece : given.pieces) {
      if (piece.group.empty()) {
        everywhere = datum.checked(piece.value);
        continue;
      }
      piece_of_.resize(mesh.cells(), -1);
      for (const std::int32_t cell : datum.members(cell_group, mesh, piece.group))
        piece_of_[cell] = narrow(std::ssize(functions_));
      functions_.push_back(datum.checked(piece.value));
    }
    const auto left_out = std::find(piece_of_.begin(), piece_of_.end(), -1);
    if (!piece_of_.empty() && left_out == piece_of_.end()) return;
    if (!everywhere) {
      throw InputError(fmt::format(
          "{0} has no value on element {1}; add its group, or a plain {0} for all other cells",
          datum.name, cell_label(mesh.list().labels, left_out - piece_of_.begin())));
    }
    std::replace(piece_of_.begin(), piece_of_.end(), -1, narrow(std::ssize(functions_)));
    functions_.push_back(*everywhere);
  }

  Point operator()(const Point& x, Index cell) const {
    return functions_[piece_of_.empty() ? 0 : piece_of_[cell]](x);
  }

  Coefficient::Varies varies() const {
    using enum Coefficient::Varies;
    if (!std::ranges::all_of(functions_,
                             [](const Function& f) { return f.constant().has_value(); }))
      return within_cells;
    const auto same = [&](const Function& f) { return f.constant() == functions_[0].constant(); };
    return std::ranges::all_of(functions_, same) ? nowhere : between_cells;
  }

 private:
  std::vector<Function> functions_;
  std::vector<std::int32_t> piece_of_;
};

Coefficient make_coefficient(const Datum& datum, const Piecewise& given, const Mesh& mesh,
                             double fallback) {
  if (given.pieces.empty()) return fallback;
  const auto pieced = std::make_shared<const Pieced>(
      datum, given, mesh, fallback == 0 ? std::optional<Function>(0.0) : std::nullopt);
  if (pieced->varies() == Coefficient::Varies::nowhere) return (*pieced)({}, 0)[0];
  return {[pieced](const Point& x, Index cell) { return (*pieced)(x, cell)[0]; }, pieced->varies()};
}

std::vector<FacetData> make_conditions(const Datum& datum, const std::vector<OnGroup>& given,
                                       const Mesh& mesh) {
  std::vector<FacetData> conditions;
  for (const auto& [group, value] : given) {
    FacetData& condition =
        conditions.emplace_back(FacetData{datum.members(facet_group, mesh, group)});
    if (value.constant() != Point{}) condition.value = datum.checked(value);
  }
  return conditions;
}

/// The paper's: the whole boundary for Poisson, and one support for elasticity.
std::vector<CellFacet> default_dirichlet(const Statement& statement, const Mesh& mesh) {
  if (statement.scalar()) return mesh.topology().boundary();
  return statement.default_support.empty() ? facets_in_plane(mesh, 0, 0)
                                           : facet_group(mesh, statement.default_support);
}

void set_source(const Datum& datum, const Piecewise& given, const Mesh& mesh, Model& model) {
  const Pieced source(datum, given, mesh, 0.0);
  const bool uniform = source.varies() == Coefficient::Varies::nowhere;
  model.uniform_source = uniform ? source({}, 0) : Point{};
  model.source = uniform ? CellField() : source;
}

std::int32_t facet_entity(const Mesh& mesh, CellFacet at) {
  return mesh.topology().entity(at.cell, reference::facet_slot(mesh.dim(), at.facet));
}

void require_served_by_broken_element(ElementFamily element, const Model& model, const Mesh& mesh) {
  const bool raviart_thomas = element == ElementFamily::raviart_thomas;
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
  for (const auto& [facets, value] : model.dirichlet) {
    require(!value, "Dirichlet values other than 0");
    for (const CellFacet& at : facets)
      require(!mesh.topology().neighbour(at.cell, at.facet).exists(),
              "a Dirichlet condition inside the domain");
  }
}

}  // namespace

std::vector<CellFacet> Model::dirichlet_facets() const {
  std::vector<CellFacet> facets;
  for (const FacetData& set : dirichlet)
    facets.insert(facets.end(), set.facets.begin(), set.facets.end());
  return facets;
}

bool Model::has_dirichlet_values() const {
  return std::ranges::any_of(dirichlet, [](const FacetData& set) { return set.value != nullptr; });
}

Model make_model(const Statement& statement, const Mesh& base, Problem problem) {
  const bool scalar = statement.scalar();
  if (scalar && !problem.mu.pieces.empty())
    throw InputError("Problem::mu is for elasticity; for Poisson use Problem::coefficient");
  if (!scalar && !problem.coefficient.pieces.empty()) {
    throw InputError(
        "Problem::coefficient is for Poisson; for elasticity use Problem::mu and Problem::lambda");
  }
  Model model{{scalar ? Form::Kind::poisson : Form::Kind::elasticity}};
  model.form.mu = make_coefficient(positive(scalar ? "Problem::coefficient" : "Problem::mu"),
                                   scalar ? problem.coefficient : problem.mu, base, 1);
  model.form.reaction =
      make_coefficient(not_negative("Problem::reaction"), problem.reaction, base, 0);
  if (statement.equation == Equation::elasticity)
    model.form.lambda = make_coefficient(not_negative("Problem::lambda"), problem.lambda, base, 1);
  if (statement.mixed()) {
    const Datum lambda{"Problem::lambda", "positive, or inf", [](double v) { return v > 0; }};
    model.compliance =
        combined(1, make_coefficient(lambda, problem.lambda, base, HUGE_VAL), std::divides());
  }

  if (problem.source.pieces.empty()) problem.source = scalar ? Point{1, 0, 0} : Point{0, -0.02, 0};
  set_source({"Problem::source"}, problem.source, base, model);
  model.dirichlet = make_conditions({"Problem::dirichlet"}, problem.dirichlet, base);
  model.neumann = make_conditions({"Problem::neumann"}, problem.neumann, base);
  if (model.dirichlet.empty() && model.neumann.empty())
    model.dirichlet = {{default_dirichlet(statement, base)}};
  if (problem.exact) model.exact = Datum{"Problem::exact"}.checked(*problem.exact);
  if (!statement.continuous()) require_served_by_broken_element(statement.element, model, base);
  return model;
}

Model with_changes(Model model, const Statement& statement, const Mesh& base,
                   const DataChanges& changes) {
  if (!changes.source.pieces.empty())
    set_source({"SolveData::source"}, changes.source, base, model);
  std::ranges::move(make_conditions({"SolveData::neumann"}, changes.neumann, base),
                    std::back_inserter(model.neumann));
  if (changes.dirichlet.empty()) return model;

  std::set<std::int32_t> held;
  for (const CellFacet& at : model.dirichlet_facets()) held.insert(facet_entity(base, at));
  const auto is_held = [&](CellFacet at) { return held.contains(facet_entity(base, at)); };
  const auto conditions = make_conditions({"SolveData::dirichlet"}, changes.dirichlet, base);
  for (std::size_t k = 0; k < conditions.size(); ++k) {
    if (!std::ranges::all_of(conditions[k].facets, is_held)) {
      throw InputError(
          fmt::format("SolveData::dirichlet: '{}' has facets with no Dirichlet condition in the "
                      "problem; add it to "
                      "Problem::dirichlet, and make a new Solver",
                      changes.dirichlet[k].group));
    }
    model.dirichlet.push_back(conditions[k]);
  }
  if (!statement.continuous()) require_served_by_broken_element(statement.element, model, base);
  return model;
}

}  // namespace fdmstar
