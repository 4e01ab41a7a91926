#include "fdmstar/kernels/stars/lane_cholesky.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fdmstar/kernels/stars/lane_cholesky.cpp"
#include <hwy/foreach_target.h>

#include "fdmstar/kernels/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

void add_lane_terms(std::span<const LaneTerm> terms, const double* sources, double* values) {
  using S = Double;
  for (const auto& [target, source, factor] : terms) {
    double* to = values + target * S::width;
    S::store(S::fma(S::broadcast(factor), S::load(sources + source * S::width), S::load(to)), to);
  }
}

/// Left-looking: a column is spread out in `work`, and takes the updates of the earlier ones there.
void eliminate_in_lanes(const Elimination& plan, double least_pivot, double* values, double* work) {
  using S = Double;
  constexpr Index w = S::width;
  const std::int32_t* rows = plan.lower.indices.data();
  for (Index column = 0; column < plan.lower.lines(); ++column) {
    const Index begin = plan.lower.offsets[column];
    const Index end = plan.lower.offsets[column + 1];
    for (Index k = begin; k < end; ++k) S::store(S::load(values + k * w), work + rows[k] * w);
    for (Index t = plan.first_tail[column]; t < plan.first_tail[column + 1]; ++t) {
      const Elimination::Tail tail = plan.tails[t];
      const S::Vector factor = S::load(values + tail.begin * w);
      for (Index k = tail.begin; k < tail.end; ++k) {
        double* to = work + rows[k] * w;
        S::store(S::fnma(factor, S::load(values + k * w), S::load(to)), to);
      }
    }
    S::Vector scale = S::broadcast(1);
    if (column < plan.leading) {
      const S::Vector least =
          S::mul(S::broadcast(least_pivot), S::abs(S::load(values + begin * w)));
      scale = S::div(scale, S::sqrt(hn::Max(S::abs(S::load(work + column * w)), least)));
      S::store(S::broadcast(1), work + column * w);
    }
    for (Index k = begin; k < end; ++k)
      S::store(S::mul(scale, S::load(work + rows[k] * w)), values + k * w);
  }
}

template <class S, class T = typename S::Scalar>
HWY_INLINE void solve_in_lanes(const SparsePattern& lower, const T* values, T* x) {
  using V = typename S::Vector;
  constexpr Index w = S::width;
  const std::int32_t* rows = lower.indices.data();
  const Index* offsets = lower.offsets.data();
  const Index columns = lower.lines();
  for (Index column = 0, k = 0; column < columns; ++column) {
    const V solved = S::mul(S::load(values + k * w), S::load(x + rows[k] * w));
    S::store(solved, x + rows[k] * w);
    const Index end = offsets[column + 1];
    while (++k < end) {
      prefetch_ahead<1>(values + k * w);
      S::store(S::fnma(S::load(values + k * w), solved, S::load(x + rows[k] * w)), x + rows[k] * w);
    }
  }
  for (Index column = columns - 1, k = offsets[columns] - 1; column >= 0; --column, --k) {
    const Index begin = offsets[column];
    V sum = S::load(x + rows[begin] * w);
    V other = S::broadcast(0);
    for (; k > begin + 1; k -= 2) {
      prefetch_ahead<2 * w * sizeof(T), -1>(values + k * w);
      sum = S::fnma(S::load(values + k * w), S::load(x + rows[k] * w), sum);
      other = S::fnma(S::load(values + (k - 1) * w), S::load(x + rows[k - 1] * w), other);
    }
    if (k > begin) {
      sum = S::fnma(S::load(values + k * w), S::load(x + rows[k] * w), sum);
      --k;
    }
    S::store(S::mul(S::load(values + k * w), S::add(sum, other)), x + rows[k] * w);
  }
}

void solve_double_lanes(const SparsePattern& lower, const double* values, double* x) {
  solve_in_lanes<Double>(lower, values, x);
}
void solve_single_lanes(const SparsePattern& lower, const float* values, float* x) {
  solve_in_lanes<Single>(lower, values, x);
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fdmstar::kernels {

HWY_EXPORT(add_lane_terms);
HWY_EXPORT(eliminate_in_lanes);
HWY_EXPORT(solve_double_lanes);
HWY_EXPORT(solve_single_lanes);

void add_terms(std::span<const LaneTerm> terms, const double* sources, double* values) {
  HWY_DYNAMIC_DISPATCH(add_lane_terms)(terms, sources, values);
}

void eliminate_lanes(const Elimination& plan, double least_pivot, double* values, double* work) {
  HWY_DYNAMIC_DISPATCH(eliminate_in_lanes)(plan, least_pivot, values, work);
}

void solve_lanes(const SparsePattern& lower, const double* values, double* x) {
  HWY_DYNAMIC_DISPATCH(solve_double_lanes)(lower, values, x);
}

void solve_lanes(const SparsePattern& lower, const float* values, float* x) {
  HWY_DYNAMIC_DISPATCH(solve_single_lanes)(lower, values, x);
}

}  // namespace fdmstar::kernels
#endif
