#include "fdmstar/forms/diagonal.hpp"

#include <algorithm>

#include "fdmstar/forms/form_at_points.hpp"
#include "fdmstar/forms/loads.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/space/restriction.hpp"

namespace fdmstar {
namespace {

/// Integrates a coefficient against d_a phi d_b phi, for each function phi; twice if a != b.
struct Term {
  int a;
  int b;
  kernels::TensorProduct product;
};

std::vector<Term> make_terms(const Basis& basis, const Rule& rule, int dim, bool mixed) {
  const std::array tables{basis.tabulate(rule.points), basis.tabulate(rule.points, 1)};
  std::vector<Term> terms;
  for (int a = 0; a < dim; ++a) {
    for (int b = a; b < (mixed ? dim : a + 1); ++b) {
      std::array<Matrix, 3> factors;
      for (int axis = 0; axis < dim; ++axis) {
        factors[axis] = Matrix(basis.size(), rule.size());
        for (int k = 0; k < basis.size() * rule.size(); ++k) {
          const int i = k / rule.size();
          const int q = k % rule.size();
          factors[axis](i, q) = (axis == a && a != b ? 2 : 1) * tables[axis == a ? 1 : 0](q, i) *
                                tables[axis == b ? 1 : 0](q, i);
        }
      }
      terms.push_back({a, b, {dim, factors}});
    }
  }
  return terms;
}

}  // namespace

Vector operator_diagonal(const Discretisation& problem) {
  const Space& space = problem.space;
  const Rule& rule = problem.rule;
  const int dim = space.dim();
  const Index components = space.element().component_count();
  const auto terms =
      make_terms(space.element().components[0].basis(0), rule, dim, !space.mesh().cartesian());
  const Index count = components * std::ssize(terms);
  const Index at_points = power(rule.size(), dim) * space.batches().lanes;
  const Restriction& restriction = space.restriction();
  PerThread by_thread(BatchGeometry(space.mesh(), {rule, rule, rule}, positions_for(problem.form)));
  PerThread<FormAtPoints> forms;
  Vector diagonal(space.size());
  restriction.assemble({}, diagonal, [&](Index batch) {
    double* out = thread_scratch(restriction.batch_size() + count * at_points +
                                 terms[0].product.workspace_size());
    double* coefficients = out + restriction.batch_size();
    std::fill_n(out, restriction.batch_size() + count * at_points, 0.0);
    BatchGeometry& geometry = by_thread.local();
    geometry.load(batch);
    for (int plane = 0; plane < geometry.planes(); ++plane) {
      geometry.evaluate(plane);
      FormAtPoints& at = forms.local();
      at.evaluate(problem.form, geometry);
      for (Index t = 0; t < count * dim; ++t) {
        const Term& term = terms[t / dim / components];
        const auto i = static_cast<int>(t % dim);
        const auto c = static_cast<int>(t / dim % components);
        const double* first = geometry.inverse(term.a, i);
        const double* second = geometry.inverse(term.b, i);
        double* to = coefficients + t / dim * at_points + plane * geometry.size();
        for (Index k = 0; k < geometry.size(); ++k)
          to[k] += problem.form.diagonal_coefficient(c, i, at.mu[k], at.lambda[k]) * first[k] *
                   second[k];
      }
    }
    for (Index t = 0; t < count; ++t) {
      terms[t / components].product.add(
          coefficients + t * at_points,
          out + t % components * restriction.batch_size() / components,
          coefficients + count * at_points);
    }
    return out;
  });
  if (problem.form.reaction.is(0)) return diagonal;
  Vector mass = mass_diagonal(space, rule, problem.form.reaction);
  fill(Span(mass).subspan(space.free_size()), 0);
  combine(1, mass, 1, diagonal);
  return diagonal;
}

}  // namespace fdmstar
