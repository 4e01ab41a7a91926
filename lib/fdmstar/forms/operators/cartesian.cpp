#include "fdmstar/forms/operators/cartesian.hpp"

#include "fdmstar/forms/penalty.hpp"

namespace fdmstar {
namespace {

/// The 1D term n v u at one end.
Matrix end_term(const KroneckerTerm& term, int axis, int side) {
  Matrix end(term.factors[axis].rows(), term.factors[axis].cols());
  end(side * (end.rows() - 1), side * (end.cols() - 1)) = side == 0 ? -1 : 1;
  return end;
}

/// For Raviart-Thomas: mu (d_j v_i, d_i u_j), i != j, with its consistency terms
/// -mu v_i n_j d_i u_j and -mu d_j v_i n_i u_j on all facets is, by parts, mu (d_i v_i, d_j u_j)
/// less a term at the corners. This adds that term, and takes the consistency terms out again on
/// the facets that have none.
void add_shear_remainder(const Space& space, int i, int j, double mu,
                         std::vector<KroneckerTerm>& terms) {
  KroneckerTerm corners = cell_integral(space, {i, j}, space, {j, i}, -mu);
  for (const int a : {i, j}) corners.factors[a] = end_term(corners, a, 0) + end_term(corners, a, 1);
  terms.push_back(corners);
  for (const int facet : {2 * i, 2 * i + 1, 2 * j, 2 * j + 1}) {
    KroneckerTerm free_facet = cell_integral(space, {i, j}, space, {j, i}, mu);
    free_facet.factors[facet / 2] = end_term(free_facet, facet / 2, facet % 2);
    free_facet.weight = [&space, facet, weight = free_facet.weight](Index cell) {
      return average_weight(space, cell, facet) == 0 ? weight(cell) : 0;
    };
    terms.push_back(free_facet);
  }
}

bool is_shear(const BlockEntry& entry) {
  return entry.test.component != entry.trial.component &&
         entry.test.axis == entry.trial.component && entry.trial.axis == entry.test.component;
}

}  // namespace

KroneckerTerm cell_integral(const Space& test, Derivative v, const Space& trial, Derivative u,
                            const Coefficient& coefficient) {
  const auto weight = [=, &mesh = test.mesh()](Index cell) {
    const Point half = mesh.half_lengths(cell);
    const auto length = [&](int axis) { return axis < 0 ? 1 : half[axis]; };
    return coefficient({}, mesh.list().origin(cell).cell) * half[0] * half[1] * half[2] /
           (length(v.axis) * length(u.axis));
  };
  KroneckerTerm term{v.component, u.component, {}, weight};
  for (int a = 0; a < test.dim(); ++a) {
    term.factors[a] = test.element().components[v.component].basis(a).integrate(
        a == v.axis ? 1 : 0, trial.element().components[u.component].basis(a), a == u.axis ? 1 : 0);
  }
  return term;
}

std::unique_ptr<LinearOperator> make_cartesian_operator(const Space& space, const Form& form) {
  const std::vector<BlockEntry> block = form.block(space.dim());
  std::vector<KroneckerTerm> terms;
  for (const BlockEntry& entry : block) {
    if (space.element().continuous() || entry.test.component == entry.trial.component) {
      terms.push_back(
          cell_integral(space, entry.test, space, entry.trial, form.coefficient_of(entry)));
      continue;
    }
    // Raviart-Thomas: by parts, a shear term joins the term with the two normal derivatives.
    if (!is_shear(entry)) continue;
    const int i = entry.test.component;
    const int j = entry.trial.component;
    BlockEntry joined{{i, i}, {j, j}};
    for (const BlockEntry& other : block) {
      if (other.test.component != i || other.trial.component != j) continue;
      for (int k = 0; k < form_coefficients; ++k) joined.weights[k] += other.weights[k];
    }
    terms.push_back(
        cell_integral(space, joined.test, space, joined.trial, form.coefficient_of(joined)));
    add_shear_remainder(space, i, j, form.coefficient_of(entry)({}, 0), terms);
  }
  return std::make_unique<CartesianOperator>(space, terms);
}

}  // namespace fdmstar
