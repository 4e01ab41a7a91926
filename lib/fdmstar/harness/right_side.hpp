#pragma once

#include "fdmstar/harness/domain.hpp"
#include "fdmstar/solve/null_space.hpp"

namespace fdmstar {

/// The constants of the domain's floating parts, in a space on its finest mesh.
NullSpace make_null_space(const Domain& domain, const Discretisation& problem);

/// The solution is u = x + g, where A x = b and g has the Dirichlet values.
class RightSide {
 public:
  /// `system` is the operator of `problem`, or the saddle point that has it and `pressure`.
  RightSide(const Domain& domain, const Discretisation& problem, const LinearOperator& system,
            const NullSpace& null_space, const Space* pressure = nullptr);

  const Vector& b() const { return b_; }
  const std::vector<std::string>& warnings() const { return warnings_; }

  /// Makes u of x, and returns the work of the loads on it.
  double finish(Span x) const;

 private:
  void balance(const NullSpace& null_space);
  void balance_flux(const Space& pressure, const Rule& rule);

  const Space* space_;
  Vector b_;
  /// These two are empty if g is 0.
  Vector lifting_;
  Vector loads_;
  std::vector<std::string> warnings_;
};

}  // namespace fdmstar
