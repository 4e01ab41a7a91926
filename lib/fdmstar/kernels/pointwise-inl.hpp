// The kernels of pointwise.hpp.
#if defined(FDMSTAR_KERNELS_POINTWISE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FDMSTAR_KERNELS_POINTWISE_INL
#undef FDMSTAR_KERNELS_POINTWISE_INL
#else
#define FDMSTAR_KERNELS_POINTWISE_INL
#endif

#include <algorithm>

#include "fdmstar/kernels/pointwise.hpp"
#include "fdmstar/kernels/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

template <class S, int dim>
struct Pointwise {
  using V = typename S::Vector;
  static constexpr Index w = S::width;
  static constexpr int square = dim * dim;

  static void metric(Index points, const double* metric, double* const* gradients) {
    const auto g = pointers<dim>(gradients);
    for (Index at = 0; at < points * w; at += w, metric += metric_size(dim) * w) {
      prefetch_ahead<metric_size(dim) * w * sizeof(double)>(metric);
      V m[dim][dim];
      V in[dim];
      for (int a = 0, k = 0; a < dim; ++a) {
        for (int b = a; b < dim; ++b) m[a][b] = m[b][a] = S::load(metric + k++ * w);
        in[a] = S::load(g[a] + at);
      }
      for (int a = 0; a < dim; ++a) S::store(inner(m[a], in), g[a] + at);
    }
  }

  static void stress(Index points, const double* inverse, Values mu, Values lambda,
                     double* const* gradients) {
    const auto g = pointers<square>(gradients);
    for (Index at = 0; at < points * w; at += w, inverse += square * w) {
      prefetch_ahead<square * w * sizeof(double)>(inverse);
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
      hooke(h, S::load(mu.first + at / w * mu.step), S::load(lambda.first + at / w * lambda.step));
      for (int k = 0; k < square; ++k) S::store(inner(h[k / dim], rows[k % dim]), g[k] + at);
    }
  }

  static void divergence(Index points, const double* inverse, const double* root,
                         double* const* gradients, double* out) {
    const auto g = pointers<square>(gradients);
    for (Index at = 0; at < points * w; at += w, inverse += square * w) {
      prefetch_ahead<square * w * sizeof(double)>(inverse);
      V sum = S::mul(S::load(g[0] + at), S::load(inverse));
      for (int k = 1; k < square; ++k) {
        sum = S::fma(S::load(g[k] + at), S::load(inverse + transposed(k) * w), sum);
      }
      S::store(S::mul(sum, S::load(root + at)), out + at);
    }
  }

  static void divergence_transpose(Index points, const double* inverse, const double* root,
                                   const double* in, double* const* gradients) {
    const auto g = pointers<square>(gradients);
    for (Index at = 0; at < points * w; at += w, inverse += square * w) {
      prefetch_ahead<square * w * sizeof(double)>(inverse);
      const V value = S::mul(S::load(in + at), S::load(root + at));
      for (int k = 0; k < square; ++k) {
        S::store(S::mul(value, S::load(inverse + transposed(k) * w)), g[k] + at);
      }
    }
  }

  static HWY_INLINE V inner(const V* a, const V* b) {
    V sum = S::mul(a[0], b[0]);
    for (int i = 1; i < dim; ++i) sum = S::fma(a[i], b[i], sum);
    return sum;
  }

  /// A private copy, which stores through the pointers cannot change.
  template <int count>
  static HWY_INLINE std::array<double*, count> pointers(double* const* from) {
    std::array<double*, count> copy{};
    std::copy_n(from, count, copy.begin());
    return copy;
  }

  static constexpr int transposed(int k) { return k % dim * dim + k / dim; }

  /// From the displacement's gradient to the stress, in place.
  static HWY_INLINE void hooke(V (&h)[dim][dim], V mu, V lambda) {
    V trace = h[0][0];
    for (int i = 1; i < dim; ++i) trace = S::add(trace, h[i][i]);
    const V pressure = S::mul(lambda, trace);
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
