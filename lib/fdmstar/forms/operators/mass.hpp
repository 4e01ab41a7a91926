#pragma once

#include "fdmstar/forms/geometry/tabulation.hpp"
#include "fdmstar/forms/operators/form_mass.hpp"
#include "fdmstar/forms/operators/point_values.hpp"
#include "fdmstar/space/space.hpp"

namespace fdmstar {

/// M_ij = (v_i, u_j) for two spaces on equal meshes, with equally many components that map alike.
/// It turns a function of one space into a load on the other.
class MassMatrix {
 public:
  /// The rule is used unless the cells are boxes, where the integrals are exact.
  MassMatrix(const Space& test, const Space& trial, const Rule& rule);

  /// b += factor M u, in the constrained rows too.
  void add(double factor, ConstSpan u, Span b) const;

 private:
  void add_form(Index batch, const double* in, const double* weights, double* out,
                double* workspace) const;

  const Space* test_;
  const Space* trial_;
  /// By component. On boxes the first are the reference cell's mass matrices, and there are no
  /// second.
  std::vector<kernels::TensorProduct> evaluate_;
  std::vector<kernels::TensorProduct> integrate_;
  std::optional<PointValues> measure_;
  std::optional<FormMass> form_metric_;  // for differential forms, in its place
  Index workspace_ = 0;
};

}  // namespace fdmstar
