#include "fdmstar/kernels/contract.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fdmstar/kernels/contract.cpp"
#include <hwy/foreach_target.h>

#include "fdmstar/kernels/contract-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

PerPrecision<Contract> contractions() { return {contract_with<Double>, contract_with<Single>}; }

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fdmstar::kernels {

HWY_EXPORT(contractions);

template <class T>
Shape contract(const LineMatrix& matrix, int axis, const Shape& shape, const T* in, T* out,
               const std::type_identity_t<T>* weights) {
  static const Contract<T> kernel = HWY_DYNAMIC_DISPATCH(contractions)().get<T>();
  return kernel(matrix, axis, shape, in, out, weights);
}
template Shape contract(const LineMatrix&, int, const Shape&, const double*, double*,
                        const double*);
template Shape contract(const LineMatrix&, int, const Shape&, const float*, float*, const float*);

}  // namespace fdmstar::kernels
#endif
