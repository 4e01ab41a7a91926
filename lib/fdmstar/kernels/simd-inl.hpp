// Compiled once for each instruction set, so it has Highway's toggling guard.
#if defined(FDMSTAR_KERNELS_SIMD_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FDMSTAR_KERNELS_SIMD_INL
#undef FDMSTAR_KERNELS_SIMD_INL
#else
#define FDMSTAR_KERNELS_SIMD_INL
#endif

#include <hwy/highway.h>

#include "fdmstar/base/precisions.hpp"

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
  /// A global vector interleaves cells by batches of doubles. So a batch of floats lies there in
  /// two parts, of which the second is `apart` entries after the first.
  static constexpr Index part_width = hn::MaxLanes(hn::ScalableTag<double>());
  static HWY_INLINE Vector load_parts(const T* from, [[maybe_unused]] Index apart) {
#if HWY_TARGET != HWY_SCALAR
    if constexpr (part_width < width) {
      const hn::Half<Tag> half;
      return hn::Combine(Tag(), hn::LoadU(half, from + apart), hn::LoadU(half, from));
    }
#endif
    return load(from);
  }
  static HWY_INLINE void store_parts(Vector v, T* to, [[maybe_unused]] Index apart) {
#if HWY_TARGET != HWY_SCALAR
    if constexpr (part_width < width) {
      const hn::Half<Tag> half;
      hn::StoreU(hn::LowerHalf(half, v), half, to);
      hn::StoreU(hn::UpperHalf(half, v), half, to + apart);
      return;
    }
#endif
    store(v, to);
  }
  static HWY_INLINE Vector broadcast(T value) { return hn::Set(Tag(), value); }
  static HWY_INLINE Vector add(Vector a, Vector b) { return hn::Add(a, b); }
  static HWY_INLINE Vector sub(Vector a, Vector b) { return hn::Sub(a, b); }
  static HWY_INLINE Vector mul(Vector a, Vector b) { return hn::Mul(a, b); }
  static HWY_INLINE Vector div(Vector a, Vector b) { return hn::Div(a, b); }
  static HWY_INLINE Vector abs(Vector a) { return hn::Abs(a); }
  static HWY_INLINE Vector sqrt(Vector a) { return hn::Sqrt(a); }
  static HWY_INLINE Vector min(Vector a, Vector b) { return hn::Min(a, b); }
  /// 1 / a to at least 11 bits, for floats.
  static HWY_INLINE Vector rough_reciprocal(Vector a) {
    const Vector guess = hn::ApproximateReciprocal(a);
    // Elsewhere the guess has 8 bits, which a Newton step doubles.
    return HWY_ARCH_X86 ? guess : mul(guess, fnma(a, guess, broadcast(2)));
  }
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
using Single = Simd<float>;

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
