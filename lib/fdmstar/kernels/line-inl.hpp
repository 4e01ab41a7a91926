// One line of a tensor through a split matrix (see even_odd.hpp).
#if defined(FDMSTAR_KERNELS_LINE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FDMSTAR_KERNELS_LINE_INL
#undef FDMSTAR_KERNELS_LINE_INL
#else
#define FDMSTAR_KERNELS_LINE_INL
#endif

#include "fdmstar/kernels/even_odd.hpp"
#include "fdmstar/kernels/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

/// Sizes of 0 are given at run time. Fixed sizes keep the line in registers.
/// All input is read before any output is written, so the two may overlap.
template <class S, int In, int Out, Layout in_layout, Layout out_layout, Parity parity,
          bool accumulate = false>
class Line {
 public:
  using T = typename S::Scalar;
  using V = typename S::Vector;

  Line(const T* matrix, int in_size, int out_size)
      : matrix_(matrix), in_size_(in_size), out_size_(out_size) {}

  HWY_INLINE void operator()(const T* in, Index in_stride, T* out, Index out_stride) const {
    if constexpr (In == 0) {
      apply_general(in, in_stride * S::width, out, out_stride * S::width);
    } else {
      apply_fixed(in, in_stride * S::width, out, out_stride * S::width);
    }
  }

 private:
  static constexpr bool kept = parity == Parity::kept;
  /// Beyond this, a loop over the outputs is as quick, and compiles in a fraction of the time.
  static constexpr int longest_unrolled = 10;

  HWY_INLINE void apply_fixed(const T* in, Index in_step, T* out, Index out_step) const {
    V parts[In];
#pragma GCC unroll 48
    for (int i = 0; i < (In + 1) / 2; ++i) split(in, in_step, In, i, parts);
    if constexpr (In <= longest_unrolled) {
#pragma GCC unroll 48
      for (int pair = 0; pair < Out / 2; ++pair) fixed_pair(pair, parts, out, out_step);
    } else {
      constexpr int first = out_layout == Layout::modal ? 1 : 0;  // that pair is special
      if (first == 1) fixed_pair(0, parts, out, out_step);
#pragma GCC unroll 1
      for (int pair = first; pair < Out / 2; ++pair) fixed_pair(pair, parts, out, out_step);
    }
    if constexpr (Out % 2 == 1) {
      const T* row = matrix_ + Index{Out / 2} * In;
      constexpr int begin = kept ? 0 : (In + 1) / 2;
      constexpr int end = kept ? (In + 1) / 2 : In;
      const V sum = fixed_sum<begin, end>(row, parts);
      put(sum, out + first_of_pair(out_layout, Out / 2) * out_step);
    }
  }

  HWY_INLINE void fixed_pair(int pair, const V* parts, T* out, Index out_step) const {
    const T* row = matrix_ + Index{pair} * In;
    merge(fixed_sum<0, (In + 1) / 2>(row, parts), fixed_sum<(In + 1) / 2, In>(row, parts), pair,
          Out, out, out_step);
  }

  HWY_NOINLINE void apply_general(const T* in, Index in_step, T* out, Index out_step) const {
    constexpr int block = 4;  // pairs at a time: 8 chains hide the latency of the multiply-add
    const int evens = (in_size_ + 1) / 2;
    V parts[max_line];
    for (int i = 0; i < evens; ++i) split(in, in_step, in_size_, i, parts);
    int pair = 0;
    for (; pair + block <= out_size_ / 2; pair += block) pairs<block>(pair, parts, out, out_step);
    for (; pair < out_size_ / 2; ++pair) pairs<1>(pair, parts, out, out_step);
    if (out_size_ % 2 == 1) {
      const T* row = matrix_ + Index{pair} * in_size_;
      int k = kept ? 0 : evens;
      V sum = S::mul(S::broadcast(row[k]), parts[k]);
      while (++k < (kept ? evens : in_size_)) sum = S::fma(S::broadcast(row[k]), parts[k], sum);
      put(sum, out + first_of_pair(out_layout, pair) * out_step);
    }
  }

  /// The even numbers go first in `parts`, and the odd ones after them.
  static HWY_INLINE void split(const T* in, Index step, int n, int i, V* parts) {
    const V a = S::load(in + first_of_pair(in_layout, i) * step);
    if (2 * i + 1 == n) {
      parts[i] = a;
      return;
    }
    const V b = S::load(in + second_of_pair(in_layout, i, n) * step);
    parts[i] = pair_mixes(in_layout, i) ? S::add(a, b) : a;
    parts[(n + 1) / 2 + i] = pair_mixes(in_layout, i) ? S::sub(a, b) : b;
  }

  template <int begin, int end>
  static HWY_INLINE V fixed_sum(const T* row, const V* parts) {
    V sum = S::mul(S::broadcast(row[begin]), parts[begin]);
#pragma GCC unroll 48
    for (int k = begin + 1; k < end; ++k) sum = S::fma(S::broadcast(row[k]), parts[k], sum);
    return sum;
  }

  template <int count>
  HWY_INLINE void pairs(int first, const V* parts, T* out, Index out_step) const {
    const Index n = in_size_;
    const Index evens = (n + 1) / 2;
    const T* rows = matrix_ + first * n;
    V of_even[count];
    V of_odd[count];
    for (int r = 0; r < count; ++r) {
      of_even[r] = S::mul(S::broadcast(rows[r * n]), parts[0]);
      of_odd[r] = S::mul(S::broadcast(rows[r * n + evens]), parts[evens]);
    }
    for (Index k = 1; k < n / 2; ++k) {
      for (int r = 0; r < count; ++r) {
        of_even[r] = S::fma(S::broadcast(rows[r * n + k]), parts[k], of_even[r]);
        of_odd[r] = S::fma(S::broadcast(rows[r * n + evens + k]), parts[evens + k], of_odd[r]);
      }
    }
    for (int r = 0; r < count; ++r) {
      if (n % 2 == 1) {
        of_even[r] = S::fma(S::broadcast(rows[r * n + n / 2]), parts[n / 2], of_even[r]);
      }
      merge(of_even[r], of_odd[r], first + r, out_size_, out, out_step);
    }
  }

  static HWY_INLINE void merge(V of_even, V of_odd, int pair, int n, T* out, Index step) {
    const V even = kept ? of_even : of_odd;
    const V odd = kept ? of_odd : of_even;
    const bool mixes = pair_mixes(out_layout, pair);
    put(mixes ? S::add(even, odd) : even, out + first_of_pair(out_layout, pair) * step);
    put(mixes ? S::sub(even, odd) : odd, out + second_of_pair(out_layout, pair, n) * step);
  }

  static HWY_INLINE void put(V value, T* to) {
    if constexpr (accumulate) value = S::add(value, S::load(to));
    S::store(value, to);
  }

  const T* matrix_;
  int in_size_;
  int out_size_;
};

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
