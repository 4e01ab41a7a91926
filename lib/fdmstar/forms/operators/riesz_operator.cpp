#include "fdmstar/forms/operators/riesz_operator.hpp"

#include <fmt/format.h>

#include <numeric>

#include "fdmstar/forms/form_at_points.hpp"
#include "fdmstar/forms/geometry/piola.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

FormMass make_form_mass(const Discretisation& problem, const Element& form,
                        const Coefficient& weight, std::optional<FormMass::Method> method) {
  const Mesh& mesh = problem.space.mesh();
  return {mesh, form, problem.rule, weight,
          method.value_or(FormMass::method_for(mesh, form, problem.rule, weight))};
}

/// A part of a component's diagonal: the metric between components a and b, times the products of
/// the functions' two derivatives that go there.
struct DiagonalTerm {
  int component;
  bool derived;
  int a, b;
  kernels::TensorProduct integrate;
};

kernels::TensorProduct products_of_derivatives(const Component& component, int dim,
                                               const Rule& rule, std::array<int, 2> axes,
                                               int sign) {
  std::array<Matrix, 3> factors;
  for (int a = 0; a < dim; ++a) {
    const Matrix second = component.basis(a).tabulate(rule.points, a == axes[1] ? 1 : 0);
    factors[a] = transpose(component.basis(a).tabulate(rule.points, a == axes[0] ? 1 : 0));
    for (int i = 0; i < second.cols(); ++i) {
      for (int q = 0; q < second.rows(); ++q)
        factors[a](i, q) *= second(q, i) * (a == 0 ? sign : 1);
    }
  }
  return {dim, factors};
}

std::vector<DiagonalTerm> diagonal_terms(const Element& form, const CellDerivative& derivative,
                                         const Rule& rule) {
  std::vector<DiagonalTerm> terms;
  for (int c = 0; c < form.component_count(); ++c) {
    const Component& component = form.components[c];
    terms.push_back(
        {c, false, c, c, products_of_derivatives(component, form.dim, rule, {-1, -1}, 1)});
    for (const auto& first : derivative.terms()) {
      for (const auto& second : derivative.terms()) {
        if (first.from != c || second.from != c) continue;
        const int sign = derivative_sign(component.differentials, first.axis) *
                         derivative_sign(component.differentials, second.axis);
        terms.push_back(
            {c, true, first.to, second.to,
             products_of_derivatives(component, form.dim, rule, {first.axis, second.axis}, sign)});
      }
    }
  }
  return terms;
}

}  // namespace

RieszOperator::RieszOperator(const Discretisation& problem, std::optional<FormMass::Method> method)
    : space_(&problem.space),
      points_(problem.rule.size()),
      derivative_(problem.space.element()),
      mass_(make_form_mass(problem, problem.space.element(), problem.form.reaction, method)),
      stiffness_(make_form_mass(problem, derivative_.range(), problem.form.mu, method)) {
  if (problem.mixed_precision) prepare<float>();
}

template <class T>
void RieszOperator::prepare() const {
  space_->restriction().prepare<T>();
  mass_.prepare<T>();
  stiffness_.prepare<T>();
}

template <class T>
T* RieszOperator::apply_to_batch(Index batch, T* tensors, T* workspace) const {
  T* derived = workspace;
  derivative_.apply(tensors, derived);
  mass_.apply(batch, tensors, derived + derived_size<T>());
  stiffness_.apply(batch, derived, derived + derived_size<T>());
  derivative_.apply_transpose(derived, tensors, true);
  return tensors;
}

template <class T>
void RieszOperator::run(ConstSpanOf<T> x, SpanOf<T> y) const {
  prepare<T>();
  const Restriction& restriction = space_->restriction();
  restriction.assemble<T>({&restriction, x}, y, [&](Index batch) {
    T* tensors = thread_scratch<T>(restriction.batch_size<T>() + workspace_size<T>());
    restriction.gather(batch, x, tensors);
    return apply_to_batch(batch, tensors, tensors + restriction.batch_size<T>());
  });
}

double RieszOperator::mass_energy(ConstSpan u) const {
  const Restriction& restriction = space_->restriction();
  const Index size = restriction.batch_size();

  std::vector<double> by_batch(space_->batches().count());
  restriction.for_each_batch({&restriction, u}, [&](Index batch) {
    double* values = thread_scratch(2 * size + mass_.workspace_size<double>());
    double* products = values + size;
    restriction.gather(batch, u, values);  // with zeros in spare lanes
    std::copy_n(values, size, products);
    mass_.apply(batch, products, products + size);
    by_batch[batch] = std::inner_product(values, products, products, 0.0);
  });
  return space_->communicator().sum(std::accumulate(by_batch.begin(), by_batch.end(), 0.0));
}

template <class T>
Work RieszOperator::cost() const {
  const Restriction& restriction = space_->restriction();
  return restriction.gather_work<T>() + restriction.assemble_work<T>() + mass_.work<T>() +
         stiffness_.work<T>() + vector_work(space_->mesh().cells(), 2 * derivative_.flops(), 0);
}

Description RieszOperator::describe() const {
  const FormMass::Method dearest = std::max(mass_.method(), stiffness_.method());
  if (dearest == FormMass::Method::boxes) return {"exact 1D matrices on boxes"};
  return {fmt::format("sum factorisation with Piola maps, {} points per direction, {} geometry",
                      points_, mass_.method() == FormMass::Method::stored ? "stored" : "computed")};
}

Vector riesz_diagonal(const Discretisation& problem) {
  const Element& form = problem.space.element();
  const CellDerivative derivative(form);
  const std::vector<DiagonalTerm> terms = diagonal_terms(form, derivative, problem.rule);
  const Restriction& restriction = problem.space.restriction();
  const Index lanes = kernels::lanes();
  const Index at_points = power(problem.rule.size(), form.dim) * lanes;

  PerThread geometries(BatchGeometry(
      problem.space.mesh(), {problem.rule, problem.rule, problem.rule}, needs_of(problem.form)));
  // A cell that sees an unknown negated would subtract its entry, so the cells are summed here.
  Buffer by_batch(problem.space.batches().count() * restriction.batch_size());
  parallel_for(problem.space.batches().count(), [&](Index batch) {
    BatchGeometry& geometry = geometries.local();
    geometry.load(batch);
    double* values = thread_scratch((std::ssize(terms) + 2) * at_points);
    double* room = values + std::ssize(terms) * at_points;
    for (int plane = 0; plane < geometry.planes(); ++plane) {
      geometry.evaluate(plane);
      geometry.write_values(problem.form.reaction, room);
      geometry.write_values(problem.form.mu, room + at_points);
      double* out = values + plane * geometry.size();
      for (const DiagonalTerm& term : terms) {
        write_form_metric(term.derived ? derivative.range() : form, geometry, term.a, term.b, out);
        std::transform(out, out + geometry.size(), room + (term.derived ? at_points : 0), out,
                       std::multiplies());
        out += at_points;
      }
    }
    double* sums = &by_batch[batch * restriction.batch_size()];
    std::fill_n(sums, restriction.batch_size(), 0.0);
    for (Index t = 0; t < std::ssize(terms); ++t)
      terms[t].integrate.add(values + t * at_points,
                             sums + form.components[terms[t].component].offset * lanes, room);
  });
  Vector diagonal(problem.space.size());
  for (Index cell = 0; cell < problem.space.mesh().cells(); ++cell) {
    for (int local = 0; local < form.size(); ++local)
      diagonal[problem.space.unknown(cell, local).index] +=
          by_batch[cell / lanes * restriction.batch_size() + local * lanes + cell % lanes];
  }
  problem.space.cell_halo().collect(diagonal);
  std::fill(diagonal.begin() + problem.space.free_size(), diagonal.end(), 0);
  return diagonal;
}

template void RieszOperator::run<double>(ConstSpan, Span) const;
template void RieszOperator::run<float>(ConstSingleSpan, SingleSpan) const;
template Work RieszOperator::cost<double>() const;
template Work RieszOperator::cost<float>() const;
template double* RieszOperator::apply_to_batch(Index, double*, double*) const;

}  // namespace fdmstar
