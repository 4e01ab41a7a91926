#pragma once

#include <memory>
#include "fdmstar/linalg/sparse_operators.hpp"
#include "fdmstar/space/space.hpp"

namespace fdmstar {

/// P C P' on the interface of a continuous space, with P the prolongation from Q1 and C its solver.
/// A sparse P on the interface is cheaper than the transfers through the cells.
class InterfaceCoarseLevel {
 public:
  InterfaceCoarseLevel(const Space& fine, const Space& q1,
                       std::shared_ptr<const LinearOperator> solver);

  /// Solves with the interface entries of r, and keeps the result for `add_to`.
  void solve(ConstSpan r) const;
  void add_to(Span x) const;

  const LinearOperator& solver() const { return *solver_; }
  Work work() const {
    return 2 * prolongation_.work() + solver_->work() + vector_work(std::ssize(correction_), 2, 3);
  }

  /// The memory that one will take.
  static double bytes(const Space& fine);

 private:
  Index first_;
  std::shared_ptr<const LinearOperator> solver_;
  SparseCoupling prolongation_;
  mutable Vector coarse_b_, coarse_x_, correction_;
};

}  // namespace fdmstar
