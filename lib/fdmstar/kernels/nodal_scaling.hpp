#pragma once

#include "fdmstar/base/precisions.hpp"
#include "fdmstar/kernels/even_odd.hpp"

namespace fdmstar::kernels {

/// B diag(w) A, for tensor products of square matrices: A from a modal to a nodal layout, and B
/// back.
struct NodalScaling {
  NodalScaling(int dimension, const Matrix& forth, const Matrix& back)
      : dim(dimension),
        n(forth.rows()),
        to_nodes(split_matrix(forth, Layout::modal, Layout::nodal, Parity::kept)),
        from_nodes(split_matrix(back, Layout::nodal, Layout::modal, Parity::kept)) {}

  /// For one cell.
  double flops() const {
    const double line = split_flops(n, n, Layout::modal, Layout::nodal, Parity::kept) +
                        split_flops(n, n, Layout::nodal, Layout::modal, Parity::kept);
    return power(n, dim - 1) * (dim * line + n);
  }

  int dim;
  int n;
  Numbers to_nodes, from_nodes;
};

/// In place, on one tensor of a batch of cells. `weights` has the tensor's layout.
template <class T>
using ScalingKernel = void (*)(const NodalScaling& scaling, const T* weights, T* tensor);

const PerPrecision<ScalingKernel>& scaling_kernels();

}  // namespace fdmstar::kernels
