#pragma once

#include <memory>

#include "fdmstar/forms/form.hpp"
#include "fdmstar/forms/operators/kronecker_sum.hpp"

/// Forms on Cartesian meshes, as sums of Kronecker products of exact 1D matrices. In the FDM basis
/// Poisson then costs O(p^d) per cell, and no form stores anything at points.
namespace fdmstar {

class CartesianOperator final : public InBothPrecisions<CartesianOperator> {
 public:
  CartesianOperator(const Space& space, const std::vector<KroneckerTerm>& terms)
      : size_(space.size()), sum_(space, space, terms) {}

  Index size() const override { return size_; }
  template <class T>
  void run(ConstSpanOf<T> x, SpanOf<T> y) const {
    sum_.apply<T>(x, y);
  }
  template <class T>
  Work cost() const {
    return sum_.work<T>();
  }
  Description describe() const override { return {"Kronecker products on Cartesian cells"}; }

 private:
  Index size_;
  KroneckerSum sum_;
};

/// The cell integral of coefficient * (test derivative) * (trial derivative). The coefficient is
/// constant on each cell.
KroneckerTerm cell_integral(const Space& test, Derivative v, const Space& trial, Derivative u,
                            const Coefficient& coefficient);

/// The cell integrals of a form. For Raviart-Thomas they include the facet terms that need no
/// neighbour: those with tangential derivatives of the normal component.
std::unique_ptr<LinearOperator> make_cartesian_operator(const Space& space, const Form& form);

}  // namespace fdmstar
