#include "fdmstar/kernels/interior.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fdmstar/kernels/interior.cpp"
#include <hwy/foreach_target.h>

#include "fdmstar/kernels/interior-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

void eliminate_interior(int dim, const InteriorModes& modes, const double* mu, const double* r,
                        double* cell) {
  if (dim == 2) Interior<Double, 2>(modes, mu, cell).eliminate(r);
  if (dim == 3) Interior<Double, 3>(modes, mu, cell).eliminate(r);
}

void substitute_interior(int dim, const InteriorModes& modes, const double* mu, const double* r,
                         double weight, double* cell, double* x) {
  if (dim == 2) Interior<Double, 2>(modes, mu, cell).substitute(r, weight, x);
  if (dim == 3) Interior<Double, 3>(modes, mu, cell).substitute(r, weight, x);
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fdmstar::kernels {

HWY_EXPORT(eliminate_interior);
HWY_EXPORT(substitute_interior);

void eliminate_interior(int dim, const InteriorModes& modes, const double* mu, const double* r,
                        double* cell) {
  HWY_DYNAMIC_DISPATCH(eliminate_interior)(dim, modes, mu, r, cell);
}

void substitute_interior(int dim, const InteriorModes& modes, const double* mu, const double* r,
                         double weight, double* cell, double* x) {
  HWY_DYNAMIC_DISPATCH(substitute_interior)(dim, modes, mu, r, weight, cell, x);
}

double interior_flops(int dim, int degree) {
  const double lines = power(degree - 1, dim - 1);
  const double butterflies = 2 * 4 * dim * lines + dim;
  return butterflies + 2 * (2 * dim - 2) * lines + (4 * dim + 7) * lines * (degree - 1);
}

}  // namespace fdmstar::kernels
#endif
