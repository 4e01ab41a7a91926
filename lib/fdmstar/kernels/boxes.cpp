#include "fdmstar/kernels/boxes.hpp"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fdmstar/kernels/boxes.cpp"
#include <hwy/foreach_target.h>

#include "fdmstar/kernels/boxes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

template <class S, int... sizes>
void apply_boxes(const BoxTables& tables, int dim, const typename S::Scalar* mu,
                 typename S::Scalar* in, typename S::Scalar* out) {
  auto kernel = Boxes<S, 0>::apply;
  ((kernel = tables.n == sizes ? Boxes<S, sizes>::apply : kernel), ...);
  kernel(tables, dim, mu, in, out);
}

PerPrecision<BoxKernel> box_kernels() {
  return {apply_boxes<Double, 2, 3, 4, 5, 6>, apply_boxes<Single, 2, 3, 4, 5, 6>};
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fdmstar::kernels {

HWY_EXPORT(box_kernels);

const PerPrecision<BoxKernel>& box_kernels() {
  static const auto kernels = HWY_DYNAMIC_DISPATCH(box_kernels)();
  return kernels;
}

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
