#include "fdmstar/sparse/surrogate.hpp"

#include <cassert>

#include "fdmstar/mesh/cell_lengths.hpp"
#include "fdmstar/operators/cartesian.hpp"
#include "fdmstar/operators/penalty.hpp"
#include "fdmstar/space/batch_geometry.hpp"

namespace fdmstar {

Surrogate::Surrogate(const Discretisation& problem, SurrogateKind kind) : space_(&problem.space) {
  const int dim = space_->dim();
  const Index components = space_->element().component_count();
  const Batches& batches = space_->batches();
  const Rule rule = space_->mesh().cartesian() ? gauss_rule(1) : problem.rule;
  mu_.resize(batches.count() * batches.lanes * components);
  const auto add = [&](const BatchGeometry& geometry, Index batch, int) {
    for (int a = 0; a < dim; ++a) {
      for (int i = 0; i < dim; ++i) {
        std::array<double, kernels::max_lanes> integrals{};  // of |det J| (dxi_a / dx_i)^2
        for (Index first = 0; first < geometry.size(); first += batches.lanes) {
          const double* slope = geometry.inverse(a, i) + first;
          const double* measure = geometry.measure() + first;
#pragma omp simd
          for (Index l = 0; l < batches.lanes; ++l)
            integrals[l] += measure[l] * slope[l] * slope[l];
        }
        for (Index l = 0; l < batches.lanes; ++l) {
          for (int c = 0; c < components; ++c) {
            mu_[(batches.first(batch) + l) * components + c][a] +=
                problem.form.diagonal_coefficient(c, i) * integrals[l] / reference::corners(dim);
          }
        }
      }
    }
  };
  for_each_plane(space_->mesh(), {rule, rule, rule}, BatchGeometry::Positions::without, add);
  if (kind != SurrogateKind::mean)
    use_boxes(box_half_lengths(space_->mesh(), kind == SurrogateKind::fischer
                                                   ? LengthRule::separation
                                                   : LengthRule::arc_length));
  if (!space_->element().continuous()) penalties_ = facet_penalties(problem);
}

void Surrogate::use_boxes(const std::vector<Point>& half_lengths) {
  assert(space_->element().component_count() == 1);
  for (std::size_t cell = 0; cell < half_lengths.size(); ++cell) {
    const Point& half = half_lengths[cell];
    for (int a = 0; a < space_->dim(); ++a)
      mu_[cell][a] = half[0] * half[1] * half[2] / (half[a] * half[a]);
  }
}

std::unique_ptr<LinearOperator> Surrogate::make_operator() const {
  std::vector<KroneckerTerm> terms;
  for (int c = 0; c < space_->element().component_count(); ++c) {
    for (int a = 0; a < space_->dim(); ++a) {
      terms.push_back(cell_integral(*space_, {c, a}, *space_, {c, a}, 1));
      terms.back().weight = [this, c, a](Index cell) { return mu(cell, c)[a]; };
    }
  }
  return std::make_unique<CartesianOperator>(*space_, terms);
}

}  // namespace fdmstar
