#include "fdmstar/forms/point_values.hpp"

#include "fdmstar/forms/batch_geometry.hpp"

namespace fdmstar {

PointValues::PointValues(const Mesh& mesh, const Rule& rule, const Coefficient& coefficient,
                         Times times) {
  const Batches batches(mesh.cells());
  if (times == Times::one && coefficient.cellwise()) {
    batch_step_ = coefficient.uniform() ? 0 : batches.lanes;
    values_.resize(batches.lanes + (batches.count() - 1) * batch_step_);
    for (Index k = 0; k < std::ssize(values_); ++k)
      values_[k] = coefficient({}, mesh.list().origin(batches.cell(0, k)).cell);
    return;
  }
  point_step_ = batches.lanes;
  plane_step_ = power(rule.size(), 2) * batches.lanes;
  batch_step_ = power(rule.size(), mesh.dim()) * batches.lanes;
  values_.resize(batches.count() * batch_step_);
  for_each_plane(mesh, {rule, rule, rule}, BatchGeometry::Positions::inside,
                 [&](const BatchGeometry& geometry, Index batch, int plane) {
                   double* out = &values_[batch * batch_step_ + plane * plane_step_];
                   geometry.write_values(coefficient, out);
                   if (times == Times::measure) {
                     for (Index k = 0; k < geometry.size(); ++k) out[k] *= geometry.measure()[k];
                   }
                 });
}

}  // namespace fdmstar
