#pragma once

#include "fdmstar/derham/auxiliary_operator.hpp"
#include "fdmstar/linalg/pattern.hpp"
#include "fdmstar/space/batch_data.hpp"

namespace fdmstar {

/// Static condensation of an auxiliary operator A, with I for the cells' interiors and G for the
/// rest. The mass matrix does not couple the two, so A_IG is applied as a part of d' M_k d.
class FormCondensation {
 public:
  /// `interior_weights` has the w of `substitute`, by cell.
  FormCondensation(const AuxiliaryOperator& auxiliary, ConstSpan interior_weights);

  /// x_G = r_G - A_GI A_II^-1 r_I.
  template <class T>
  void eliminate(ConstSpanOf<T> r, SpanOf<T> x) const;
  /// x_I = A_II^-1 (w r_I - A_IG x_G).
  template <class T>
  void substitute(ConstSpanOf<T> r, SpanOf<T> x) const;

  /// Of both.
  template <class T>
  Work work() const {
    const Restriction& restriction = space_->restriction();
    const double per_cell = 4 * derivative_.flops() + 2.0 * derivative_.range().size() +
                            8.0 * static_cast<double>(interior_.entries());
    return restriction.gather_work<T>() + restriction.assemble_work<T>() +
           vector_work<T>(space_->interior_size(), 1, 1) +
           vector_work(space_->mesh().cells(), per_cell, 0) + Work{0, 2 * data_.bytes<T>()};
  }
  double bytes() const { return data_.bytes<double>(); }
  double factor_flops() const { return factor_flops_; }

 private:
  /// `out` = -d' M_k d `in`, or it gains that. `room` takes a derivative.
  template <class T>
  void couple(Index batch, const T* in, T* out, bool adds, T* room) const;
  template <class T>
  const T* factor(Index batch) const {
    return data_.of<T>(batch) + (1 + derivative_.range().size()) * Index{kernels::lanes<T>()};
  }

  const Space* space_;
  CellDerivative derivative_;
  /// Of the interior's factor, by the cell's coefficients.
  SparsePattern interior_;
  /// The weight, then -M_k, then the factor.
  BatchData data_;
  double factor_flops_ = 0;
};

}  // namespace fdmstar
