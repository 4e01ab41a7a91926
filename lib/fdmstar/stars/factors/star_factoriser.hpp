#pragma once

#include <functional>
#include <vector>

#include "fdmstar/kernels/stars/panels.hpp"
#include "fdmstar/linalg/linear_operator.hpp"
#include "fdmstar/stars/patches/star.hpp"

namespace fdmstar {

/// Applies the factors of one shape of star. It needs nothing of what made them.
struct StarSolver {
  Index unknowns = 0;
  /// The doubles of one factor, and the flops of one solve with it.
  Index entries = 0;
  double flops = 0;
  /// Solves in place for x, each of whose rows is that many SIMD vectors wide. The rows past the
  /// unknowns, up to `rows`, are workspace.
  std::function<void(const double* factor, int vectors, double* x)> solve;
  Index rows = 0;
  /// The same for a factor that was rounded to single precision, where that is possible.
  std::function<void(const float* factor, int vectors, double* x)> solve_single = {};
  /// And with x in single precision too, whose rows have the lanes of two vectors of doubles.
  std::function<void(const float* factor, float* x)> solve_in_single = {};
};

/// Triangular solves with factors of this pattern.
StarSolver panel_solver(kernels::PanelPattern pattern);

/// Makes the factors of one shape of star. Threads may use it at the same time.
class StarFactoriser : Pinned {
 public:
  virtual ~StarFactoriser() = default;

  /// The unknowns in the solver's order.
  virtual const std::vector<StarMode>& modes() const = 0;
  virtual const StarSolver& solver() const = 0;

  /// The numbers that decide a star's factor.
  virtual std::vector<double> data(const Star& star) const = 0;
  virtual void factorise(ConstSpan data, double* factor) const = 0;

  /// The flops of one call of factorise, and what it allocates.
  virtual double flops() const = 0;
  virtual double workspace_bytes() const = 0;
};

}  // namespace fdmstar
