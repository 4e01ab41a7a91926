#include "fdmstar/solver/errors/error_estimator.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include "fdmstar/forms/operators/general_operator.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/vector_ranges.hpp"

namespace fdmstar {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// The entries of u on the free unknowns, with random signs.
void write_noise(const Space& space, ConstSpan u, Span noise) {
  vector_ranges(space.owned_size(), [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) noise[i] = std::copysign(u[i], uniform_noise(i));
  });
}

}  // namespace

double error_tolerance(double rtol) { return std::min(100 * rtol, std::sqrt(rtol)); }

ErrorEstimator::ErrorEstimator(const PreconditionedSystem& system, const RightHandSide& right,
                               MemoryBudget& budget, Profile& profile, Workspace workspace,
                               bool many_solves)
    : system_(&system),
      right_(&right),
      budget_(&budget),
      profile_(&profile),
      workspace_(std::move(workspace)) {
  if (many_solves && !system.plan().is_saddle_point()) largest_diagonal_ = bound_on_diagonal();
}

/// Entry i of A times random signs is A_ii, give or take the rest of its row.
double ErrorEstimator::bound_on_diagonal() const {
  constexpr double margin = 10;
  auto signs = workspace_.zeros(matrix().size());
  auto product = workspace_.zeros(matrix().size());
  fill(product, 1);
  write_noise(system_->space(), product, signs);
  matrix().apply(signs, product);
  return margin * largest_entry(system_->communicator(), product);
}

ErrorEstimator::Sizes ErrorEstimator::inspect(ConstSpan x, Span residual) {
  Workspace::Loan lifted;
  if (right_->has_lifting()) {
    lifted = workspace_.copy_of(x);
    right_->add_lifting(lifted);
  }
  const ConstSpan u = right_->has_lifting() ? lifted : x;
  const double square = energy(x, u);
  const double solution = std::sqrt(std::abs(square + right_->offset_energy(u)));
  const double variation =
      std::sqrt(system_->discretisation().form.robin ? energy_inside(u) : square);
  const double of_loads = rounding_of_loads(u, square);
  const auto sizes_for = [&](double noise, double noise_with_offset) {
    // A few roundings of each coefficient, and of the norms.
    const double of_coefficients = 4 * epsilon * (std::sqrt(noise_with_offset) + solution);
    return Sizes{solution, std::min(solution, variation),
                 rounding_of_matrices(noise, variation) + of_coefficients + of_loads};
  };

  if (largest_diagonal_) {
    const double size = norm(system_->communicator(), u);
    const Sizes at_most = sizes_for(*largest_diagonal_ * size * size,
                                    *largest_diagonal_ * std::pow(size + right_->offset_norm(), 2));
    if (at_most.rounding <= system_->plan().rtol * at_most.variation) {
      right_->residual(matrix(), u, residual);
      return at_most;
    }
  }

  const double noise = energy_of_noise(u);
  const double from_matrices = rounding_of_matrices(noise, variation);
  if (from_matrices > error_tolerance(system_->plan().rtol) * variation &&
      from_matrices > 100 * epsilon * std::sqrt(noise))
    use_accurate_matrix();
  right_->residual(matrix(), u, residual);
  if (!right_->has_offset()) return sizes_for(noise, noise);
  auto whole = workspace_.copy_of(u);
  right_->add_offset(whole);
  return sizes_for(noise, std::max(noise, energy_of_noise(whole)));
}

/// An operator made of rounded matrices does not map rigid motions to exactly 0. That error acts
/// like a load, and its effect grows with the square of |u| over the strain.
double ErrorEstimator::rounding_of_matrices(double noise, double variation) const {
  return !rounds_matrices() || noise == 0 ? 0 : epsilon * noise / variation;
}

bool ErrorEstimator::rounds_matrices() const {
  return !accurate_matrix_ && (system_->discretisation().by_kronecker_products() ||
                               system_->plan().element != ElementFamily::continuous);
}

bool ErrorEstimator::use_accurate_matrix() {
  accurate_matrix_ = system_->make_matrix_by_quadrature(*budget_, *profile_);
  return accurate_matrix_ != nullptr;
}

/// In H(curl) and H(div), rounding perturbs the load f by about epsilon |f|, partly in the kernel
/// of d, where the operator is only c. The residual is formed from the rounded load, so it cannot
/// show the resulting error, whose energy norm is about epsilon |f / sqrt(c)|.
/// By Cauchy-Schwarz, |f / sqrt(c)| >= (f, v) / |sqrt(c) v| for any v, and two are tried. v = u
/// adapts to graded cells and a varying c, but gives too small a bound once u is mostly error.
/// Taking the load vector as the coefficients of v covers that case.
/// The growth with the degree is empirical: on Cartesian cells in 2D and 3D, errors against exact
/// solutions follow (p + 1)^1.5.
double ErrorEstimator::rounding_of_loads(ConstSpan u, double mass_energy) const {
  if (!system_->plan().is_de_rham()) return 0;
  const ConstSpan loads = right_->loads();
  const auto bound_from = [&](ConstSpan v, double square) {
    return square > 0 ? std::abs(dot(system_->communicator(), loads, v)) / std::sqrt(square) : 0;
  };
  const double growth = std::max(1.0, std::pow(system_->plan().degree + 1, 1.5) / 16);
  return growth * epsilon *
         std::max(bound_from(u, mass_energy), bound_from(loads, system_->mass_energy(loads)));
}

/// Of u, which is x with the lifting.
double ErrorEstimator::energy(ConstSpan x, ConstSpan u) const {
  if (system_->plan().is_de_rham()) return system_->mass_energy(u);
  if (!system_->plan().is_saddle_point()) {
    if (const auto quick = right_->quick_energy(x)) return *quick;
  }
  const bool has_boundary_values = right_->has_lifting() || right_->has_offset();
  return system_->pressure_energy(u, workspace_) +
         (has_boundary_values ? strain_energy(system_->discretisation(), u)
                              : system_->displacement_energy(u, workspace_));
}

/// Without the Robin term, which dwarfs the rest if H is large.
double ErrorEstimator::energy_inside(ConstSpan u) const {
  Discretisation inside = system_->discretisation();
  inside.form.robin = {};
  return strain_energy(inside, u) + system_->pressure_energy(u, workspace_);
}

/// The energy of u times random signs, which is about the sum of A_ii u_i^2.
double ErrorEstimator::energy_of_noise(ConstSpan u) const {
  auto noise = workspace_.zeros(std::ssize(u));
  write_noise(system_->space(), u, noise);
  return system_->rough_energy(noise, workspace_);
}

double ErrorEstimator::preconditioned_norm(ConstSpan r) const {
  return std::sqrt(system_->preconditioned_square(r, workspace_));
}

double ErrorEstimator::energy_norm(ConstSpan dx) const {
  return std::sqrt(system_->displacement_energy(dx, workspace_) +
                   system_->pressure_energy(dx, workspace_));
}

}  // namespace fdmstar
