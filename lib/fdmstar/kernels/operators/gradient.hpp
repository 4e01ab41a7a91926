#pragma once

#include "fdmstar/kernels/cpu.hpp"
#include "fdmstar/kernels/operators/sweeps.hpp"

namespace fdmstar::kernels {

/// The reference gradient of one scalar field on a batch of cells, in borrowed workspace.
///
///     evaluate(u);
///     for each plane k: open_plane(k); change the derivatives in place; close_plane(k);
///     integrate(v);
template <class T = double>
class Gradient {
 public:
  /// In scalars.
  static Index workspace_size(const SweepTables& tables, int dim) {
    return SweepTables::plane_stride(tables.q) * lanes<T>() * (dim == 3 ? 2 * tables.q + 2 : 3);
  }

  Gradient(const SweepTables& tables, const Sweeps<T>& sweeps, int dim, T* workspace)
      : tables_(&tables),
        sweeps_(&sweeps),
        dim_(dim),
        plane_(SweepTables::plane_stride(tables.q) * lanes<T>()),
        dx_(workspace),
        dy_(dx_ + plane_),
        values_(dy_ + plane_),
        dz_(values_ + planes() * plane_) {}

  int planes() const { return dim_ == 3 ? tables_->q : 1; }

  void evaluate(const T* coefficients) const {
    sweeps_->evaluate(*tables_, dim_, coefficients, values_, dz_, dx_);
  }
  void open_plane(int k) const { sweeps_->differentiate(*tables_, values_ + k * plane_, dx_, dy_); }
  void close_plane(int k) const {
    sweeps_->differentiate_transpose(*tables_, dx_, dy_, values_ + k * plane_);
  }
  void integrate(T* coefficients) const {
    sweeps_->integrate(*tables_, dim_, values_, dz_, coefficients, dx_);
  }

  /// The values on plane k. Closing the plane replaces them by what multiplies the test functions.
  T* values(int k) const { return values_ + k * plane_; }

  /// Writes where the derivatives on plane k lie, one pointer per axis.
  void locate(int k, T** derivatives) const {
    derivatives[0] = dx_;
    derivatives[1] = dy_;
    if (dim_ == 3) derivatives[2] = dz_ + k * plane_;
  }

 private:
  const SweepTables* tables_;
  const Sweeps<T>* sweeps_;
  int dim_;
  Index plane_;
  T* dx_;
  T* dy_;
  T* values_;
  T* dz_;
};

}  // namespace fdmstar::kernels
