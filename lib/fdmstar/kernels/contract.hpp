#pragma once

#include <array>
#include <vector>

#include "fdmstar/base/matrix.hpp"
#include "fdmstar/base/precisions.hpp"
#include "fdmstar/kernels/cpu.hpp"

/// Contractions with any small matrix, skipping its zeros.
namespace fdmstar::kernels {

/// A matrix in compressed rows.
struct LineMatrix {
  LineMatrix() = default;
  explicit LineMatrix(const Matrix& dense);
  bool operator==(const LineMatrix&) const = default;

  int rows = 0;
  int cols = 0;
  std::vector<int> offsets;
  std::vector<int> columns;
  Numbers values;
};

/// Applies `matrix` along one axis of the tensor `in`, which has the given shape. Without `weights`
/// the result replaces `out`; with them, it is multiplied lane by lane and added to `out`.
/// Returns the shape of the result.
template <class T>
Shape contract(const LineMatrix& matrix, int axis, const Shape& shape, const T* in, T* out,
               const std::type_identity_t<T>* weights = nullptr);

template <class T>
using Contract = Shape (*)(const LineMatrix&, int, Shape, const T*, T*, const T*);

/// The flops of a contraction for one cell. `shape` becomes the shape of the result.
double contract_flops(const LineMatrix& matrix, int axis, Shape& shape, bool weighted = false);

/// A Kronecker product, with one matrix per axis.
class TensorProduct {
 public:
  TensorProduct(int dim, const std::array<Matrix, 3>& factors);
  /// The same matrix along every axis.
  TensorProduct(int dim, const Matrix& factor) : TensorProduct(dim, {factor, factor, factor}) {}

  const Shape& in_shape() const { return in_shape_; }
  const Shape& out_shape() const { return out_shape_; }

  /// In scalars.
  template <class T = double>
  Index workspace_size() const {
    return 2 * stage_size_ * lanes<T>();
  }

  /// `weights` acts as in contract.
  template <class T>
  void apply(const T* in, T* out, T* workspace,
             const std::type_identity_t<T>* weights = nullptr) const;
  /// out += the product.
  void add(const double* in, double* out, double* workspace) const;
  double flops(bool weighted = false) const;

 private:
  int dim_;
  std::array<LineMatrix, 3> factors_;
  Shape order_{0, 1, 2};  // axes that shrink the tensor most go first
  Shape in_shape_{1, 1, 1};
  Shape out_shape_{1, 1, 1};
  Index stage_size_ = 0;  // in vectors
};

}  // namespace fdmstar::kernels
