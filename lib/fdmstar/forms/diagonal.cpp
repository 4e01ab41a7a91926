#include "fdmstar/forms/diagonal.hpp"

#include <algorithm>

#include "fdmstar/forms/form_at_points.hpp"
#include "fdmstar/forms/loads/loads.hpp"
#include "fdmstar/forms/operators/robin_term.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/space/restriction.hpp"

namespace fdmstar {
namespace {

/// Integrates a coefficient against d_a phi d_b phi for each function phi, where a and b are
/// reference axes, or -1 for the value.
struct Term {
  int a;
  int b;
  kernels::TensorProduct product;
};

Term make_term(const Basis& basis, const Rule& rule, int dim, int a, int b) {
  const std::array tables{basis.tabulate(rule.points), basis.tabulate(rule.points, 1)};
  std::array<Matrix, 3> factors;
  for (int axis = 0; axis < dim; ++axis) {
    factors[axis] = Matrix(basis.size(), rule.size());
    for (int i = 0; i < basis.size(); ++i) {
      for (int q = 0; q < rule.size(); ++q)
        factors[axis](i, q) = tables[axis == a ? 1 : 0](q, i) * tables[axis == b ? 1 : 0](q, i);
    }
  }
  return {a, b, {dim, factors}};
}

/// Those with a <= b. On boxes, a = b is enough unless the form mixes a component's derivatives.
std::vector<Term> make_terms(const Discretisation& problem,
                             const std::vector<BlockEntry>& entries) {
  const int dim = problem.space.dim();
  const Basis& basis = problem.space.element().components[0].basis(0);
  const bool mixed =
      !problem.space.mesh().cartesian() || !problem.form.anisotropy.diagonal() ||
      std::ranges::any_of(entries, [](const BlockEntry& e) { return e.test != e.trial; });
  std::vector<Term> terms;
  for (int a = 0; a < dim; ++a) {
    for (int b = a; b < (mixed ? dim : a + 1); ++b)
      terms.push_back(make_term(basis, problem.rule, dim, a, b));
  }
  if (std::ranges::any_of(entries, [](const BlockEntry& e) { return e.test.is_value(); }))
    terms.push_back(make_term(basis, problem.rule, dim, -1, -1));
  return terms;
}

/// Adds an entry's part of a term's coefficient on one plane. The block is symmetric, so the term
/// (b, a) equals the term (a, b).
void add_coefficient(const Term& term, const BlockEntry& entry, const double* weight,
                     const BatchGeometry& geometry, double* sum) {
  if (entry.test.is_value() != (term.a < 0)) return;
  if (term.a < 0) {
    for (Index k = 0; k < geometry.size(); ++k) sum[k] += weight[k];
    return;
  }
  const double* first = geometry.inverse(term.a, entry.test.axis);
  const double* second = geometry.inverse(term.b, entry.trial.axis);
  const double times = term.a == term.b ? 1 : 2;
  for (Index k = 0; k < geometry.size(); ++k) sum[k] += times * weight[k] * first[k] * second[k];
}

/// Assembly multiplies each coefficient by its sign, but a diagonal entry has that sign squared.
void cancel_signs(const Space& space, Index batch, double* tensors) {
  const Batches& batches = space.batches();
  for (int local = 0; local < space.element().size(); ++local) {
    for (Index lane = 0; lane < batches.lanes; ++lane)
      tensors[local * batches.lanes + lane] *= space.unknown(batches.cell(batch, lane), local).sign;
  }
}

}  // namespace

Vector operator_diagonal(const Discretisation& problem) {
  const Space& space = problem.space;
  const Rule& rule = problem.rule;
  std::vector<BlockEntry> entries = problem.form.block(space.dim());
  std::erase_if(entries, [](const BlockEntry& e) { return e.test.component != e.trial.component; });
  const std::vector<Term> terms = make_terms(problem, entries);
  const Index components = space.element().component_count();
  const Index arrays = components * std::ssize(terms);  // by term and component
  const Index at_points = power(rule.size(), space.dim()) * space.batches().lanes;
  const Restriction& restriction = space.restriction();
  PerThread geometries(BatchGeometry(space.mesh(), {rule, rule, rule}, needs_of(problem.form)));
  PerThread<FormAtPoints> forms;
  const RobinTerm robin(problem);
  Vector diagonal(space.size());
  restriction.assemble({}, diagonal, [&](Index batch) {
    double* out = thread_scratch(restriction.batch_size() + arrays * at_points +
                                 terms[0].product.workspace_size() + robin.room_size());
    double* coefficients = out + restriction.batch_size();
    std::fill_n(out, restriction.batch_size() + arrays * at_points, 0.0);
    BatchGeometry& geometry = geometries.local();
    geometry.load(batch);
    for (int plane = 0; plane < geometry.planes(); ++plane) {
      geometry.evaluate(plane);
      forms.local().evaluate(problem.form, geometry);
      for (const BlockEntry& entry : entries) {
        const double* weight = forms.local().of(entry);
        for (Index t = 0; t < std::ssize(terms); ++t) {
          add_coefficient(terms[t], entry, weight, geometry,
                          coefficients + (t * components + entry.test.component) * at_points +
                              plane * geometry.size());
        }
      }
    }
    for (Index array = 0; array < arrays; ++array) {
      terms[array / components].product.add(
          coefficients + array * at_points,
          out + array % components * restriction.batch_size() / components,
          coefficients + arrays * at_points);
    }
    robin.add_diagonal(batch, out, coefficients);
    if (!space.element().components[0].basis(0).nodal()) cancel_signs(space, batch, out);
    return out;
  });
  return diagonal;
}

}  // namespace fdmstar
