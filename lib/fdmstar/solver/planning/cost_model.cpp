#include "fdmstar/solver/planning/cost_model.hpp"

#include <cmath>
#include "fdmstar/external/cholesky.hpp"
#include "fdmstar/linalg/sparse_matrix.hpp"

namespace fdmstar {
namespace {

// Nanoseconds. docs/presets.md says how they were measured.
constexpr double per_quadrature_point = 8;
constexpr double per_dense_flop = 0.07;
/// To factorise, and then for each solve.
constexpr Cost per_entry_of_mumps{.set_up = 200, .iteration = 4};
constexpr Cost per_unknown_of_mumps{.set_up = 10'000, .iteration = 600};
constexpr Cost per_entry_of_a_patch{.set_up = 30, .iteration = 3.5, .bytes = 20};
constexpr Cost per_unknown_of_stars{.set_up = 600, .iteration = 22};
constexpr Cost per_unknown_of_merged_stars{.set_up = 2500, .iteration = 60};
constexpr Cost per_unknown_of_low_order{.set_up = 5000, .iteration = 220, .bytes = 700};
constexpr double per_entry_of_an_interior = 2;

Cost operator*(double times, const Cost& c) {
  return {times * c.set_up, times * c.iteration, 0, times * c.bytes};
}

Cost operator+(const Cost& a, const Cost& b) {
  return {a.set_up + b.set_up, a.iteration + b.iteration, a.iterations + b.iterations,
          a.bytes + b.bytes};
}

double coefficients(const Plan& plan, double along_an_axis) {
  return plan.components() * std::pow(along_an_axis, plan.dim);
}

double shared_coefficients(const Plan& plan, int degree) {
  return coefficients(plan, degree + 1) - coefficients(plan, degree - 1);
}

SparsePattern lower_cell_graph(const Mesh& mesh) {
  std::vector<SparseEntry> entries;
  for (std::int32_t cell = 0; cell < mesh.cells(); ++cell) {
    entries.push_back({cell, cell});
    for (int facet = 0; facet < 2 * mesh.dim(); ++facet) {
      const std::int32_t other = mesh.topology().neighbour(cell, facet).cell;
      if (other > cell && other < mesh.cells()) entries.push_back({cell, other});
    }
  }
  return make_pattern(mesh.cells(), entries);
}

}  // namespace

CostModel::CostModel(const Domain& domain)
    : domain_(&domain),
      cells_(domain.communicator().sum(static_cast<double>(domain.finest().cells()))) {}

Cost CostModel::of(const Plan& plan) const {
  if (plan.method != Method::direct && plan.coarse_degree.value_or(1) == 1) return at_least(plan);
  if (!fill_) {
    const CholeskyAnalysis share(lower_cell_graph(domain_->finest()),
                                 CholeskyAnalysis::Ordering::minimum_degree,
                                 CholeskyAnalysis::Storage::automatic);
    // For n cells the entries grow like n^(4/3) in 3D, and the flops like n^2, or n^(3/2) in 2D.
    const Communicator& processes = domain_->communicator();
    fill_ = {
        processes.sum(share.entries()) * std::pow(processes.size(), plan.dim == 3 ? 1.0 / 3 : 0.1),
        processes.sum(share.flops()) * std::pow(processes.size(), plan.dim == 3 ? 1 : 0.5)};
  }
  return estimate(plan, *fill_);
}

/// With the operator, by quadrature.
double CostModel::product(const Plan& plan, int degree) const {
  return cells_ * per_quadrature_point * coefficients(plan, degree + 2);
}

Cost CostModel::condensation(const Plan& plan, int degree) const {
  const double all = coefficients(plan, degree + 1);
  const double inner = coefficients(plan, degree - 1);
  const double shared = all - inner;
  const double flops = inner * (inner * inner / 3 + inner * shared + shared * shared);
  return {.set_up = 0.75 * all * product(plan, degree) + cells_ * per_dense_flop * flops,
          .iteration = cells_ * per_entry_of_an_interior * inner * (inner / 2 + shared),
          .bytes = cells_ * sizeof(double) * (all * inner + shared * shared / 2)};
}

/// A separator of s cells has about s facets. The rest is for the facets within the smallest parts.
Cost CostModel::direct(const Plan& plan, int degree, Fill fill) const {
  const double on_a_facet = plan.components() * std::pow(degree + 0.5, plan.dim - 1);
  const double assembled = cells_ * std::pow(shared_coefficients(plan, degree), 2) / 2;
  const double entries = assembled + fill.entries * std::pow(on_a_facet, 2);
  const double flops = (fill.flops + 200 * cells_) * std::pow(on_a_facet, 3);
  const double unknowns = cells_ * (coefficients(plan, degree) - coefficients(plan, degree - 1));
  return condensation(plan, degree) + unknowns * per_unknown_of_mumps +
         Cost{.set_up = per_entry_of_mumps.set_up * assembled + per_dense_flop * flops,
              .iteration = per_entry_of_mumps.iteration * entries,
              .bytes = sizeof(double) * (3 * assembled + 1.5 * entries)};
}

/// There is about one patch for each cell, with a few more unknowns than a cell shares.
Cost CostModel::coupled(const Plan& plan) const {
  const double rows = 1.2 * shared_coefficients(plan, plan.degree);
  const double entries = cells_ * rows * rows / 2;
  return condensation(plan, plan.degree) + entries * per_entry_of_a_patch +
         Cost{.set_up = 2 * per_dense_flop * entries * rows};
}

Cost CostModel::estimate(const Plan& plan, Fill fill) const {
  const double by_quadrature = product(plan, plan.degree);
  const bool on_boxes = domain_->finest().cartesian() && domain_->model.form.cellwise();
  const double unknowns = cells_ * coefficients(plan, plan.degree);
  const double slenderness = domain_->difficulty.slenderness;
  const double low_order_iterations = on_boxes ? 40 : 60 + domain_->difficulty.shear;
  const bool quadratic = plan.coarse_degree == 2;
  Cost cost;
  switch (*plan.method) {
    case Method::incomplete_stars:
      cost = unknowns * (plan.patches == PatchKind::merged ? per_unknown_of_merged_stars
                                                           : per_unknown_of_stars);
      if (plan.surrogate == SurrogateKind::nodal) cost.iteration += by_quadrature / 2;
      cost.iterations = quadratic ? 25 + 10 * slenderness : 60 + 27 * slenderness;
      break;
    case Method::low_order:
      cost = unknowns * per_unknown_of_low_order + Cost{.iterations = low_order_iterations};
      break;
    case Method::coupled:
      cost = coupled(plan) + Cost{.iterations = 40};
      break;
    case Method::direct:
      cost =
          direct(plan, plan.degree, fill) + Cost{.iterations = plan.is_saddle_point() ? 30.0 : 3.0};
      break;
  }
  cost.iteration += (on_boxes ? 0.4 : 1) * by_quadrature;
  if (plan.cycle == Cycle::hybrid) cost.iteration *= 2;
  if (quadratic) cost = cost + direct(plan, 2, fill);
  cost.bytes /= domain_->communicator().size();
  return cost;
}

}  // namespace fdmstar
