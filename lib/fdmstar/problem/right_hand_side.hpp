#pragma once

#include "fdmstar/linalg/null_space.hpp"
#include "fdmstar/problem/domain.hpp"

namespace fdmstar {

/// The constants of the domain's floating parts, in a space on its finest mesh.
NullSpace make_null_space(const Domain& domain, const Discretisation& problem);

/// The solution is u = x + g + offset, where A x = b, and g has the Dirichlet values that the
/// offset leaves.
class RightSide {
 public:
  /// Whether to split off the domain's offset. Without it, x is zero on the Dirichlet boundary and
  /// equal to u elsewhere.
  enum class Shift { none, by_offset };

  /// `system` is the operator of `problem`, or the saddle point that has it and `pressure`.
  /// The domain, the problem and the null space must outlive the result.
  RightSide(const Domain& domain, const Discretisation& problem, const LinearOperator& system,
            const NullSpace& null_space, const Space* pressure = nullptr,
            Shift shift = Shift::none);

  const Vector& b() const { return b_; }
  const std::vector<std::string>& warnings() const { return warnings_; }
  bool has_lifting() const { return !lifting_.empty(); }
  bool has_offset() const { return offset_ != nullptr; }

  /// u += g, and u += offset.
  void add_lifting(Span u) const;
  void add_offset(Span u) const;

  /// r = b - A x, given u = x + g. It is formed from u, so the large terms in b and A x that cancel
  /// next to thin cells never arise.
  void residual(const LinearOperator& system, ConstSpan u, Span r) const;

  /// Makes u of x, and returns the work of the loads on it.
  double finish(Span x) const;

 private:
  void lift(const Model& model);
  void subtract_reaction_of_offset();
  void zero_constrained(Span r) const;
  void balance();

  const Discretisation* problem_;
  const NullSpace* null_space_;
  /// The constant, if it can be added to the pressure.
  NullSpace pressure_null_space_;
  const Offset* offset_ = nullptr;
  Vector b_;
  /// These two are empty if there are no Dirichlet values; g is also empty if it is 0.
  Vector lifting_;
  Vector loads_;
  /// The loads minus A offset, if that is not zero.
  Vector shifted_loads_;
  std::vector<std::string> warnings_;
};

}  // namespace fdmstar
