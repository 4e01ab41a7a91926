// The kernels of diagonalised.hpp.
#if defined(FDMSTAR_KERNELS_DIAGONALISED_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FDMSTAR_KERNELS_DIAGONALISED_INL
#undef FDMSTAR_KERNELS_DIAGONALISED_INL
#else
#define FDMSTAR_KERNELS_DIAGONALISED_INL
#endif

#include <utility>

#include "fdmstar/kernels/simd-inl.hpp"
#include "fdmstar/kernels/stars/diagonalised.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

template <class S, int dim>
class Diagonalised {
 public:
  using T = typename S::Scalar;
  using V = typename S::Vector;
  static constexpr Index w = S::width;

  Diagonalised(Index m, const T* factors)
      : m_(m), plane_(dim == 3 ? m * m : m), factors_(factors) {}

  void solve(T* x) const {
    T* other = x + plane_ * m_ * w;
    for (int axis = 0; axis < dim; ++axis, std::swap(x, other)) sweep<true>(axis, plane_, x, other);
    for (Index line = 0; line < plane_; ++line) {
      const V across = eigenvalue_across(line);
      for (Index i = 0; i < m_; ++i) {
        T* entry = x + (line * m_ + i) * w;
        S::store(S::div(S::load(entry), S::add(across, eigenvalue(0, i))), entry);
      }
    }
    for (int axis = 0; axis < dim; ++axis, std::swap(x, other))
      sweep<false>(axis, plane_, x, other);
  }

  void solve_planes(T* x) const {
    T* other = x + dim * plane_ * w;
    transform_planes<true>(x, other);
    for (Index k = 0; k < dim * plane_; ++k) S::store(S::broadcast(0), other + k * w);
    for (Index line = 0; line < plane_; ++line) couple_line(line, x, other);
    std::swap(x, other);
    transform_planes<false>(x, other);
    // That was an odd number of exchanges, so `other` is the caller's.
    for (Index k = 0; k < dim * plane_; ++k) S::store(S::load(x + k * w), other + k * w);
  }

  static DiagonalisedKernels<T> table() { return {solve_batch, solve_batch_on_planes}; }

 private:
  static void solve_batch(Index m, const T* factors, T* x) { Diagonalised(m, factors).solve(x); }
  static void solve_batch_on_planes(Index m, const T* factors, T* x) {
    Diagonalised(m, factors).solve_planes(x);
  }

  const T* vectors(int axis) const { return factors_ + axis * m_ * (m_ + 1) * w; }
  HWY_INLINE V eigenvalue(int axis, Index i) const {
    return S::load(vectors(axis) + (m_ * m_ + i) * w);
  }
  HWY_INLINE V eigenvalue_across(Index line) const {
    if constexpr (dim == 2) return eigenvalue(1, line);
    return S::add(eigenvalue(1, line % m_), eigenvalue(dim - 1, line / m_));
  }

  /// Transforms the fastest index and makes it the slowest, so a sweep an axis restores the order.
  template <bool transposed>
  void sweep(int axis, Index lines, const T* in, T* out) const {
    Index line = 0;
    for (; line + 4 <= lines; line += 4)
      rows<transposed, 4>(vectors(axis), lines, in + line * m_ * w, out + line * w);
    for (; line < lines; ++line)
      rows<transposed, 1>(vectors(axis), lines, in + line * m_ * w, out + line * w);
  }

  template <bool transposed, int count>
  HWY_INLINE void rows(const T* s, Index lines, const T* in, T* out) const {
    constexpr int tall = S::width * sizeof(T) == 64 ? 4 : 2;
    const Index step = transposed ? w : m_ * w;
    Index row = 0;
    for (; row + tall <= m_; row += tall)
      tile<transposed, tall, count>(s + row * step, lines, in, out + row * lines * w);
    for (; row < m_; ++row)
      tile<transposed, 1, count>(s + row * step, lines, in, out + row * lines * w);
  }

  template <bool transposed, int tall, int count>
  HWY_INLINE void tile(const T* s, Index lines, const T* in, T* out) const {
    const Index m = m_;
    V sums[tall * count];
    for (V& sum : sums) sum = S::broadcast(0);
    for (Index k = 0; k < m; ++k) {
#pragma GCC unroll 16
      for (int e = 0; e < tall * count; ++e) {
        const V entry = S::load(s + (transposed ? k * m + e / count : e / count * m + k) * w);
        sums[e] = S::fma(entry, S::load(in + (e % count * m + k) * w), sums[e]);
      }
    }
#pragma GCC unroll 16
    for (int e = 0; e < tall * count; ++e)
      S::store(sums[e], out + (e / count * lines + e % count) * w);
  }

  /// Leaves the result in x, and `other` free.
  template <bool transposed>
  void transform_planes(T*& x, T*& other) const {
    for (int k = 0; k < dim - 1; ++k, std::swap(x, other)) {
      for (int normal = 0; normal < dim; ++normal) {
        sweep<transposed>(k < normal ? k : k + 1, plane_ / m_, x + normal * plane_ * w,
                          other + normal * plane_ * w);
      }
    }
  }

  /// Expands the planes to one line of eigenvectors, divides, and adds its traces to `out`.
  HWY_INLINE void couple_line(Index line, const T* in, T* out) const {
    const Index j = line % m_;
    const Index k = line / m_;
    const Index starts[3] = {line, plane_ + k * m_, 2 * plane_ + j * m_};
    const V centre[3] = {S::broadcast(0), S::load(vectors(1) + j * w),
                         S::load(vectors(dim - 1) + k * w)};
    const V across = eigenvalue_across(line);
    const V on_x = S::load(in + line * w);
    V trace = S::broadcast(0);
    for (Index i = 0; i < m_; ++i) {
      const V centre_x = S::load(vectors(0) + i * w);
      V value = S::mul(centre_x, on_x);
      for (int a = 1; a < dim; ++a)
        value = S::fma(centre[a], S::load(in + (starts[a] + i) * w), value);
      value = S::div(value, S::add(across, eigenvalue(0, i)));
      trace = S::fma(centre_x, value, trace);
      for (int a = 1; a < dim; ++a) {
        T* to = out + (starts[a] + i) * w;
        S::store(S::fma(centre[a], value, S::load(to)), to);
      }
    }
    S::store(trace, out + line * w);
  }

  Index m_;
  Index plane_;
  const T* factors_;
};

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
