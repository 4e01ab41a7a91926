#pragma once

#include <array>
#include <functional>
#include <vector>

#include "fdmstar/kernels/contract.hpp"
#include "fdmstar/space/batch_data.hpp"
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

  template <class T>
  void apply(ConstSpanOf<T> x, SpanOf<T> y) const;
  template <class T>
  Work work() const;

 private:
  struct Term {
    Index out_offset;  // these two in vectors
    Index in_offset;
    kernels::TensorProduct product;
    BatchData weights;
    std::vector<bool> active;  // by batch of doubles
  };

  const Restriction* test_;
  const Restriction* trial_;
  std::vector<Term> terms_;
  Index workspace_ = 0;  // in vectors
  double flops_ = 0;
};

}  // namespace fdmstar
