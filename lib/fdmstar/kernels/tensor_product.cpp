#include <algorithm>

#include "fdmstar/kernels/contract.hpp"
#include "fdmstar/kernels/cpu.hpp"

namespace fdmstar::kernels {

LineMatrix::LineMatrix(const Matrix& dense) : rows(dense.rows()), cols(dense.cols()), offsets{0} {
  std::vector<double> entries;
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < cols; ++j) {
      if (dense(i, j) == 0) continue;
      columns.push_back(j);
      entries.push_back(dense(i, j));
    }
    offsets.push_back(static_cast<int>(entries.size()));
  }
  values = std::move(entries);
}

double contract_flops(const LineMatrix& matrix, int axis, Shape& shape, bool weighted) {
  double per_line = 0;
  for (int i = 0; i < matrix.rows; ++i) {
    const int terms = matrix.offsets[i + 1] - matrix.offsets[i];
    if (terms > 0) per_line += 2 * terms - 1 + (weighted ? 2 : 0);
  }
  const int lines = volume(shape) / shape[axis];
  shape[axis] = matrix.rows;
  return lines * per_line;
}

TensorProduct::TensorProduct(int dim, const std::array<Matrix, 3>& factors) : dim_(dim) {
  for (int a = 0; a < dim; ++a) {
    factors_[a] = LineMatrix(factors[a]);
    in_shape_[a] = factors[a].cols();
    out_shape_[a] = factors[a].rows();
  }
  std::stable_sort(order_.begin(), order_.begin() + dim, [&](int a, int b) {
    return out_shape_[a] * in_shape_[b] < out_shape_[b] * in_shape_[a];
  });
  Shape shape = in_shape_;
  for (int stage = 0; stage + 1 < dim; ++stage) {
    shape[order_[stage]] = out_shape_[order_[stage]];
    stage_size_ = std::max(stage_size_, Index{volume(shape)});
  }
}

template <class T>
void TensorProduct::apply(const T* in, T* out, T* workspace,
                          const std::type_identity_t<T>* weights) const {
  Shape shape = in_shape_;
  for (int stage = 0; stage < dim_; ++stage) {
    const bool last = stage + 1 == dim_;
    T* to = last ? out : workspace + stage * stage_size_ * lanes<T>();
    const int axis = order_[stage];
    shape = contract(factors_[axis], axis, shape, in, to, last ? weights : nullptr);
    in = to;
  }
}

template void TensorProduct::apply(const double*, double*, double*, const double*) const;
template void TensorProduct::apply(const float*, float*, float*, const float*) const;

void TensorProduct::add(const double* in, double* out, double* workspace) const {
  static constexpr std::array<double, max_lanes> ones{1, 1, 1, 1, 1, 1, 1, 1};
  apply(in, out, workspace, ones.data());
}

double TensorProduct::flops(bool weighted) const {
  Shape shape = in_shape_;
  double total = 0;
  for (int stage = 0; stage < dim_; ++stage) {
    const int axis = order_[stage];
    total += contract_flops(factors_[axis], axis, shape, weighted && stage + 1 == dim_);
  }
  return total;
}

}  // namespace fdmstar::kernels
