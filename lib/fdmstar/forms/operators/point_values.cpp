#include "fdmstar/forms/operators/point_values.hpp"

#include "fdmstar/forms/geometry/batch_geometry.hpp"
#include "fdmstar/mesh/cell_shape.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

double size_to_power(const Mesh& mesh, Index cell, int exponent) {
  const double size = exponent == 0 ? 1 : cell_size(mesh.list(), cell);
  double product = 1;
  for (int k = 0; k < std::abs(exponent); ++k) product *= size;
  return exponent < 0 ? 1 / product : product;
}

}  // namespace

PointValues::PointValues(const Mesh& mesh, const Rule& rule, const Coefficient& coefficient,
                         int size_power) {
  if (!coefficient.cellwise()) {
    tabulate(mesh, rule, coefficient, size_power);
    return;
  }
  const Batches batches(mesh.cells());
  Buffer values(batches.count() * batches.lanes);
  parallel_each(std::ssize(values), 1024, [&](Index k) {
    const Index cell = batches.cell(0, k);
    const double value = coefficient({}, mesh.list().origin(cell).cell);
    values[k] = value == 0 ? 0 : value * size_to_power(mesh, cell, size_power);
  });
  values_ = {batches.count(), std::move(values)};
}

PointValues::PointValues(const Mesh& mesh, const Rule& rule, const Coefficient& coefficient) {
  tabulate(mesh, rule, coefficient, {});
}

void PointValues::tabulate(const Mesh& mesh, const Rule& rule, const Coefficient& coefficient,
                           std::optional<int> size_power) {
  const Batches batches(mesh.cells());
  plane_points_ = power(rule.size(), 2);
  const Index per_batch = power(rule.size(), mesh.dim()) * batches.lanes;
  Buffer values(batches.count() * per_batch);
  const auto write = [&](const BatchGeometry& geometry, Index batch, int plane) {
    double* out = &values[batch * per_batch + plane * geometry.size()];
    geometry.write_values(coefficient, out);
    if (!size_power) {
      for (Index k = 0; k < geometry.size(); ++k) out[k] *= geometry.measure()[k];
      return;
    }
    for (Index lane = 0; lane < batches.lanes; ++lane) {
      const double factor = size_to_power(mesh, batches.cell(batch, lane), *size_power);
      for (Index k = lane; k < geometry.size(); k += batches.lanes) out[k] *= factor;
    }
  };

  for_each_plane(mesh, {rule, rule, rule}, {{&coefficient}, {}}, write);
  values_ = {batches.count(), std::move(values)};
}

}  // namespace fdmstar
