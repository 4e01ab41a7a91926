#include "fdmstar/kernels/operators/pointwise.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fdmstar/kernels/operators/pointwise.cpp"
#include <hwy/foreach_target.h>

#include "fdmstar/kernels/operators/pointwise-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

PerPrecision<PointKernels> point_kernels(int dim) {
  if (dim == 2) return {Pointwise<Double, 2>::table(), Pointwise<Single, 2>::table()};
  return {Pointwise<Double, 3>::table(), Pointwise<Single, 3>::table()};
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fdmstar::kernels {

HWY_EXPORT(point_kernels);

const PerPrecision<PointKernels>& point_kernels(int dim) {
  static const std::array kernels{HWY_DYNAMIC_DISPATCH(point_kernels)(2),
                                  HWY_DYNAMIC_DISPATCH(point_kernels)(3)};
  return kernels[dim - 2];
}

}  // namespace fdmstar::kernels
#endif
