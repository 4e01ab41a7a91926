#include "fdmstar/kernels/incomplete.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fdmstar/kernels/incomplete.cpp"
#include <hwy/foreach_target.h>

#include "fdmstar/kernels/incomplete-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

using Single = Simd<float>;

HWY_INLINE Single::Vector with_signs(Single::Vector values, const std::uint32_t* indices) {
  const hn::RebindToUnsigned<Single::Tag> bits;
  return hn::Xor(values, hn::BitCast(Single::Tag(), hn::And(hn::LoadU(bits, indices),
                                                            hn::Set(bits, negated_bit))));
}

void solve_incomplete(const ColumnPattern& pattern, const float* factor, float* x) {
  solve_incomplete_with<Single>(pattern, factor, x);
}

void gather_stars(Index size, const std::uint32_t* indices, const float* from, const float* profile,
                  float* x, float* moments) {
  // Scalar loads, which most CPUs do faster than a vector gather.
  for (Index k = 0; k < size * star_lanes; k += star_lanes) {
    prefetch_ahead<1>(indices + k);
#pragma GCC unroll 16
    for (Index lane = k; lane < k + star_lanes; ++lane)
      x[lane] = from[indices[lane] & ~negated_bit];
  }
  for (Index lane = 0; lane < star_lanes; lane += Single::width) {
    auto sum = Single::broadcast(0);
    for (Index k = 0, at = lane; k < size; ++k, at += star_lanes) {
      const auto value = with_signs(Single::load(x + at), indices + at);
      Single::store(value, x + at);
      sum = Single::fma(Single::broadcast(profile[k]), value, sum);
    }
    Single::store(sum, moments + lane);
  }
}

void scatter_stars(Index size, int stars, const std::uint32_t* indices, const float* x,
                   const float* profile, const float* amounts, float* to) {
  for (Index k = 0; k < size; ++k, indices += star_lanes, x += star_lanes) {
    prefetch_ahead<1>(indices);
    prefetch_ahead<1>(x);
    HWY_ALIGN float values[star_lanes];
    for (Index lane = 0; lane < star_lanes; lane += Single::width) {
      const auto sum = Single::fma(Single::broadcast(profile[k]), Single::load(amounts + lane),
                                   Single::load(x + lane));
      Single::store(with_signs(sum, indices + lane), values + lane);
    }
    asm("" : "+m"(values));  // reading them back from memory is cheaper than extracting lanes
    with_constant<star_lanes>(stars, [&](auto lanes) {
      for (Index lane = 0; lane < lanes; ++lane) to[indices[lane] & ~negated_bit] += values[lane];
    });
  }
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fdmstar::kernels {

HWY_EXPORT(solve_incomplete);
HWY_EXPORT(gather_stars);
HWY_EXPORT(scatter_stars);

void solve_incomplete(const ColumnPattern& pattern, const float* factor, float* x) {
  HWY_DYNAMIC_DISPATCH(solve_incomplete)(pattern, factor, x);
}

void gather_stars(Index size, const std::uint32_t* indices, const float* from, const float* profile,
                  float* x, float* moments) {
  HWY_DYNAMIC_DISPATCH(gather_stars)(size, indices, from, profile, x, moments);
}

void scatter_stars(Index size, int stars, const std::uint32_t* indices, const float* x,
                   const float* profile, const float* amounts, float* to) {
  HWY_DYNAMIC_DISPATCH(scatter_stars)(size, stars, indices, x, profile, amounts, to);
}

}  // namespace fdmstar::kernels
#endif
