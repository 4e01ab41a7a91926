// The kernel of panels.hpp.
#if defined(FDMSTAR_KERNELS_PANELS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FDMSTAR_KERNELS_PANELS_INL
#undef FDMSTAR_KERNELS_PANELS_INL
#else
#define FDMSTAR_KERNELS_PANELS_INL
#endif

#include "fdmstar/kernels/simd-inl.hpp"
#include "fdmstar/kernels/stars/panels.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

/// A panel's own unknowns stay in registers while its rows stream past. The factor holds T.
template <class S, int vectors, class T = typename S::Scalar>
struct PanelSolve {
  using X = typename S::Scalar;
  using V = typename S::Vector;
  static constexpr Index w = S::width;
  static constexpr Index step = vectors * w;

  static void solve(const PanelPattern& pattern, const T* values, X* x) {
    const std::int32_t* rows = pattern.rows.data();
    for (const Panel& panel : pattern.panels) {
      of_width<true>(panel, rows + panel.first_row, values, x);
      values += panel.entries();
    }
    for (auto panel = pattern.panels.rbegin(); panel != pattern.panels.rend(); ++panel) {
      values -= panel->entries();
      of_width<false>(*panel, rows + panel->first_row, values, x);
    }
  }

  template <bool forwards, int width = 1>
  static HWY_INLINE void of_width(Panel panel, const std::int32_t* rows, const T* values, X* x) {
    if constexpr (width < max_panel_width) {
      if (panel.width != width) return of_width<forwards, width + 1>(panel, rows, values, x);
    }
    V own[width][vectors];
    X* first = x + panel.first_column * step;
#pragma GCC unroll 16
    for (int k = 0; k < width * vectors; ++k)
      own[k / vectors][k % vectors] = S::load(first + k * w);
    if constexpr (forwards) {
      forward<width>(own, panel.height, rows, values, x);
    } else {
      backward<width>(own, panel.height, rows, values, x);
    }
#pragma GCC unroll 16
    for (int k = 0; k < width * vectors; ++k)
      S::store(own[k / vectors][k % vectors], first + k * w);
  }

  /// target -= entry * source
  static HWY_INLINE void subtract(X entry, const V (&source)[vectors], V (&target)[vectors]) {
    for (int v = 0; v < vectors; ++v)
      target[v] = S::fnma(S::broadcast(entry), source[v], target[v]);
  }

  static HWY_INLINE void multiply(X entry, V (&target)[vectors]) {
    for (V& v : target) v = S::mul(S::broadcast(entry), v);
  }

  template <int width>
  static HWY_INLINE void forward(V (&own)[width][vectors], int height, const std::int32_t* rows,
                                 const T* values, X* x) {
#pragma GCC unroll 8
    for (int i = 0; i < width; ++i) {
#pragma GCC unroll 8
      for (int j = 0; j < i; ++j) subtract(*values++, own[j], own[i]);
      multiply(*values++, own[i]);
    }
    for (int r = 0; r < height; ++r, values += width) {
      prefetch_ahead<1>(values);
      X* at = x + rows[r] * step;
      V row[vectors];
      for (int v = 0; v < vectors; ++v) row[v] = S::load(at + v * w);
#pragma GCC unroll 8
      for (int j = 0; j < width; ++j) subtract(values[j], own[j], row);
      for (int v = 0; v < vectors; ++v) S::store(row[v], at + v * w);
    }
  }

  /// Reads the values from last to first, so that the whole sweep is one descending stream.
  template <int width>
  static HWY_INLINE void backward(V (&own)[width][vectors], int height, const std::int32_t* rows,
                                  const T* values, const X* x) {
    values += width * (width + 1) / 2 + Index{width} * height;
    for (int r = height - 1; r >= 0; --r) {
      values -= width;
      prefetch_ahead<1, -1>(values);
      V row[vectors];
      for (int v = 0; v < vectors; ++v) row[v] = S::load(x + rows[r] * step + v * w);
#pragma GCC unroll 8
      for (int j = 0; j < width; ++j) subtract(values[j], row, own[j]);
    }
#pragma GCC unroll 8
    for (int i = width - 1; i >= 0; --i) {
      multiply(*--values, own[i]);
#pragma GCC unroll 8
      for (int j = i - 1; j >= 0; --j) subtract(*--values, own[i], own[j]);
    }
  }
};

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
