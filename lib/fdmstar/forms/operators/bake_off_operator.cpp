#include "fdmstar/forms/operators/bake_off_operator.hpp"

#include "fdmstar/forms/geometry/batch_geometry.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/space/restriction.hpp"

namespace fdmstar {

BakeOffOperator::BakeOffOperator(const Space& space, Kind kind, const Rule& rule)
    : space_(&space),
      kind_(kind),
      tables_(space.element().components[0].basis(0), rule.points),
      sweeps_(kernels::select_sweeps(tables_)),
      gradient_(space, rule.points, kernels::SweepPath::fastest),
      planes_(power(rule.size(), space.dim() - 2)) {
  const int dim = space.dim();
  const Index lanes = kernels::lanes();
  const Index per_point = lanes * (kind == Kind::mass ? 1 : kernels::metric_size(dim));
  plane_size_ = per_point * rule.size() * rule.size();
  data_.resize(space.batches().count() * planes_ * plane_size_);
  const auto store = [&](const BatchGeometry& geometry, Index batch, int k) {
    double* out = &data_[(batch * planes_ + k) * plane_size_];
    if (kind == Kind::mass)
      return static_cast<void>(std::copy_n(geometry.measure(), plane_size_, out));
    for (int a = 0; a < dim; ++a) {
      for (int b = a; b < dim; ++b, out += lanes) geometry.write_metric(a, b, out, per_point);
    }
  };
  for_each_plane(space.mesh(), {rule, rule, rule}, BatchGeometry::Positions::without, store);
}

void BakeOffOperator::apply(ConstSpan x, Span y) const {
  const Restriction& restriction = space_->restriction();
  restriction.assemble({&restriction, x}, y, [&](Index batch) {
    double* tensors = thread_scratch(restriction.batch_size() + gradient_.workspace_size());
    restriction.gather(batch, x, tensors);
    if (kind_ == Kind::mass) {
      apply_mass(batch, tensors, tensors + restriction.batch_size());
    } else {
      apply_stiffness(batch, tensors, tensors + restriction.batch_size());
    }
    return tensors;
  });
}

void BakeOffOperator::apply_mass(Index batch, double* tensors, double* workspace) const {
  const int dim = space_->dim();
  const Index lanes = kernels::lanes();
  const Index stride = kernels::SweepTables::plane_stride(tables_.q) * lanes;
  double* values = workspace + stride;
  for (const Component& component : space_->element().components) {
    double* coefficients = tensors + component.offset * lanes;
    sweeps_.evaluate(tables_, dim, coefficients, values, nullptr, workspace);
    for (int k = 0; k < planes_; ++k)
      kernels::point_kernels(dim).of_doubles.multiply(plane_size_ / lanes, {plane(batch, k), lanes},
                                                      values + k * stride, values + k * stride);
    sweeps_.integrate(tables_, dim, values, nullptr, coefficients, workspace);
  }
}

void BakeOffOperator::apply_stiffness(Index batch, double* tensors, double* workspace) const {
  const Index dim = space_->dim();
  alignas(64) std::array<double, kernels::max_lanes> ones{};
  ones.fill(1);
  const auto metric = kernels::point_kernels(space_->dim()).of_doubles.metric;
  gradient_.run<FieldGradient::Pass::both>(
      tensors, workspace, [&](int k, double* const* gradients) {
        for (int c = 0; c < space_->element().component_count(); ++c)
          metric(power(tables_.q, 2), plane(batch, k), {ones.data(), 0}, gradients + c * dim);
      });
}

Work BakeOffOperator::work() const {
  const int dim = space_->dim();
  const double components = space_->element().component_count();
  const double points = power(tables_.q, dim);
  const double flops = kind_ == Kind::mass
                           ? components * (kernels::interpolation_flops(tables_, dim) + points)
                           : gradient_.flops() + components * points * kernels::metric_flops(dim);
  return space_->restriction().gather_work() + space_->restriction().assemble_work() +
         vector_work(space_->mesh().cells(), flops, 0) + vector_work(std::ssize(data_), 0, 1);
}

}  // namespace fdmstar
