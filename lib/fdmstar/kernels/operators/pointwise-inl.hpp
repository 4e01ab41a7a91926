// The kernels of pointwise.hpp.
#if defined(FDMSTAR_KERNELS_POINTWISE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FDMSTAR_KERNELS_POINTWISE_INL
#undef FDMSTAR_KERNELS_POINTWISE_INL
#else
#define FDMSTAR_KERNELS_POINTWISE_INL
#endif

#include <algorithm>
#include "fdmstar/kernels/operators/pointwise.hpp"
#include "fdmstar/kernels/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

template <class S, int dim>
struct Pointwise {
  using T = typename S::Scalar;
  using V = typename S::Vector;
  static constexpr Index w = S::width;
  static constexpr int square = dim * dim;

  static void multiply(Index points, Values<T> values, const T* in, T* out) {
    for (Index at = 0; at < points * w; at += w)
      S::store(S::mul(next(values), S::load(in + at)), out + at);
  }

  static void metric(Index points, const T* metric, Values<T> k, T* const* gradients) {
    const auto g = pointers<dim>(gradients);
    for (Index at = 0; at < points * w; at += w, metric += metric_size(dim) * w) {
      prefetch_ahead<metric_size(dim) * w * sizeof(T)>(metric);
      V m[dim][dim];
      load_symmetric(metric, m);
      multiply_by(m, next(k), g, at);
    }
  }

  static void stress(Index points, Inverses<T> geometry, Values<T> mu, Values<T> lambda,
                     T* const* gradients) {
    with_stress(points, geometry.matrices, mu, gradients,
                [&](Index, V trace) HWY_ATTR { return S::mul(next(lambda), trace); });
  }

  static void mixed(Index points, Inverses<T> geometry, Values<T> mu, const T* b, Values<T> c,
                    T* const* gradients, T* pressures) {
    with_stress(points, geometry.matrices, mu, gradients, [&](Index at, V trace) HWY_ATTR {
      const V root = S::load(geometry.roots + at);
      const V pressure = S::mul(root, S::load(pressures + at));
      S::store(S::mul(root, S::fnma(next(c), pressure, S::mul(S::load(b), trace))), pressures + at);
      return S::mul(S::load(b), pressure);
    });
  }

  static void divergence(Index points, Inverses<T> geometry, const T* b, T* const* gradients,
                         T* out) {
    const auto g = pointers<square>(gradients);
    const T* inverse = geometry.matrices;
    for (Index at = 0; at < points * w; at += w, inverse += square * w) {
      prefetch_ahead<square * w * sizeof(T)>(inverse);
      V sum = S::mul(S::load(g[0] + at), S::load(inverse));
      for (int k = 1; k < square; ++k) {
        sum = S::fma(S::load(g[k] + at), S::load(inverse + transposed(k) * w), sum);
      }
      S::store(S::mul(sum, S::mul(S::load(b), S::load(geometry.roots + at))), out + at);
    }
  }

  static void divergence_transpose(Index points, Inverses<T> geometry, const T* b, const T* in,
                                   T* const* gradients) {
    const auto g = pointers<square>(gradients);
    const T* inverse = geometry.matrices;
    for (Index at = 0; at < points * w; at += w, inverse += square * w) {
      prefetch_ahead<square * w * sizeof(T)>(inverse);
      const V value = S::mul(S::load(in + at), S::mul(S::load(b), S::load(geometry.roots + at)));
      for (int k = 0; k < square; ++k) {
        S::store(S::mul(value, S::load(inverse + transposed(k) * w)), g[k] + at);
      }
    }
  }

  static PointKernels<T> table() {
    return {multiply, metric, stress, mixed, divergence, divergence_transpose};
  }

  static HWY_INLINE V inner(const V* a, const V* b) {
    V sum = S::mul(a[0], b[0]);
    for (int i = 1; i < dim; ++i) sum = S::fma(a[i], b[i], sum);
    return sum;
  }

  /// A private copy, which stores through the pointers cannot change.
  template <int count>
  static HWY_INLINE std::array<T*, count> pointers(T* const* from) {
    std::array<T*, count> copy{};
    std::copy_n(from, count, copy.begin());
    return copy;
  }

  /// Loads the value at one point, and moves on to the next.
  static HWY_INLINE V next(Values<T>& values) {
    const V value = S::load(values.first);
    values.first += values.step;
    return value;
  }

  static HWY_INLINE void load_symmetric(const T* upper, V (&m)[dim][dim]) {
    for (int a = 0, k = 0; a < dim; ++a) {
      for (int b = a; b < dim; ++b) m[a][b] = m[b][a] = S::load(upper + k++ * w);
    }
  }

  /// g <- factor m g
  static HWY_INLINE void multiply_by(const V (&m)[dim][dim], V factor, const std::array<T*, dim>& g,
                                     Index at) {
    V in[dim];
    for (int a = 0; a < dim; ++a) in[a] = S::load(g[a] + at);
    for (int a = 0; a < dim; ++a) S::store(S::mul(factor, inner(m[a], in)), g[a] + at);
  }

 private:
  static constexpr int transposed(int k) { return k % dim * dim + k / dim; }

  /// pressure_of(at, tr H) gives the multiple of I in the stress.
  template <class PressureOf>
  static HWY_INLINE void with_stress(Index points, const T* inverse, Values<T> mu,
                                     T* const* gradients, PressureOf pressure_of) {
    const auto g = pointers<square>(gradients);
    for (Index at = 0; at < points * w; at += w, inverse += square * w) {
      prefetch_ahead<square * w * sizeof(T)>(inverse);
      V rows[dim][dim];
      V columns[dim][dim];
      V h[dim][dim];
      for (int k = 0; k < square; ++k) {
        rows[k / dim][k % dim] = columns[k % dim][k / dim] = S::load(inverse + k * w);
      }
      for (int c = 0; c < dim; ++c) {
        V in[dim];
        for (int a = 0; a < dim; ++a) in[a] = S::load(g[c * dim + a] + at);
        for (int i = 0; i < dim; ++i) h[c][i] = inner(in, columns[i]);
      }
      V trace = h[0][0];
      for (int i = 1; i < dim; ++i) trace = S::add(trace, h[i][i]);
      hooke(h, next(mu), pressure_of(at, trace));
      for (int k = 0; k < square; ++k) S::store(inner(h[k / dim], rows[k % dim]), g[k] + at);
    }
  }

  /// From the displacement's gradient to the stress, in place.
  static HWY_INLINE void hooke(V (&h)[dim][dim], V mu, V pressure) {
    const V twice = S::add(mu, mu);
    for (int i = 0; i < dim; ++i) {
      h[i][i] = S::fma(twice, h[i][i], pressure);
      for (int j = 0; j < i; ++j) {
        h[i][j] = h[j][i] = S::mul(mu, S::add(h[i][j], h[j][i]));
      }
    }
  }
};

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
