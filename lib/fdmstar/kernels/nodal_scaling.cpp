#include "fdmstar/kernels/nodal_scaling.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fdmstar/kernels/nodal_scaling.cpp"
#include <hwy/foreach_target.h>

#include "fdmstar/kernels/line-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

/// N is 0 for a size that is given at run time.
template <int N>
void scale_lines(const NodalScaling& scaling, const double* weights, double* tensor) {
  using S = Double;
  constexpr Index w = S::width;
  const Index n = N != 0 ? N : scaling.n;
  const Line<S, N, N, Layout::modal, Layout::nodal, Parity::kept> forth(scaling.to_nodes.data(),
                                                                        scaling.n, scaling.n);
  const Line<S, N, N, Layout::nodal, Layout::modal, Parity::kept> back(scaling.from_nodes.data(),
                                                                       scaling.n, scaling.n);
  const Index plane = n * n;
  const Index columns = scaling.dim == 3 ? plane : 0;
  for (Index i = 0; i < columns; ++i) forth(tensor + i * w, plane, tensor + i * w, plane);
  for (Index k = 0; k < (scaling.dim == 3 ? n : 1); ++k) {
    double* values = tensor + k * plane * w;
#pragma GCC unroll 1
    for (Index i = 0; i < n; ++i) forth(values + i * w, n, values + i * w, n);
#pragma GCC unroll 1
    for (double* row = values; row < values + plane * w; row += n * w) {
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

template <int... sizes>
auto scaling_for(int n) {
  auto kernel = scale_lines<0>;
  ((kernel = n == sizes ? scale_lines<sizes> : kernel), ...);
  return kernel;
}

void scale_at_nodes(const NodalScaling& scaling, const double* weights, double* tensor) {
  scaling_for<3, 4, 5, 6, 7, 8, 9>(scaling.n)(scaling, weights, tensor);
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fdmstar::kernels {

HWY_EXPORT(scale_at_nodes);

void scale_at_nodes(const NodalScaling& scaling, const double* weights, double* tensor) {
  HWY_DYNAMIC_DISPATCH(scale_at_nodes)(scaling, weights, tensor);
}

}  // namespace fdmstar::kernels
#endif
