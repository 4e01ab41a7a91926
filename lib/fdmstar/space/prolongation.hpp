#pragma once

#include <vector>

#include "fdmstar/kernels/contract.hpp"
#include "fdmstar/space/restriction.hpp"

namespace fdmstar {

/// The embedding of one space in another on the same mesh: a lower degree, more continuity, or
/// just another basis.
class Prolongation final : public CouplingInBothPrecisions<Prolongation> {
 public:
  Prolongation(const Space& coarse, const Space& fine);

  template <class T>
  void run(ConstSpanOf<T> x, SpanOf<T> y) const;
  template <class T>
  void run_transpose(ConstSpanOf<T> y, SpanOf<T> x) const;
  template <class T>
  Work cost() const;

 private:
  /// One side of the transfer, with the products that lead to it.
  struct Side {
    const Space* space;
    const Restriction* restriction;
    std::vector<kernels::TensorProduct> products;
  };

  template <class T>
  static void transfer(const Side& from, const Side& to, ConstSpanOf<T> x, SpanOf<T> y);

  Restriction interpolation_;
  Side coarse_;
  Side fine_;
};

}  // namespace fdmstar
