// The solve of incomplete.hpp.
#if defined(FDMSTAR_KERNELS_INCOMPLETE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FDMSTAR_KERNELS_INCOMPLETE_INL
#undef FDMSTAR_KERNELS_INCOMPLETE_INL
#else
#define FDMSTAR_KERNELS_INCOMPLETE_INL
#endif

#include "fdmstar/kernels/incomplete.hpp"
#include "fdmstar/kernels/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

template <class S>
void solve_incomplete_with(const ColumnPattern pattern, const typename S::Scalar* factor,
                           typename S::Scalar* x) {
  using V = typename S::Vector;
  constexpr Index step = star_lanes;
  constexpr int vectors = star_lanes / S::width;
  const auto place = [](Index entry, int v) { return entry * step + v * S::width; };
  for (Index column = 0; column < pattern.size; ++column) {
    const Index diagonal = pattern.offsets[column];
    const Index end = pattern.offsets[column + 1];
    V own[vectors];
    for (int v = 0; v < vectors; ++v) {
      own[v] = S::mul(S::load(x + place(column, v)), S::load(factor + place(diagonal, v)));
      S::store(own[v], x + place(column, v));
    }
    for (Index k = diagonal + 1; k < end; ++k) {
      prefetch_ahead<1>(factor + k * step);
      for (int v = 0; v < vectors; ++v) {
        auto* row = x + place(pattern.rows[k], v);
        S::store(S::fnma(S::load(factor + place(k, v)), own[v], S::load(row)), row);
      }
    }
  }
  // Successive columns are mostly independent, so their chains of multiply-adds overlap.
  for (Index column = pattern.size - 1; column >= 0; --column) {
    const Index diagonal = pattern.offsets[column];
    V own[vectors];
    for (int v = 0; v < vectors; ++v) own[v] = S::load(x + place(column, v));
    for (Index k = pattern.offsets[column + 1] - 1; k > diagonal; --k) {
      prefetch_ahead<1, -1>(factor + k * step);
      for (int v = 0; v < vectors; ++v) {
        own[v] =
            S::fnma(S::load(factor + place(k, v)), S::load(x + place(pattern.rows[k], v)), own[v]);
      }
    }
    for (int v = 0; v < vectors; ++v)
      S::store(S::mul(own[v], S::load(factor + place(diagonal, v))), x + place(column, v));
  }
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
