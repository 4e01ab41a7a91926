#include "fdmstar/kernels/operators/mapped_metric.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fdmstar/kernels/operators/mapped_metric.cpp"
#include <hwy/foreach_target.h>

#include "fdmstar/kernels/operators/mapped_metric-inl.hpp"
#include "fdmstar/kernels/operators/trilinear_metric-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

template <class S, int dim>
struct Maps {
  template <int g>
  using Mapped = MappedMetric<S, dim, g>;
  using Straight = std::conditional_t<dim == 3, TrilinearMetric<S>, Mapped<1>>;

  static MapKernels<typename S::Scalar> table() {
    return {{affine_metric<S, dim>, Straight::apply, Mapped<2>::apply, Mapped<3>::apply},
            {nullptr, Mapped<1>::invert, Mapped<2>::invert, Mapped<3>::invert}};
  }
};

PerPrecision<MapKernels> map_kernels(int dim) {
  if (dim == 2) return {Maps<Double, 2>::table(), Maps<Single, 2>::table()};
  return {Maps<Double, 3>::table(), Maps<Single, 3>::table()};
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fdmstar::kernels {

HWY_EXPORT(map_kernels);

const PerPrecision<MapKernels>& map_kernels(int dim) {
  static const std::array kernels{HWY_DYNAMIC_DISPATCH(map_kernels)(2),
                                  HWY_DYNAMIC_DISPATCH(map_kernels)(3)};
  return kernels[dim - 2];
}

}  // namespace fdmstar::kernels
#endif
