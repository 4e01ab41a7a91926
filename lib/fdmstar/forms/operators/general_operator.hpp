#pragma once

#include "fdmstar/forms/form.hpp"
#include "fdmstar/forms/operators/field_gradient.hpp"
#include "fdmstar/forms/operators/robin_term.hpp"

namespace fdmstar {

/// The cell integrals of any form, straight from its description, on a space whose factors all have
/// one basis. It stores no geometry. The tuned operators are tested against it.
class GeneralOperator final : public LinearOperator {
 public:
  explicit GeneralOperator(const Discretisation& problem);

  Index size() const override { return problem_.space.size(); }
  void apply(ConstSpan x, Span y) const override;
  Work work() const override;
  Description describe() const override { return {"sum factorisation of the form's description"}; }

 private:
  Discretisation problem_;
  std::vector<Square> squares_;
  FieldGradient gradient_;
  RobinTerm robin_;
};

/// a(u, u) on a continuous space, over all processes. The constrained unknowns of u count too.
/// It is a sum of squares, so unlike u' A u it does not cancel where u is large and nearly rigid.
double strain_energy(const Discretisation& problem, ConstSpan u);

}  // namespace fdmstar
