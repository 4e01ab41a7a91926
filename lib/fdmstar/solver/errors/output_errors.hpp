#pragma once

#include <optional>
#include <string>

#include "fdmstar/problem/field_norms.hpp"
#include "fdmstar/solver/system.hpp"

namespace fdmstar {

/// The most by which an error in u or in the flux, relative to that field, can exceed the relative
/// error in the energy norm. Empty unless the body is of one material and firmly held.
std::optional<double> amplification_of_errors(const Domain& domain, const Plan& plan);

/// What a pass of iterative refinement added to the iterate, and the factor by which it is known to
/// have reduced the residual of every mode. `change` is empty if there was no whole pass.
struct RefinementStep {
  Workspace::Loan change;
  double reduction = 1;
};

/// The errors of an iterate in what users read: u, the flux and the pressure, each in each
/// material and relative to its own root mean square there. All processes make each call.
class OutputErrors {
 public:
  /// `tolerance` is the relative error at which an output needs no more work.
  OutputErrors(const PreconditionedSystem& system, const RightHandSide& right, Workspace workspace,
               double tolerance);

  /// Measures the iterate x, and bounds its errors by those of M r / s, where s is the smallest
  /// eigenvalue of M A. The last step bounds them too.
  void inspect(ConstSpan x, ConstSpan residual, double smallest_eigenvalue,
               const RefinementStep& last_step);

  /// The factor by which the iteration's error must still fall. Empty if it need not, or if the
  /// last correction showed that rounding has stopped it.
  std::optional<double> needed_reduction() const;

  /// Sets the rounding errors to a worst case that costs nothing to find. Returns whether even that
  /// is far below the tolerance.
  bool rule_out_rounding();
  /// A load as large as the rounding errors in the residual, with the signs that do most harm.
  /// `of_matrices` says that the operator is made of rounded matrices, whose errors grow with u.
  Workspace::Loan rounding_load(bool of_matrices) const;
  /// Sets the rounding errors from a bound on the response to that load, or from the response.
  void bound_rounding(ConstSpan load);
  void measure_rounding(ConstSpan response);
  bool rounding_is_harmless() const;

  /// Whether the flux is zero in every material, to within the rounding of u and of the loads.
  bool flux_vanishes() const;

  /// The largest change of u, relative to u, that this change of the load would make.
  double effect_on_u(ConstSpan load) const;

  struct Worst {
    double error;
    OutputField field;
    Index material;
    /// Such as "the flux in the material of element 7".
    std::string output;
  };
  Worst worst() const;

 private:
  /// One field in one material. The numbers are root mean squares.
  struct Output {
    Index material;
    OutputField field;
    double size = 0;
    /// Whether Dirichlet values show that it is not zero.
    bool is_prescribed = false;
    double iteration_error = 0;
    double rounding_error = 0;
    /// For a pressure, the largest rounding error in any material, since that spreads.
    double noise_nearby = 0;
    /// By the last correction, and by the one before.
    double change = HUGE_VAL;
    double earlier_change = HUGE_VAL;

    double error() const { return iteration_error + rounding_error; }
  };

  std::vector<ByField> norms_of(ConstSpan u) const;
  void find_natural_sizes();
  void find_prescribed();
  double bound(const Output& output, const std::vector<ByField>& of_preconditioned) const;
  std::vector<ByField> with_rounding_of_coefficients(ConstSpan error) const;
  bool looks_like_zero(const Output& output) const;
  double relative_error(const Output& output) const;

  const PreconditionedSystem* system_;
  const RightHandSide* right_;
  Workspace workspace_;
  double tolerance_;
  FieldNorms norms_;
  std::vector<Output> outputs_;
  double smallest_eigenvalue_ = 1;
  /// Each field's largest size in a material, the size that the other fields and the loads would
  /// give it, and whether it looks like zero in all materials.
  ByField largest_{};
  ByField natural_{};
  std::array<bool, output_fields> vanishes_{};
  /// The whole solution with its norms by cell, and M r.
  Workspace::Loan u_;
  std::vector<ByField> in_cells_;
  Workspace::Loan preconditioned_;
  /// The solution without the offset, if the flux is taken from that.
  Workspace::Loan strained_;
};

}  // namespace fdmstar
