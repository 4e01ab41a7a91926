#include "fdmstar/problem/model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/harness/expression.hpp"
#include "fdmstar/mesh/groups.hpp"

namespace fdmstar {
namespace {

/// What an option's values must be.
struct Datum {
  std::string option;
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
        throw InputError(fmt::format("--{} is {:.6g}{}; it must be {}", self.option, value[c],
                                     where, self.range));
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
      throw InputError(fmt::format("--{}: {}", option, error.what()));
    }
  }
};

Datum positive(const char* option) {
  return {option, "positive and finite", [](double v) { return v > 0 && std::isfinite(v); }};
}
Datum not_negative(const char* option) {
  return {option, "finite and not negative", [](double v) { return v >= 0 && std::isfinite(v); }};
}

/// Fills the members of a problem that are empty from the case's expressions.
void add_expressions(const Case& c, const Mesh& mesh, Problem& problem) {
  const int components = c.problem == "poisson" ? 1 : mesh.dim();
  const bool has_z = mesh.list().plane.normal == 2;
  const auto add = [&](const char* option, const Pieces& texts, int count, bool on_facets,
                       std::vector<OnGroup>& pieces) {
    if (!pieces.empty()) return;
    const ExpressionRules rules{option, count, &pieces == &problem.neumann, has_z};
    for (const std::string& text : texts) {
      const std::size_t at = find_assignment(text);
      if (at != std::string::npos) {
        pieces.push_back(
            {trimmed(text.substr(0, at)), parse_expression(text.substr(at + 1), rules)});
      } else {
        pieces.push_back(on_facets ? OnGroup{text} : OnGroup{"", parse_expression(text, rules)});
      }
    }
  };
  add("coefficient", c.coefficient, 1, false, problem.coefficient.pieces);
  add("mu", c.mu, 1, false, problem.mu.pieces);
  add("lambda", c.lambda_pieces, 1, false, problem.lambda.pieces);
  add("reaction", c.reaction, 1, false, problem.reaction.pieces);
  add("source", c.source, components, false, problem.source.pieces);
  add("dirichlet", c.dirichlet, components, true, problem.dirichlet);
  add("neumann", c.neumann, components, true, problem.neumann);
  if (c.exact && !problem.exact)
    problem.exact = parse_expression(*c.exact, {"exact", components, false, has_z});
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
          "--{0} has no value on element {1}; add its group, or a plain --{0} for all other cells",
          datum.option, cell_label(mesh.list().labels, left_out - piece_of_.begin())));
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

/// The paper's: the whole boundary for Poisson; for elasticity the beam's holes, or else x = 0.
std::vector<CellFacet> default_dirichlet(const Case& c, const Mesh& mesh) {
  if (c.problem == "poisson") return mesh.topology().boundary();
  return c.mesh == "beam" ? facet_group(mesh, "holes") : facets_in_plane(mesh, 0, 0);
}

void require_served_by_broken_element(const Case& c, const Model& model, const Mesh& mesh) {
  const auto require = [&](bool holds, std::string_view what) {
    if (!holds)
      throw InputError(
          fmt::format("--element {} does not take {}; use --element q", c.element, what));
  };
  require(model.form.mu.uniform() && model.form.lambda.uniform() && model.compliance.uniform(),
          "a coefficient that varies");
  require(c.element != "rt" || model.form.reaction.cellwise(),
          "a reaction that varies within cells");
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

Model make_model(const Case& c, const Mesh& base, Problem given) {
  add_expressions(c, base, given);
  if (given.lambda.pieces.empty() && c.lambda) given.lambda = *c.lambda;
  const bool poisson = c.problem == "poisson";
  Model model{{poisson ? Form::Kind::poisson : Form::Kind::elasticity}};
  model.form.mu = make_coefficient(positive(poisson ? "coefficient" : "mu"),
                                   poisson ? given.coefficient : given.mu, base, 1);
  model.form.reaction = make_coefficient(not_negative("reaction"), given.reaction, base, 0);
  if (c.problem == "elasticity")
    model.form.lambda = make_coefficient(not_negative("lambda"), given.lambda, base, 1);
  if (c.problem == "mixed") {
    const Datum lambda{"lambda", "positive, or inf", [](double v) { return v > 0; }};
    model.compliance = combined(1, make_coefficient(lambda, given.lambda, base, 1), std::divides());
  }

  if (given.source.pieces.empty()) given.source = poisson ? Point{1, 0, 0} : Point{0, -0.02, 0};
  const Pieced source({"source"}, given.source, base, 0.0);
  if (source.varies() == Coefficient::Varies::nowhere) {
    model.uniform_source = source({}, 0);
  } else {
    model.source = source;
  }

  model.dirichlet = make_conditions({"dirichlet"}, given.dirichlet, base);
  model.neumann = make_conditions({"neumann"}, given.neumann, base);
  if (model.dirichlet.empty() && model.neumann.empty())
    model.dirichlet = {{default_dirichlet(c, base)}};
  if (given.exact) model.exact = Datum{"exact"}.checked(*given.exact);
  if (c.element != "q") require_served_by_broken_element(c, model, base);
  return model;
}

}  // namespace fdmstar
