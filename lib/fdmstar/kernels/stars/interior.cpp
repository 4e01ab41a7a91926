#include "fdmstar/kernels/stars/interior.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fdmstar/kernels/stars/interior.cpp"
#include <hwy/foreach_target.h>

#include "fdmstar/kernels/stars/interior-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

PerPrecision<InteriorKernels> interior_kernels(int dim) {
  if (dim == 2) return {Interior<Double, 2>::table(), Interior<Single, 2>::table()};
  return {Interior<Double, 3>::table(), Interior<Single, 3>::table()};
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fdmstar::kernels {

HWY_EXPORT(interior_kernels);

const PerPrecision<InteriorKernels>& interior_kernels(int dim) {
  static const std::array kernels{HWY_DYNAMIC_DISPATCH(interior_kernels)(2),
                                  HWY_DYNAMIC_DISPATCH(interior_kernels)(3)};
  return kernels[dim - 2];
}

double interior_flops(int dim, int degree) {
  const double lines = power(degree - 1, dim - 1);
  const double butterflies = 2 * 4 * dim * lines + dim;
  return butterflies + 2 * (2 * dim - 2) * lines + (4 * dim + 7) * lines * (degree - 1);
}

}  // namespace fdmstar::kernels
#endif
