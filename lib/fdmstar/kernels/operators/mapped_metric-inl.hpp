// The kernels of mapped_metric.hpp.
#if defined(FDMSTAR_KERNELS_MAPPED_METRIC_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FDMSTAR_KERNELS_MAPPED_METRIC_INL
#undef FDMSTAR_KERNELS_MAPPED_METRIC_INL
#else
#define FDMSTAR_KERNELS_MAPPED_METRIC_INL
#endif

#include "fdmstar/kernels/operators/mapped_metric.hpp"
#include "fdmstar/kernels/operators/pointwise-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

template <class S, int dim>
void affine_metric(RulePlane<typename S::Scalar> rule, const typename S::Scalar* metric,
                   Values<typename S::Scalar> k, typename S::Scalar* const* gradients) {
  using Point = Pointwise<S, dim>;
  const auto g = Point::template pointers<dim>(gradients);
  typename S::Vector m[dim][dim];
  Point::load_symmetric(metric, m);
  for (Index j = 0, at = 0; j < rule.q; ++j) {
    auto line_weight = S::broadcast(rule.weights[j]);
    if constexpr (dim == 3) line_weight = S::mul(line_weight, S::broadcast(rule.weights[rule.k]));
    for (int i = 0; i < rule.q; ++i, at += S::width) {
      const auto weight = S::mul(line_weight, S::broadcast(rule.weights[i]));
      Point::multiply_by(m, S::mul(weight, Point::next(k)), g, at);
    }
  }
}

template <class S, int dim, int g>
class MappedMetric {
 public:
  using T = typename S::Scalar;

  static void apply(RulePlane<T> rule, const T* map, Values<T> k, T* const* gradients) {
    const auto out = Point::template pointers<dim>(gradients);
    for_each_point(rule, map, [&](const V(&tangents)[dim][dim], V weight, Index at) HWY_ATTR {
      pull_back(tangents, S::mul(weight, Point::next(k)), out, at);
    });
  }

  /// K = C sqrt(w / |det J|), with the cofactors C, and s = det J sqrt(w / |det J|).
  static void invert(RulePlane<T> rule, const T* map, T* matrices, T* roots) {
    for_each_point(rule, map, [&](const V(&tangents)[dim][dim], V weight, Index at) HWY_ATTR {
      V rows[dim][dim];
      take_cofactors(tangents, rows);
      const V determinant = Point::inner(tangents[0], rows[0]);
      const V factor = S::sqrt(S::div(weight, S::abs(determinant)));
      S::store(S::mul(factor, determinant), roots + at);
#pragma GCC unroll 9
      for (int e = 0; e < dim * dim; ++e)
        S::store(S::mul(factor, rows[e / dim][e % dim]), matrices + at * dim * dim + e * w);
    });
  }

 private:
  using V = typename S::Vector;
  using Point = Pointwise<S, dim>;
  static constexpr Index w = S::width;
  static constexpr int n = g + 1;

  /// Calls visit(tangents, weight, position of the point in an array).
  template <class Visit>
  static HWY_INLINE void for_each_point(RulePlane<T> rule, const T* map, Visit visit) {
    const auto [q, k, points, weights] = rule;

    // On this plane: the coefficients of xi^i eta^j in the map, and in its derivative along zeta.
    V plane[dim][n][n];
    V across[dim][n][n];
    const Powers zeta(dim == 3 ? points[k] : 0);
    for (int e = 0; e < dim * n * n; ++e) {
      V column[n];
      for (int m = 0; m < (dim == 3 ? n : 1); ++m)
        column[m] = S::load(map + (e + m * dim * n * n) * w);
      plane[e / (n * n)][e / n % n][e % n] = dim == 3 ? zeta.value(column) : column[0];
      if constexpr (dim == 3) across[e / (n * n)][e / n % n][e % n] = zeta.slope(column);
    }

    for (Index j = 0, at = 0; j < q; ++j) {
      // On this line: the coefficients of xi^i in the map, and in its other derivatives.
      V line[dim][dim][n];
      const Powers eta(points[j]);
#pragma GCC unroll 12
      for (int e = 0; e < dim * n; ++e) {
        if (e % n > 0) line[0][e / n][e % n] = eta.value(plane[e / n][e % n]);
        line[1][e / n][e % n] = eta.slope(plane[e / n][e % n]);
        if constexpr (dim == 3) line[2][e / n][e % n] = eta.value(across[e / n][e % n]);
      }
      V line_weight = S::broadcast(weights[j]);
      if constexpr (dim == 3) line_weight = S::mul(line_weight, S::broadcast(weights[k]));
      for (int i = 0; i < q; ++i, at += w) {
        const Powers xi(points[i]);
        V tangents[dim][dim];
#pragma GCC unroll 9
        for (int e = 0; e < dim * dim; ++e) {
          const V* coefficients = line[e / dim][e % dim];
          tangents[e / dim][e % dim] = e < dim ? xi.slope(coefficients) : xi.value(coefficients);
        }
        visit(tangents, S::mul(line_weight, S::broadcast(weights[i])), at);
      }
    }
  }

  /// Evaluates polynomials of degree g at one point, by Horner's rule.
  struct Powers {
    HWY_INLINE explicit Powers(T x) : x(x) {}
    HWY_INLINE V value(const V* c) const {
      V sum = c[g];
      for (int m = g - 1; m >= 0; --m) sum = S::fma(S::broadcast(x), sum, c[m]);
      return sum;
    }
    HWY_INLINE V slope(const V* c) const {
      V sum = c[g];
      for (int m = g - 1; m >= 1; --m) sum = S::fma(S::broadcast(x * (T(m + 1) / T(m))), sum, c[m]);
      return sum;
    }
    T x;
  };

  static HWY_INLINE void take_cofactors(const V (&t)[dim][dim], V (&rows)[dim][dim]) {
    if constexpr (dim == 2) {
      rows[0][0] = t[1][1];
      rows[0][1] = S::sub(S::broadcast(0), t[1][0]);
      rows[1][0] = S::sub(S::broadcast(0), t[0][1]);
      rows[1][1] = t[0][0];
    } else {
#pragma GCC unroll 9
      for (int e = 0; e < dim * dim; ++e) {
        const V* a = t[(e / 3 + 1) % 3];
        const V* b = t[(e / 3 + 2) % 3];
        rows[e / 3][e % 3] =
            S::fnma(a[(e + 2) % 3], b[(e + 1) % 3], S::mul(a[(e + 1) % 3], b[(e + 2) % 3]));
      }
    }
  }

  /// g <- weight C C' g / |det J|, where the rows of C are the cofactors of the tangents.
  static HWY_INLINE void pull_back(const V (&t)[dim][dim], V weight, const std::array<T*, dim>& to,
                                   Index at) {
    V in[dim];
    for (int a = 0; a < dim; ++a) in[a] = S::load(to[a] + at);
    if constexpr (dim == 2) {
      // The physical gradient is left turned by a right angle, which spares the signs.
      const V factor = S::div(weight, S::abs(S::fnma(t[0][1], t[1][0], S::mul(t[0][0], t[1][1]))));
      V turned[dim];
      for (int i = 0; i < dim; ++i)
        turned[i] = S::mul(factor, S::fnma(in[1], t[0][i], S::mul(in[0], t[1][i])));
      S::store(Point::inner(t[1], turned), to[0] + at);
      S::store(S::fnma(t[0][0], turned[0], S::fnma(t[0][1], turned[1], S::broadcast(0))),
               to[1] + at);
    } else {
      V rows[dim][dim];
      take_cofactors(t, rows);
      const V factor = S::div(weight, S::abs(Point::inner(t[0], rows[0])));
      V physical[dim];
      for (int i = 0; i < dim; ++i) {
        const V column[dim] = {rows[0][i], rows[1][i], rows[2][i]};
        physical[i] = Point::inner(in, column);
      }
      for (int a = 0; a < dim; ++a)
        S::store(S::mul(factor, Point::inner(rows[a], physical)), to[a] + at);
    }
  }
};

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
