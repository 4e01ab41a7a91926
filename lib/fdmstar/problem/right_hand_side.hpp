#pragma once

#include <functional>
#include "fdmstar/forms/loads/boundary_values.hpp"
#include "fdmstar/linalg/null_space.hpp"
#include "fdmstar/linalg/workspace.hpp"
#include "fdmstar/problem/domain.hpp"

namespace fdmstar {

/// The constants of the domain's floating parts, in a space on its finest mesh.
NullSpace make_null_space(const Domain& domain, const Discretisation& problem);

/// The vector b for which the solution is u = x + g + offset, with A x = b. The lifting g has the
/// Dirichlet values that the offset leaves. New data reuse the vectors of the old.
class RightHandSide : Pinned {
 public:
  /// `matrix` is the operator of `problem`, or the saddle point that has it and `pressure`. All
  /// the arguments must outlive this. It has no data yet.
  RightHandSide(const Domain& domain, const Discretisation& problem, const LinearOperator& matrix,
                const NullSpace& null_space, const Space* pressure = nullptr);

  /// Does all three steps below for the domain's own data, with no offset.
  void assemble();

  /// Integrates the source and the Neumann and Robin data. Where the problem amplifies quadrature
  /// errors, it takes more points until the integrals have settled.
  void set_loads(const Model& model);
  /// Interpolates the Dirichlet values. Throws InputError if they compress an incompressible body.
  /// With `apart`, the flux will be taken from u without the offset, and so without its rounding.
  void set_boundary_values(const Model& model, const Offset& offset, bool apart = false);
  /// Makes b of those two, and of any loads that `add_more` adds to a vector. Unless `keep_loads`,
  /// it saves a vector, and the next call needs set_loads again. Throws InputError if b is not
  /// finite, or does not balance.
  void form(bool keep_loads, const std::function<void(Span)>& add_more = {});

  const Vector& b() const { return b_; }
  /// Its Euclidean norm.
  double b_norm() const { return b_norm_; }
  /// b before A g is subtracted from it. If there is a lifting g, A offset is not subtracted
  /// either.
  const Vector& loads() const { return has_lifting_ ? loads_ : b_; }
  /// The integrals of the source, the source terms, and the Neumann and Robin data alone.
  const Vector& applied_loads() const { return has_boundary_values() ? loads_ : b_; }
  /// What the last increase of the points changed in the loads. Empty unless they did not settle.
  const Vector& quadrature_error() const { return quadrature_error_; }
  bool has_lifting() const { return has_lifting_; }
  bool has_offset() const { return has_offset_; }
  bool keeps_offset_apart() const { return keeps_offset_apart_; }
  bool dirichlet_varies() const { return dirichlet_varies_; }
  /// The Euclidean norm of the offset's coefficients.
  double offset_norm() const { return offset_norm_; }

  /// u += g, and u += offset.
  void add_lifting(Span u) const;
  void add_offset(Span u) const;
  /// Gives the pressure zero mean, if only its differences are determined.
  void centre_pressure(Span u) const;
  /// Makes x of a function u, whose own Dirichlet values are dropped.
  void make_homogeneous(Span u) const;

  /// r = b - A x, given u = x + g. It is formed from u, so the large terms in b and A x that cancel
  /// next to thin cells never arise.
  void residual(const LinearOperator& matrix, ConstSpan u, Span r) const;

  /// Makes any vector a load that the system can be solved for.
  void make_solvable(Span r) const;

  /// a(x + g, x + g) from dot products, for a definite problem and an x that nearly solves it.
  /// Empty if those cancel.
  std::optional<double> quick_energy(ConstSpan x) const;
  /// What adding the offset to u = x + g adds to its energy.
  double offset_energy(ConstSpan u) const;

  /// Makes u of x, and returns the work of the loads on it.
  double finish(Span x) const;

 private:
  void clear(Vector& vector) const;
  void integrate(const Model& model, const Rule& rule, Vector& loads) const;
  void integrate_until_settled(const Model& model);
  void interpolate_boundary_values(const Model& model, const Offset& offset);
  void zero_constrained(Span r) const;
  bool has_boundary_values() const { return has_lifting_ || has_offset_; }

  const Domain* domain_;
  const Discretisation* problem_;
  const LinearOperator* matrix_;
  const NullSpace* null_space_;
  const Communicator& communicator_;
  /// The constant, if it can be added to the pressure. What the interpolated Dirichlet values leak
  /// is made up in proportion to 1 / mu, since a stiff part would answer with a large pressure.
  NullSpace pressure_null_space_;
  /// The same constant, weighted by volume.
  NullSpace pressure_mean_;
  std::optional<BoundaryInterpolation> interpolation_;

  Vector given_loads_;
  Vector quadrature_error_;
  /// The given loads plus the source terms. Without boundary values, b takes its place.
  Vector loads_;
  Vector b_;
  double b_norm_ = 0;

  bool has_lifting_ = false;
  Vector lifting_;
  mutable std::optional<double> lifting_energy_;
  bool has_offset_ = false;
  bool keeps_offset_apart_ = false;
  bool dirichlet_varies_ = false;
  Vector offset_;
  double offset_norm_ = 0;
  /// A offset, which comes from the reaction and the Robin term. Empty if there is neither.
  Vector offset_loads_;
};

}  // namespace fdmstar
