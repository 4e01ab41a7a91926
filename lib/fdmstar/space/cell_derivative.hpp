#pragma once

#include "fdmstar/kernels/contract.hpp"
#include "fdmstar/space/restriction.hpp"

namespace fdmstar {

/// The exterior derivative d on a batch of cells: the gradient, curl or divergence. It does not
/// depend on the geometry, and takes O(p^d).
class CellDerivative {
 public:
  explicit CellDerivative(const Element& form);

  /// The element of its results.
  const Element& range() const { return range_; }

  /// One derivative of one component: `matrix` along `axis` takes it to a component of the range.
  struct Term {
    int from;
    int to;
    int axis;
    Matrix matrix;
  };
  const std::vector<Term>& terms() const { return terms_; }

  template <class T>
  void apply(const T* in, T* out) const;
  /// out = d' in, or out += d' in.
  template <class T>
  void apply_transpose(const T* in, T* out, bool adds = false) const;
  /// The mean of the two on one cell, in the FDM basis.
  double flops() const;

 private:
  /// A term's matrix as the kernels take it: the first two in the FDM basis, and else the others.
  struct Packed {
    Numbers diagonal, ends;
    kernels::LineMatrix forth, back;
  };

  template <class T>
  void apply_terms(bool transposed, const T* in, T* out, bool adds) const;

  Element domain_;
  Element range_;
  std::vector<Term> terms_;
  std::vector<Packed> packed_;
};

/// d from one space of the complex to the next, which is held on the same entities.
class ExteriorDerivative final : public CouplingInBothPrecisions<ExteriorDerivative> {
 public:
  ExteriorDerivative(const Space& from, const Space& to);

  template <class T>
  void run(ConstSpanOf<T> x, SpanOf<T> y) const;
  template <class T>
  void run_transpose(ConstSpanOf<T> y, SpanOf<T> x) const;
  template <class T>
  Work cost() const {
    return from_->gather_work<T>() + to_.assemble_work<T>() +
           vector_work(cells_, derivative_.flops(), 0);
  }

 private:
  const Restriction* from_;
  Restriction to_;
  CellDerivative derivative_;
  Index cells_;
};

}  // namespace fdmstar
