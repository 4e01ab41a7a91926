#include "fdmstar/kernels/contract.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fdmstar/kernels/contract.cpp"
#include <hwy/foreach_target.h>

#include "fdmstar/kernels/contract-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

Shape contract(const LineMatrix& matrix, int axis, const Shape& shape, const double* in,
               double* out, const double* weights) {
  return contract_with<Double>(matrix, axis, shape, in, out, weights);
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fdmstar::kernels {

HWY_EXPORT(contract);

Shape contract(const LineMatrix& matrix, int axis, const Shape& shape, const double* in,
               double* out, const double* weights) {
  return HWY_DYNAMIC_DISPATCH(contract)(matrix, axis, shape, in, out, weights);
}

}  // namespace fdmstar::kernels
#endif
