#pragma once

#include <optional>
#include "fdmstar/solver/system.hpp"

namespace fdmstar {

/// Measures an iterate: its energy, its residual, and the error that rounding leaves in any case.
class ErrorEstimator {
 public:
  /// Energy norms at one iterate.
  struct Sizes {
    double solution;
    /// The same without the offset, if that is less.
    double variation;
    /// Of the error that rounding leaves.
    double rounding;
  };

  /// If there will be `many_solves`, it spends one product on shortening the later ones' checks.
  ErrorEstimator(const PreconditionedSystem& system, const RightHandSide& right,
                 MemoryBudget& budget, Profile& profile, Workspace workspace, bool many_solves);

  /// Recomputes the residual of x too.
  Sizes inspect(ConstSpan x, Span residual);

  /// The system's own, unless that has proved to round too coarsely.
  const LinearOperator& matrix() const {
    return accurate_matrix_ ? *accurate_matrix_ : system_->matrix();
  }

  /// Whether that matrix is made of rounded ones, and so does not map constants to exactly 0.
  bool rounds_matrices() const;
  /// Changes to one that takes the strains first, and returns whether there is such a one.
  bool use_accurate_matrix();

  /// sqrt(r' M r).
  double preconditioned_norm(ConstSpan r) const;
  /// Of a change that is zero on the Dirichlet boundary.
  double energy_norm(ConstSpan dx) const;

 private:
  double energy(ConstSpan x, ConstSpan u) const;
  double energy_inside(ConstSpan u) const;
  double energy_of_noise(ConstSpan u) const;
  double rounding_of_matrices(double noise, double variation) const;
  double rounding_of_loads(ConstSpan u, double mass_energy) const;
  double bound_on_diagonal() const;

  const PreconditionedSystem* system_;
  const RightHandSide* right_;
  MemoryBudget* budget_;
  Profile* profile_;
  Workspace workspace_;
  std::optional<double> largest_diagonal_;
  std::shared_ptr<const LinearOperator> accurate_matrix_;
};

/// The relative error in the energy norm at which a solve with this tolerance may stop.
double error_tolerance(double rtol);

}  // namespace fdmstar
