#include "fdmstar/kernels/operators/boxes.hpp"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fdmstar/kernels/operators/boxes.cpp"
#include <hwy/foreach_target.h>

#include "fdmstar/kernels/operators/boxes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

template <class S, int... sizes>
BoxKernels<typename S::Scalar> sized_box_kernels(int n) {
  auto kernels = Boxes<S, 0>::table();
  ((kernels = n == sizes ? Boxes<S, sizes>::table() : kernels), ...);
  return kernels;
}

PerPrecision<BoxKernels> box_kernels(int n) {
  return {sized_box_kernels<Double, 2, 3, 4, 5, 6>(n),
          sized_box_kernels<Single, 2, 3, 4, 5, 6, 8>(n)};
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fdmstar::kernels {

HWY_EXPORT(box_kernels);

PerPrecision<BoxKernels> box_kernels(int n) { return HWY_DYNAMIC_DISPATCH(box_kernels)(n); }

BoxTables::BoxTables(const Basis& basis) : n(basis.size()) {
  const Matrix mass = basis.mass();
  const Matrix stiffness = basis.stiffness();
  const double even = std::sqrt((mass(0, 0) + mass(0, n - 1)) / 2);
  const double odd = std::sqrt((mass(0, 0) - mass(0, n - 1)) / 2);
  std::vector<double> diagonal(n);
  std::vector<double> ratios(n);
  for (int i = 1; i + 1 < n; ++i) {
    diagonal[i] = stiffness(i, i);
    ratios[i] = stiffness(i, 0) / stiffness(i, i) / (i % 2 == 1 ? even : odd);
  }
  eigenvalues = std::move(diagonal);
  shifts = std::move(ratios);
  // The linear function with the end values a and b has the energy (a - b)^2 / 2.
  ends = std::vector{even, odd, 0.5 / (odd * odd)};
}

}  // namespace fdmstar::kernels
#endif
