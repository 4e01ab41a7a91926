#include "fdmstar/kernels/sweeps.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fdmstar/kernels/sweeps.cpp"
#include <hwy/foreach_target.h>

#include "fdmstar/kernels/sweeps-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

/// Takes the sweeps for degree p if the points are p + 2, or as many as the paper's rule has.
template <Layout layout, int p>
void try_degree(const SweepTables& t, Sweeps& sweeps) {
  constexpr int n = p + 1;
  if (t.n != n) return;
  if (t.q == n + 1) sweeps = SweepsOf<Double, n, n + 1, layout>::table();
  if (t.q == 3 * n / 2) sweeps = SweepsOf<Double, n, 3 * n / 2, layout>::table();
}

template <Layout layout, int... degrees>
Sweeps select_among(const SweepTables& t, SweepPath path) {
  Sweeps sweeps = SweepsOf<Double, 0, 0, layout>::table();
  if (path == SweepPath::fastest) (try_degree<layout, degrees>(t, sweeps), ...);
  return sweeps;
}

Sweeps select_sweeps(const SweepTables& t, SweepPath path) {
  if (t.layout == Layout::nodal) return select_among<Layout::nodal, 1, 2, 3, 4, 5, 7, 15>(t, path);
  return select_among<Layout::modal, 1, 2, 3, 4, 5, 6, 7, 8, 11, 15>(t, path);
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fdmstar::kernels {

HWY_EXPORT(select_sweeps);

Sweeps select_sweeps(const SweepTables& tables, SweepPath path) {
  return HWY_DYNAMIC_DISPATCH(select_sweeps)(tables, path);
}

}  // namespace fdmstar::kernels
#endif
