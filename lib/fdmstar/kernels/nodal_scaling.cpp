#include "fdmstar/kernels/nodal_scaling.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fdmstar/kernels/nodal_scaling.cpp"
#include <hwy/foreach_target.h>

#include "fdmstar/kernels/line-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

/// N is 0 for a size that is given at run time.
template <class T, int N>
void scale_lines(const NodalScaling& scaling, const T* weights, T* tensor) {
  using S = Simd<T>;
  constexpr Index w = S::width;
  const Index n = N != 0 ? N : scaling.n;
  const Line<S, N, N, Layout::modal, Layout::nodal, Parity::kept> forth(scaling.to_nodes.data<T>(),
                                                                        scaling.n, scaling.n);
  const Line<S, N, N, Layout::nodal, Layout::modal, Parity::kept> back(scaling.from_nodes.data<T>(),
                                                                       scaling.n, scaling.n);
  const Index plane = n * n;
  const Index columns = scaling.dim == 3 ? plane : 0;
  for (Index i = 0; i < columns; ++i) forth(tensor + i * w, plane, tensor + i * w, plane);
  for (Index k = 0; k < (scaling.dim == 3 ? n : 1); ++k) {
    T* values = tensor + k * plane * w;
#pragma GCC unroll 1
    for (Index i = 0; i < n; ++i) forth(values + i * w, n, values + i * w, n);
#pragma GCC unroll 1
    for (T* row = values; row < values + plane * w; row += n * w) {
      forth(row, 1, row, 1);
      for (Index i = 0; i < n; ++i, weights += w)
        S::store(S::mul(S::load(weights), S::load(row + i * w)), row + i * w);
      back(row, 1, row, 1);
    }
#pragma GCC unroll 1
    for (Index i = 0; i < n; ++i) back(values + i * w, n, values + i * w, n);
  }
  for (Index i = 0; i < columns; ++i) back(tensor + i * w, plane, tensor + i * w, plane);
}

template <class T, int... sizes>
void scale_at_nodes(const NodalScaling& scaling, const T* weights, T* tensor) {
  auto kernel = scale_lines<T, 0>;
  ((kernel = scaling.n == sizes ? scale_lines<T, sizes> : kernel), ...);
  kernel(scaling, weights, tensor);
}

PerPrecision<ScalingKernel> scaling_kernels() {
  return {scale_at_nodes<double, 3, 4, 5, 6, 7, 8, 9>,
          scale_at_nodes<float, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17>};
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fdmstar::kernels {

HWY_EXPORT(scaling_kernels);

const PerPrecision<ScalingKernel>& scaling_kernels() {
  static const auto kernels = HWY_DYNAMIC_DISPATCH(scaling_kernels)();
  return kernels;
}

}  // namespace fdmstar::kernels
#endif
