#include "fdmstar/kernels/pointwise.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fdmstar/kernels/pointwise.cpp"
#include <hwy/foreach_target.h>

#include "fdmstar/kernels/pointwise-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

using Plane = Pointwise<Double, 2>;
using Solid = Pointwise<Double, 3>;

void multiply_points(Index points, Values values, const double* in, double* out) {
  for (Index at = 0; at < points * Double::width;
       at += Double::width, values.first += values.step) {
    prefetch_ahead<1>(values.first);
    Double::store(Double::mul(Double::load(values.first), Double::load(in + at)), out + at);
  }
}

void apply_metric(int dim, Index points, const double* metric, double* const* gradients) {
  (dim == 2 ? Plane::metric : Solid::metric)(points, metric, gradients);
}

void apply_stress(int dim, Index points, const double* inverse, Values mu, Values lambda,
                  double* const* gradients) {
  (dim == 2 ? Plane::stress : Solid::stress)(points, inverse, mu, lambda, gradients);
}

void take_divergence(int dim, Index points, const double* inverse, const double* root,
                     double* const* gradients, double* out) {
  (dim == 2 ? Plane::divergence : Solid::divergence)(points, inverse, root, gradients, out);
}

void spread_divergence(int dim, Index points, const double* inverse, const double* root,
                       const double* in, double* const* gradients) {
  const auto kernel = dim == 2 ? Plane::divergence_transpose : Solid::divergence_transpose;
  kernel(points, inverse, root, in, gradients);
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fdmstar::kernels {

HWY_EXPORT(multiply_points);
HWY_EXPORT(apply_metric);
HWY_EXPORT(apply_stress);
HWY_EXPORT(take_divergence);
HWY_EXPORT(spread_divergence);

void multiply_points(Index points, Values values, const double* in, double* out) {
  HWY_DYNAMIC_DISPATCH(multiply_points)(points, values, in, out);
}

void apply_metric(int dim, Index points, const double* metric, double* const* gradients) {
  HWY_DYNAMIC_DISPATCH(apply_metric)(dim, points, metric, gradients);
}

void apply_stress(int dim, Index points, const double* inverse, Values mu, Values lambda,
                  double* const* gradients) {
  HWY_DYNAMIC_DISPATCH(apply_stress)(dim, points, inverse, mu, lambda, gradients);
}

void take_divergence(int dim, Index points, const double* inverse, const double* root,
                     double* const* gradients, double* out) {
  HWY_DYNAMIC_DISPATCH(take_divergence)(dim, points, inverse, root, gradients, out);
}

void spread_divergence(int dim, Index points, const double* inverse, const double* root,
                       const double* in, double* const* gradients) {
  HWY_DYNAMIC_DISPATCH(spread_divergence)(dim, points, inverse, root, in, gradients);
}

}  // namespace fdmstar::kernels
#endif
