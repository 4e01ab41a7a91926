// Compiled once for each instruction set, so it has Highway's toggling guard.
#if defined(FDMSTAR_KERNELS_SIMD_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FDMSTAR_KERNELS_SIMD_INL
#undef FDMSTAR_KERNELS_SIMD_INL
#else
#define FDMSTAR_KERNELS_SIMD_INL
#endif

#include <hwy/highway.h>

#include "fdmstar/base/types.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// All the arithmetic of the kernels. They take it as a template argument, so that a test can put
/// one in its place that counts operations.
template <class T>
struct Simd {
  using Scalar = T;
  using Tag = hn::ScalableTag<T>;
  using Vector = hn::Vec<Tag>;
  static constexpr Index width = hn::MaxLanes(Tag());

  static HWY_INLINE Vector load(const T* from) { return hn::LoadU(Tag(), from); }
  static HWY_INLINE void store(Vector v, T* to) { hn::StoreU(v, Tag(), to); }
  static HWY_INLINE Vector broadcast(T value) { return hn::Set(Tag(), value); }
  static HWY_INLINE Vector add(Vector a, Vector b) { return hn::Add(a, b); }
  static HWY_INLINE Vector sub(Vector a, Vector b) { return hn::Sub(a, b); }
  static HWY_INLINE Vector mul(Vector a, Vector b) { return hn::Mul(a, b); }
  static HWY_INLINE Vector div(Vector a, Vector b) { return hn::Div(a, b); }
  static HWY_INLINE Vector abs(Vector a) { return hn::Abs(a); }
  /// c + a b
  static HWY_INLINE Vector fma(Vector a, Vector b, Vector c) { return hn::MulAdd(a, b, c); }
  /// c - a b
  static HWY_INLINE Vector fnma(Vector a, Vector b, Vector c) { return hn::NegMulAdd(a, b, c); }
};

/// Asks for the cache lines of `bytes` at some distance from `at`, or behind it if that is
/// negative. The hardware's own prefetching gets half the bandwidth from a single stream.
template <Index bytes, Index direction = 1>
HWY_INLINE void prefetch_ahead(const void* at) {
  constexpr Index distance = 4096;
  for (Index line = 0; line < bytes; line += 64) {
    __builtin_prefetch(static_cast<const char*>(at) + direction * distance + line);
  }
}

using Double = Simd<double>;

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
