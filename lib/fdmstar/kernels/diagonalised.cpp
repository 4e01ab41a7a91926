#include "fdmstar/kernels/diagonalised.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fdmstar/kernels/diagonalised.cpp"
#include <hwy/foreach_target.h>

#include "fdmstar/kernels/diagonalised-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

void solve_diagonalised(int dim, Index m, const double* factors, double* x) {
  if (dim == 2) Diagonalised<Double, 2>(m, factors).solve(x);
  if (dim == 3) Diagonalised<Double, 3>(m, factors).solve(x);
}

void solve_diagonalised_planes(int dim, Index m, const double* factors, double* x) {
  if (dim == 2) Diagonalised<Double, 2>(m, factors).solve_planes(x);
  if (dim == 3) Diagonalised<Double, 3>(m, factors).solve_planes(x);
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fdmstar::kernels {

HWY_EXPORT(solve_diagonalised);
HWY_EXPORT(solve_diagonalised_planes);

void solve_diagonalised(int dim, Index m, const double* factors, double* x) {
  HWY_DYNAMIC_DISPATCH(solve_diagonalised)(dim, m, factors, x);
}

void solve_diagonalised_planes(int dim, Index m, const double* factors, double* x) {
  HWY_DYNAMIC_DISPATCH(solve_diagonalised_planes)(dim, m, factors, x);
}

double diagonalised_flops(int dim, int m) {
  return power(m, dim - 1) * (m * (4.0 * dim * m + 2) + dim - 2);
}

double diagonalised_planes_flops(int dim, int m) {
  return power(m, dim - 1) * (m * (4.0 * dim * (dim - 1) + 4 * dim + 1) + dim - 2);
}

}  // namespace fdmstar::kernels
#endif
