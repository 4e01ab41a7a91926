#include "fdmstar/kernels/operators/sweeps.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fdmstar/kernels/operators/sweeps_single.cpp"
#include <hwy/foreach_target.h>

#include "fdmstar/kernels/operators/sweeps-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

Sweeps<float> select_single_sweeps(const SweepTables& tables, SweepPath path) {
  return select_in<float>(tables, path);
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fdmstar::kernels {

HWY_EXPORT(select_single_sweeps);

template <>
Sweeps<float> select_sweeps(const SweepTables& tables, SweepPath path) {
  return HWY_DYNAMIC_DISPATCH(select_single_sweeps)(tables, path);
}

}  // namespace fdmstar::kernels
#endif
