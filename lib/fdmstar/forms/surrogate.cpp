#include "fdmstar/forms/surrogate.hpp"

#include <cassert>
#include <cstring>

#include "fdmstar/forms/cartesian.hpp"
#include "fdmstar/forms/form_at_points.hpp"
#include "fdmstar/forms/penalty.hpp"
#include "fdmstar/mesh/cell_lengths.hpp"
#include "fdmstar/mesh/distribute.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {

void Surrogate::take_means(const Discretisation& problem) {
  const Form& form = problem.form;
  const int dim = space_->dim();
  const Index components = space_->element().component_count();
  const Batches& batches = space_->batches();
  const Rule rule = space_->mesh().cartesian() && form.cellwise() ? gauss_rule(1) : problem.rule;
  means_.resize(batches.count() * batches.lanes);
  mu_.resize(means_.size() * components);
  PerThread<FormAtPoints> forms;
  const auto add = [&](const BatchGeometry& geometry, Index batch, int) {
    FormAtPoints& at = forms.local();
    at.evaluate(form, geometry);
    const auto mean = [&](auto integrand) {
      std::array<double, kernels::max_lanes> sums{};
      for (Index first = 0; first < geometry.size(); first += batches.lanes) {
#pragma omp simd
        for (Index l = 0; l < batches.lanes; ++l) sums[l] += integrand(first + l);
      }
      for (double& sum : sums) sum /= reference::corners(dim);
      return sums;
    };
    const auto measure = mean([&](Index k) { return geometry.measure()[k]; });
    const auto mu = mean([&](Index k) { return at.mu[k]; });
    const auto mass = mean([&](Index k) { return at.reaction[k]; });
    for (Index l = 0; l < batches.lanes; ++l) {
      Means& sums = means_[batches.first(batch) + l];
      sums = {sums.measure + measure[l], sums.mu + mu[l], sums.mass + mass[l]};
    }
    for (int e = 0; e < dim * dim; ++e) {
      const double* slope = geometry.inverse(e / dim, e % dim);
      const auto of_mu = mean([&](Index k) { return at.mu[k] * slope[k] * slope[k]; });
      const auto of_lambda =
          components == 1 ? of_mu
                          : mean([&](Index k) { return at.lambda[k] * slope[k] * slope[k]; });
      for (Index l = 0; l < batches.lanes; ++l) {
        for (int c = 0; c < components; ++c) {
          mu_[(batches.first(batch) + l) * components + c][e / dim] +=
              form.diagonal_coefficient(c, e % dim, of_mu[l], of_lambda[l]);
        }
      }
    }
  };
  for_each_plane(space_->mesh(), {rule, rule, rule}, positions_for(form), add);
}

Surrogate::Surrogate(const Discretisation& problem, SurrogateKind kind)
    : space_(&problem.space), has_mass_(!problem.form.reaction.is(0)) {
  take_means(problem);
  if (kind != SurrogateKind::mean)
    use_boxes(box_half_lengths(space_->mesh(), kind == SurrogateKind::fischer
                                                   ? LengthRule::separation
                                                   : LengthRule::arc_length));
  fetch_ghosts();
  if (!space_->element().continuous()) penalties_ = facet_penalties(problem);
}

void Surrogate::fetch_ghosts() {
  const Mesh& mesh = space_->mesh();
  if (mesh.list().homes.empty()) return;
  const Index components = space_->element().component_count();
  const Index width = 3 * (components + 1);
  Vector values(mesh.list().cells() * width);
  for (Index cell = 0; cell < mesh.cells(); ++cell) {
    std::memcpy(&values[cell * width], &means_[cell], sizeof(Means));
    std::memcpy(&values[cell * width + 3], &mu_[cell * components], components * sizeof(Point));
  }
  fetch_ghost_cells(mesh, width, values);
  means_.resize(mesh.list().cells());
  mu_.resize(means_.size() * components);
  for (Index cell = mesh.cells(); cell < mesh.list().cells(); ++cell) {
    const double* from = &values[cell * width];
    means_[cell] = {from[0], from[1], from[2]};
    std::memcpy(&mu_[cell * components], from + 3, components * sizeof(Point));
  }
}

void Surrogate::use_boxes(const std::vector<Point>& half_lengths) {
  assert(space_->element().component_count() == 1);
  for (std::size_t cell = 0; cell < half_lengths.size(); ++cell) {
    const Point& half = half_lengths[cell];
    for (int a = 0; a < space_->dim(); ++a)
      mu_[cell][a] = means_[cell].mu / means_[cell].measure * half[0] * half[1] * half[2] /
                     (half[a] * half[a]);
  }
}

std::unique_ptr<LinearOperator> Surrogate::make_operator() const {
  std::vector<KroneckerTerm> terms;
  for (int c = 0; c < space_->element().component_count(); ++c) {
    for (int a = 0; a < space_->dim(); ++a) {
      terms.push_back(cell_integral(*space_, {c, a}, *space_, {c, a}, 1));
      terms.back().weight = [this, c, a](Index cell) { return mu(cell, c)[a]; };
    }
    terms.push_back(cell_integral(*space_, {c}, *space_, {c}, 1));
    terms.back().weight = [this](Index cell) { return means_[cell].mass; };
  }
  return std::make_unique<CartesianOperator>(*space_, terms);
}

}  // namespace fdmstar
