#include "fdmstar/forms/quadrature_operator.hpp"

#include <fmt/format.h>

#include <cassert>

#include "fdmstar/kernels/mapped_metric.hpp"
#include "fdmstar/kernels/pointwise.hpp"
#include "fdmstar/space/restriction.hpp"

namespace fdmstar {
namespace {

using Kind = PointGeometry::Kind;

Kind geometry_kind(const Discretisation& problem) {
  if (problem.form.kind == Form::Kind::elasticity) return Kind::inverse;
  return computes_metric(problem.space.mesh().list().geometry_degree, problem.rule.size())
             ? Kind::map
             : Kind::metric;
}

/// The metrics leave out Poisson's coefficient.
int scaled_derivatives(const Form& form, int dim) {
  return form.kind == Form::Kind::poisson && !form.mu.is(1) ? dim : 0;
}

}  // namespace

QuadratureOperator::QuadratureOperator(const Discretisation& problem, kernels::SweepPath path)
    : space_(&problem.space),
      restriction_(&space_->restriction()),
      form_(problem.form),
      rule_(problem.rule),
      gradient_(*space_, problem.rule.points, path),
      geometry_(space_->mesh(), problem.rule, geometry_kind(problem)),
      mu_(space_->mesh(), rule_, form_.mu),
      lambda_(space_->mesh(), rule_, form_.lambda) {
  assert(!space_->element().piola);
  if (!form_.reaction.is(0))
    reaction_.emplace(space_->mesh(), rule_, form_.reaction, PointValues::Times::measure);
}

void QuadratureOperator::apply(ConstSpan x, Span y) const {
  restriction_->assemble({restriction_, x}, y, [&](Index batch) {
    double* tensors = thread_scratch(restriction_->batch_size() + workspace_size());
    restriction_->gather(batch, x, tensors);
    apply_to_batch(batch, tensors, tensors + restriction_->batch_size());
    return tensors;
  });
}

void QuadratureOperator::apply_to_batch(Index batch, double* tensors, double* workspace) const {
  const int dim = space_->dim();
  const Index points = power(rule_.size(), 2);
  const int scaled = scaled_derivatives(form_, dim);
  const auto at_plane = [&](int k, double* const* gradients) {
    if (geometry_.kind() == Kind::map) {
      kernels::apply_mapped_metric(dim, space_->mesh().list().geometry_degree, rule_, k,
                                   geometry_.plane(batch, 0), gradients);
    } else if (geometry_.kind() == Kind::metric) {
      kernels::apply_metric(dim, points, geometry_.plane(batch, k), gradients);
    } else {
      kernels::apply_stress(dim, points, geometry_.plane(batch, k), mu_.plane(batch, k),
                            lambda_.plane(batch, k), gradients);
    }
    for (int a = 0; a < scaled; ++a)
      kernels::multiply_points(points, mu_.plane(batch, k), gradients[a], gradients[a]);
  };
  gradient_.run<FieldGradient::Pass::both>(tensors, workspace, at_plane,
                                           reaction_ ? reaction_->plane(batch, 0).first : nullptr);
}

Work QuadratureOperator::work() const {
  const int dim = space_->dim();
  const int q = rule_.size();
  double plane =
      q * q *
      (geometry_.kind() == Kind::metric ? kernels::metric_flops(dim) : kernels::stress_flops(dim));
  if (geometry_.kind() == Kind::map)
    plane = kernels::mapped_metric_flops(dim, space_->mesh().list().geometry_degree, q);
  plane += q * q * (scaled_derivatives(form_, dim) + (reaction_ ? 2 * form_.components(dim) : 0));
  const double cell = gradient_.flops() + plane * power(q, dim - 2);
  return restriction_->gather_work() + restriction_->assemble_work() +
         Work{cell * static_cast<double>(space_->mesh().cells()),
              geometry_.bytes() + mu_.bytes() + lambda_.bytes() +
                  (reaction_ ? reaction_->bytes() : 0)};
}

Description QuadratureOperator::describe() const {
  return {fmt::format("sum factorisation, {} points per direction, {} kernels", rule_.size(),
                      gradient_.fixed_size() ? "fixed-size" : "general")};
}

}  // namespace fdmstar
