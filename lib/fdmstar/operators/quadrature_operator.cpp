#include "fdmstar/operators/quadrature_operator.hpp"

#include <fmt/core.h>

#include <cassert>

#include "fdmstar/kernels/pointwise.hpp"
#include "fdmstar/space/restriction.hpp"

namespace fdmstar {

QuadratureOperator::QuadratureOperator(const Discretisation& problem, kernels::SweepPath path)
    : space_(&problem.space),
      restriction_(&space_->restriction()),
      form_(problem.form),
      points_(problem.rule.size()),
      gradient_(*space_, problem.rule.points, path),
      geometry_(space_->mesh(), problem.rule,
                form_.kind == Form::Kind::poisson ? PointGeometry::Kind::metric
                                                  : PointGeometry::Kind::inverse) {
  assert(!space_->element().piola);
}

void QuadratureOperator::apply(ConstSpan x, Span y) const {
  const int dim = space_->dim();
  const Index points = geometry_.plane_points();
  restriction_->assemble(y, [&](Index batch) {
    double* tensors = thread_scratch(restriction_->batch_size() + gradient_.workspace_size());
    restriction_->gather(batch, x, tensors);
    const auto at_plane = [&](int k, double* const* gradients) {
      if (form_.kind == Form::Kind::poisson) {
        kernels::apply_metric(dim, points, geometry_.plane(batch, k), gradients);
      } else {
        kernels::apply_stress(dim, points, geometry_.plane(batch, k), form_.mu, form_.lambda, gradients);
      }
    };
    gradient_.run<FieldGradient::Pass::both>(tensors, tensors + restriction_->batch_size(), at_plane);
    return tensors;
  });
}

Work QuadratureOperator::work() const {
  const int dim = space_->dim();
  const double at_point =
      form_.kind == Form::Kind::poisson ? kernels::metric_flops(dim) : kernels::stress_flops(dim);
  const double cell = gradient_.flops() + at_point * power(points_, dim);
  return restriction_->gather_work() + restriction_->assemble_work() +
         Work{cell * static_cast<double>(space_->mesh().cells()), geometry_.bytes()};
}

Description QuadratureOperator::describe() const {
  return {fmt::format("sum factorisation, {} points a direction, {} kernels", points_,
                      gradient_.fixed_size() ? "fixed-size" : "general")};
}

}  // namespace fdmstar
