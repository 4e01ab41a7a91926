#include "fdmstar/forms/surrogate.hpp"

#include <cassert>
#include <cstring>
#include <numeric>

#include "fdmstar/forms/form_at_points.hpp"
#include "fdmstar/forms/operators/cartesian.hpp"
#include "fdmstar/forms/penalty.hpp"
#include "fdmstar/mesh/cell_lengths.hpp"
#include "fdmstar/mesh/distribute.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {

namespace {

/// In each lane, one plane's part of the mean of integrand(k) over the reference cell.
template <class Integrand>
std::array<double, kernels::max_lanes> lane_means(const BatchGeometry& geometry, int dim,
                                                  Integrand integrand) {
  const Index lanes = kernels::lanes();
  std::array<double, kernels::max_lanes> sums{};
  for (Index first = 0; first < geometry.size(); first += lanes) {
#pragma omp simd
    for (Index l = 0; l < lanes; ++l) sums[l] += integrand(first + l);
  }
  for (double& sum : sums) sum /= reference::corners(dim);
  return sums;
}

}  // namespace

/// The surrogate keeps what couples a component with itself along one reference axis.
void Surrogate::add_means(const BlockEntry& entry, const BatchGeometry& geometry, FormAtPoints& at,
                          Index batch) {
  const int dim = space_->dim();
  const Index components = space_->element().component_count();
  const Batches& batches = space_->batches();
  const int c = entry.test.component;
  if (entry.trial.component != c || (entry.test.is_value() && c > 0)) return;
  const double* weight = at.of(entry);
  if (entry.test.is_value()) {
    const auto mass = lane_means(geometry, dim, [&](Index k) { return weight[k]; });
    for (Index l = 0; l < batches.lanes; ++l) means_[batches.first(batch) + l].mass += mass[l];
    return;
  }
  for (int a = 0; a < dim; ++a) {
    const double* first = geometry.inverse(a, entry.test.axis);
    const double* second = geometry.inverse(a, entry.trial.axis);
    const auto along =
        lane_means(geometry, dim, [&](Index k) { return weight[k] * first[k] * second[k]; });
    for (Index l = 0; l < batches.lanes; ++l)
      mu_[(batches.first(batch) + l) * components + c][a] += along[l];
  }
}

void Surrogate::take_means(const Discretisation& problem) {
  const Form& form = problem.form;
  const int dim = space_->dim();
  const Index components = space_->element().component_count();
  const Batches& batches = space_->batches();
  const Rule rule = space_->mesh().cartesian() && form.cellwise() ? gauss_rule(1) : problem.rule;
  means_.resize(batches.count() * batches.lanes);
  mu_.resize(means_.size() * components);
  const std::vector<BlockEntry> block = form.block(dim);
  PerThread<FormAtPoints> forms;
  const auto add = [&](const BatchGeometry& geometry, Index batch, int) {
    FormAtPoints& at = forms.local();
    at.evaluate(form, geometry);
    const auto mean = [&](auto integrand) { return lane_means(geometry, dim, integrand); };
    const auto measure = mean([&](Index k) { return geometry.measure()[k]; });
    const auto mu = mean([&, values = at.coefficient(0)](Index k) { return values[k]; });
    Means* sums = &means_[batches.first(batch)];
    for (Index l = 0; l < batches.lanes; ++l) {
      sums[l].measure += measure[l];
      sums[l].mu += mu[l];
    }
    for (const BlockEntry& entry : block) add_means(entry, geometry, at, batch);
  };
  for_each_plane(space_->mesh(), {rule, rule, rule}, needs_of(form), add);
}

void Surrogate::take_robin(const Discretisation& problem) {
  robin_.resize(space_->mesh().list().cells());
  for (const auto& [at, weights] : problem.form.robin.facets_of(space_->mesh(), problem.rule))
    robin_[at.cell][at.facet] = std::accumulate(weights.begin(), weights.end(), 0.0) /
                                reference::corners(space_->dim() - 1);
}

void Surrogate::measure_anisotropy(Discretisation problem) {
  problem.form.anisotropy = {};
  problem.form.robin = {};
  const Surrogate isotropic(problem);
  anisotropy_.assign(space_->mesh().cells(), {1, 1, 1});
  for (Index cell = 0; cell < space_->mesh().cells(); ++cell) {
    for (int a = 0; a < space_->dim(); ++a)
      anisotropy_[cell][a] = mu(cell, 0)[a] / isotropic.mu(cell, 0)[a];
  }
}

Surrogate::Surrogate(const Discretisation& problem, SurrogateKind kind)
    : space_(&problem.space),
      has_mass_(!problem.form.reaction.is(0)),
      has_tensor_(problem.form.anisotropy) {
  take_means(problem);
  if (problem.form.robin) take_robin(problem);
  const bool of_boxes = kind == SurrogateKind::fischer || kind == SurrogateKind::witte;
  if (of_boxes && problem.form.anisotropy) measure_anisotropy(problem);
  if (of_boxes)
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
  for (Index cell = 0; cell < space_->mesh().cells(); ++cell) {
    const Point& half = half_lengths[cell];
    for (int a = 0; a < space_->dim(); ++a)
      mu_[cell][a] = anisotropy(cell)[a] * means_[cell].mu / means_[cell].measure * half[0] *
                     half[1] * half[2] / (half[a] * half[a]);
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
