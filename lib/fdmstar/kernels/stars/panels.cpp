#include "fdmstar/kernels/stars/panels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fdmstar/kernels/stars/panels.cpp"
#include <hwy/foreach_target.h>

#include "fdmstar/kernels/stars/panels-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

void solve_panels(const PanelPattern& pattern, const double* values, int vectors, double* x) {
  (vectors == 1 ? PanelSolve<Double, 1>::solve : PanelSolve<Double, 2>::solve)(pattern, values, x);
}

void solve_single_panels(const PanelPattern& pattern, const float* values, int vectors, double* x) {
  (vectors == 1 ? PanelSolve<Double, 1, float>::solve : PanelSolve<Double, 2, float>::solve)(
      pattern, values, x);
}

void solve_panels_in_single(const PanelPattern& pattern, const float* values, float* x) {
  PanelSolve<Single, 2 * Double::width / Single::width>::solve(pattern, values, x);
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fdmstar::kernels {

HWY_EXPORT(solve_panels);
HWY_EXPORT(solve_single_panels);
HWY_EXPORT(solve_panels_in_single);

void solve_panels(const PanelPattern& pattern, const float* values, float* x) {
  HWY_DYNAMIC_DISPATCH(solve_panels_in_single)(pattern, values, x);
}

void solve_panels(const PanelPattern& pattern, const double* values, int vectors, double* x) {
  HWY_DYNAMIC_DISPATCH(solve_panels)(pattern, values, vectors, x);
}

void solve_panels(const PanelPattern& pattern, const float* values, int vectors, double* x) {
  HWY_DYNAMIC_DISPATCH(solve_single_panels)(pattern, values, vectors, x);
}

}  // namespace fdmstar::kernels
#endif
