#include "fdmstar/kernels/operators/sweeps.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fdmstar/kernels/operators/sweeps_double.cpp"
#include <hwy/foreach_target.h>

#include "fdmstar/kernels/operators/sweeps-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

Sweeps<double> select_double_sweeps(const SweepTables& tables, SweepPath path) {
  return select_in<double>(tables, path);
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fdmstar::kernels {

HWY_EXPORT(select_double_sweeps);

template <>
Sweeps<double> select_sweeps(const SweepTables& tables, SweepPath path) {
  return HWY_DYNAMIC_DISPATCH(select_double_sweeps)(tables, path);
}

}  // namespace fdmstar::kernels
#endif
