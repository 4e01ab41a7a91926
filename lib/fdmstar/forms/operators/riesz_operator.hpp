#pragma once

#include "fdmstar/forms/form.hpp"
#include "fdmstar/forms/operators/form_mass.hpp"
#include "fdmstar/space/cell_derivative.hpp"

namespace fdmstar {

/// (c u, v) + (k du, dv) on differential forms, as M_c + d' M_k d. Since d comes first and holds no
/// geometry, rounding leaves its kernel alone however small c is.
class RieszOperator final : public InBothPrecisions<RieszOperator> {
 public:
  /// Both mass matrices take the cheapest method, unless one is given.
  explicit RieszOperator(const Discretisation& problem,
                         std::optional<FormMass::Method> method = {});

  Index size() const override { return space_->size(); }
  Description describe() const override;
  template <class T>
  void run(ConstSpanOf<T> x, SpanOf<T> y) const;
  template <class T>
  Work cost() const;

  /// The cells' own matrices times a batch's tensors, in place. Returns the tensors.
  template <class T>
  T* apply_to_batch(Index batch, T* tensors, T* workspace) const;
  template <class T = double>
  Index workspace_size() const {
    return derived_size<T>() + std::max(mass_.workspace_size<T>(), stiffness_.workspace_size<T>());
  }

  /// (c u, u) over all processes, with the constrained unknowns of u.
  double mass_energy(ConstSpan u) const;

 private:
  template <class T>
  Index derived_size() const {
    return Index{derivative_.range().size()} * kernels::lanes<T>();
  }
  template <class T>
  void prepare() const;

  const Space* space_;
  int points_;
  CellDerivative derivative_;
  FormMass mass_;
  FormMass stiffness_;
};

/// Its diagonal, which is zero on the constrained unknowns.
Vector riesz_diagonal(const Discretisation& problem);

}  // namespace fdmstar
