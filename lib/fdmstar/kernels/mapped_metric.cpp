#include "fdmstar/kernels/mapped_metric.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fdmstar/kernels/mapped_metric.cpp"
#include <hwy/foreach_target.h>

#include "fdmstar/kernels/mapped_metric-inl.hpp"
#include "fdmstar/kernels/trilinear_metric-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

template <int dim>
constexpr std::array of_degree{
    dim == 3 ? TrilinearMetric<Double>::apply : MappedMetric<Double, 2, 1>::apply,
    MappedMetric<Double, dim, 2>::apply, MappedMetric<Double, dim, max_mapped_degree>::apply};

void apply_mapped_metric(int dim, int g, const Rule& rule, int k, const double* map,
                         double* const* gradients) {
  (dim == 2 ? of_degree<2> : of_degree<3>)[g - 1](rule, k, map, gradients);
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fdmstar::kernels {

HWY_EXPORT(apply_mapped_metric);

void apply_mapped_metric(int dim, int g, const Rule& rule, int k, const double* map,
                         double* const* gradients) {
  HWY_DYNAMIC_DISPATCH(apply_mapped_metric)(dim, g, rule, k, map, gradients);
}

}  // namespace fdmstar::kernels
#endif
