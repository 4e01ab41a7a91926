#include "fdmstar/forms/operators/quadrature_operator.hpp"

#include <fmt/format.h>

#include <cassert>

#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/space/restriction.hpp"

namespace fdmstar {

QuadratureOperator::QuadratureOperator(const Discretisation& problem, kernels::SweepPath path)
    : problem_(problem),
      restriction_(&problem.space.restriction()),
      gradient_(problem.space, problem.rule.points, path),
      mu_(problem.space.mesh(), problem.rule, problem.form.mu, problem.space.dim() - 2) {
  const Mesh& mesh = problem.space.mesh();
  assert(!problem.space.element().piola);
  const Basis& basis = problem.space.element().components[0].basis(0);
  if (basis.kind() == BasisKind::fdm) box_kernels_ = kernels::box_kernels(boxes_.emplace(basis).n);
  if (problem.form.kind == Form::Kind::elasticity)
    lambda_.emplace(mesh, problem.rule, problem.form.lambda, mesh.dim() - 2);
  if (problem.form.robin) robin_.emplace(problem);
  prepare<double>();
  if (!problem.form.reaction.is(0) && !has_only_boxes())
    reaction_.emplace(mesh, problem.rule, problem.form.reaction);
  if (problem.mixed_precision) prepare<float>();
}

template <class T>
void QuadratureOperator::prepare() const {
  if (geometries_.get<T>()) return;
  geometries_.get<T>().emplace(problem_);
  restriction_->prepare<T>();
  mu_.prepare<T>();
  if (lambda_) lambda_->prepare<T>();
  if (reaction_) reaction_->prepare<T>();
  if (robin_) robin_->prepare<T>();
}

template <class T, class InCells>
T* QuadratureOperator::with_robin(Index batch, T* tensors, T* workspace, InCells in_cells) const {
  if (robin_) robin_->multiply(batch, tensors, workspace);
  T* result = in_cells(workspace + robin_size<T>());
  if (robin_) robin_->add_products(batch, workspace, result);
  return result;
}

template <class T>
void QuadratureOperator::run(ConstSpanOf<T> x, SpanOf<T> y) const {
  prepare<T>();
  const Index batch_size = restriction_->batch_size<T>();
  const Index scratch_size = batch_size + workspace_size<T>();
  restriction_->assemble<T>({restriction_, x}, y, [&](Index batch) {
    T* tensors = thread_scratch<T>(scratch_size);
    restriction_->gather(batch, x, tensors);
    return apply_to_batch(batch, tensors, tensors + batch_size);
  });
}

template <class T>
void QuadratureOperator::apply_condensed(ConstSpanOf<T> x, SpanOf<T> y) const {
  prepare<T>();
  const Index batch_size = restriction_->batch_size<T>();
  fill(y.subspan(problem_.space.interior_size()), 0);
  restriction_->accumulate_shared<T>({restriction_, x}, y, [&](Index batch) {
    T* tensors = thread_scratch<T>(2 * batch_size + robin_size<T>());
    restriction_->gather_shared(batch, x, tensors);
    return with_robin(batch, tensors, tensors + batch_size, [&](T* result) {
      box_kernels_.get<T>().apply_condensed(*boxes_, problem_.space.dim(),
                                            geometry<T>().data(batch), tensors, result);
      return result;
    });
  });
}

template <class T>
Work QuadratureOperator::condensed_cost() const {
  const Space& space = problem_.space;
  return restriction_->gather_work<T>() + restriction_->assemble_work<T>() +
         vector_work<T>(space.interior_size(), 0, -2) + (robin_ ? robin_->work<T>() : Work{}) +
         vector_work<T>(space.mesh().cells(), kernels::condensed_box_flops(space.dim(), boxes_->n),
                        4);
}

template <class T>
T* QuadratureOperator::apply_to_batch(Index batch, T* tensors, T* workspace) const {
  return with_robin(batch, tensors, workspace,
                    [&](T* rest) { return apply_in_cells(batch, tensors, rest); });
}

template <class T>
T* QuadratureOperator::apply_in_cells(Index batch, T* tensors, T* workspace) const {
  using Kind = typename PointGeometry<T>::Kind;
  const int dim = problem_.space.dim();
  const PointGeometry<T>& cells = geometry<T>();
  const Kind kind = cells.batch(batch).kind;
  if (kind == Kind::box) {
    box_kernels_.get<T>().apply(*boxes_, dim, cells.data(batch), tensors, workspace);
    return workspace;
  }
  const Index points = power(problem_.rule.size(), 2);
  const auto& at_points = kernels::point_kernels(dim).get<T>();
  const auto& of_maps = kernels::map_kernels(dim).get<T>();
  T* room = workspace + gradient_.workspace_size<T>();
  const auto at_plane = [&](int k, T* const* gradients) {
    const kernels::Values<T> mu = mu_.plane<T>(batch, k);
    if (lambda_) {
      at_points.stress(points, cells.inverses(batch, k, room), mu, lambda_->plane<T>(batch, k),
                       gradients);
    } else if (kind == Kind::map) {
      of_maps.metric[cells.batch(batch).degree](cells.rule_plane(k), cells.data(batch), mu,
                                                gradients);
    } else {
      at_points.metric(points, cells.plane(batch, k), mu, gradients);
    }
  };
  gradient_.run<FieldGradient::Pass::both>(tensors, workspace, at_plane, mass<T>(batch));
  return tensors;
}

template <class T>
void QuadratureOperator::apply_with_pressure(Index batch, const T* divergence_scale,
                                             const PointValues& compliance, T* tensors,
                                             T* pressures, T* workspace) const {
  const Index points = power(problem_.rule.size(), 2);
  const auto mixed = kernels::point_kernels(problem_.space.dim()).get<T>().mixed;
  with_robin(batch, tensors, workspace, [&](T* rest) {
    T* room = rest + gradient_.workspace_size<T>();
    const auto at_plane = [&](int k, T* const* gradients) {
      mixed(points, geometry<T>().inverses(batch, k, room), mu_.plane<T>(batch, k),
            divergence_scale, compliance.plane<T>(batch, k), gradients,
            pressures + k * points * kernels::lanes<T>());
    };
    gradient_.run<FieldGradient::Pass::both>(tensors, rest, at_plane, mass<T>(batch));
    return tensors;
  });
}

template <class T>
Work QuadratureOperator::cost() const {
  if (!geometries_.get<T>()) return cost<double>();
  const int dim = problem_.space.dim();
  const int at_point = (lambda_ ? kernels::stress_flops(dim) : 0) +
                       (reaction_ ? 2 * problem_.form.components(dim) : 0);
  const double boxes = geometry<T>().box_cells();
  const double others = static_cast<double>(problem_.space.mesh().cells()) - boxes;
  const double flops = others * (gradient_.flops() + at_point * power(problem_.rule.size(), dim)) +
                       (boxes_ ? boxes * kernels::box_flops(dim, boxes_->n) : 0);
  const double bytes = mu_.bytes<T>() + (lambda_ ? lambda_->bytes<T>() : 0) +
                       (reaction_ ? reaction_->bytes<T>() : 0);
  return restriction_->gather_work<T>() + restriction_->assemble_work<T>() + geometry<T>().work() +
         Work{flops, bytes} + (robin_ ? robin_->work<T>() : Work{});
}

Description QuadratureOperator::describe() const {
  const std::string kinds =
      geometries_.of_singles ? geometry<float>().summary() : geometry<double>().summary();
  const double boxes =
      geometries_.of_singles ? geometry<float>().box_cells() : geometry<double>().box_cells();
  if (boxes == static_cast<double>(problem_.space.mesh().cells()))
    return {"exact 1D matrices on boxes"};
  return {fmt::format("sum factorisation, {} points per direction, {} kernels, {} geometry",
                      problem_.rule.size(), gradient_.fixed_size() ? "fixed-size" : "general",
                      kinds)};
}

template void QuadratureOperator::run<double>(ConstSpan, Span) const;
template void QuadratureOperator::run<float>(ConstSingleSpan, SingleSpan) const;
template Work QuadratureOperator::cost<double>() const;
template Work QuadratureOperator::cost<float>() const;

template void QuadratureOperator::apply_condensed<double>(ConstSpan, Span) const;
template void QuadratureOperator::apply_condensed<float>(ConstSingleSpan, SingleSpan) const;
template Work QuadratureOperator::condensed_cost<double>() const;
template Work QuadratureOperator::condensed_cost<float>() const;

template void QuadratureOperator::prepare<double>() const;
template void QuadratureOperator::prepare<float>() const;
template double* QuadratureOperator::apply_to_batch(Index, double*, double*) const;
template void QuadratureOperator::apply_with_pressure(Index, const double*, const PointValues&,
                                                      double*, double*, double*) const;
template void QuadratureOperator::apply_with_pressure(Index, const float*, const PointValues&,
                                                      float*, float*, float*) const;

}  // namespace fdmstar
