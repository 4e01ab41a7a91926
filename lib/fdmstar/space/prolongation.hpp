#pragma once

#include <vector>

#include "fdmstar/kernels/contract.hpp"
#include "fdmstar/space/restriction.hpp"

namespace fdmstar {

/// The embedding of one space in another on the same mesh: a lower degree, more continuity, or
/// just another basis.
class Prolongation final : public Coupling {
 public:
  Prolongation(const Space& coarse, const Space& fine);

  void apply(ConstSpan x, Span y) const override;
  void apply_transpose(ConstSpan y, Span x) const override;
  Work work() const override;

 private:
  /// One side of the transfer, with the products that lead to it.
  struct Side {
    const Space* space;
    const Restriction* restriction;
    std::vector<kernels::TensorProduct> products;
  };

  static void transfer(const Side& from, const Side& to, ConstSpan x, Span y);

  Restriction interpolation_;
  Side coarse_;
  Side fine_;
};

}  // namespace fdmstar
