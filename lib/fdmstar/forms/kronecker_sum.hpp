#pragma once

#include <array>
#include <functional>
#include <vector>

#include "fdmstar/kernels/contract.hpp"
#include "fdmstar/space/restriction.hpp"

namespace fdmstar {

/// One term of a cell matrix: a number for each cell times a Kronecker product of 1D matrices,
/// from one component of the trial space to one of the test space.
struct KroneckerTerm {
  int test_component;
  int trial_component;
  std::array<Matrix, 3> factors;
  std::function<double(Index cell)> weight;

  KroneckerTerm transposed() const;
};

/// The matrix whose cell matrices are a sum of such terms.
class KroneckerSum {
 public:
  KroneckerSum(const Space& test, const Space& trial, const std::vector<KroneckerTerm>& terms);

  void apply(ConstSpan x, Span y) const;
  Work work() const;

 private:
  struct Term {
    Index out_offset;
    Index in_offset;
    kernels::TensorProduct product;
    Vector weights;            // by cell
    std::vector<bool> active;  // by batch
  };

  const Restriction* test_;
  const Restriction* trial_;
  std::vector<Term> terms_;
  Index workspace_ = 0;
  double flops_ = 0;
};

}  // namespace fdmstar
