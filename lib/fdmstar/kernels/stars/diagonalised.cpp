#include "fdmstar/kernels/stars/diagonalised.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fdmstar/kernels/stars/diagonalised.cpp"
#include <hwy/foreach_target.h>

#include "fdmstar/kernels/stars/diagonalised-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

PerPrecision<DiagonalisedKernels> diagonalised_kernels(int dim) {
  if (dim == 2) return {Diagonalised<Double, 2>::table(), Diagonalised<Single, 2>::table()};
  return {Diagonalised<Double, 3>::table(), Diagonalised<Single, 3>::table()};
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fdmstar::kernels {

HWY_EXPORT(diagonalised_kernels);

const PerPrecision<DiagonalisedKernels>& diagonalised_kernels(int dim) {
  static const std::array kernels{HWY_DYNAMIC_DISPATCH(diagonalised_kernels)(2),
                                  HWY_DYNAMIC_DISPATCH(diagonalised_kernels)(3)};
  return kernels[dim - 2];
}

double diagonalised_flops(int dim, int m) {
  return power(m, dim - 1) * (m * (4.0 * dim * m + 2) + dim - 2);
}

double diagonalised_planes_flops(int dim, int m) {
  return power(m, dim - 1) * (m * (4.0 * dim * (dim - 1) + 4 * dim + 1) + dim - 2);
}

}  // namespace fdmstar::kernels
#endif
