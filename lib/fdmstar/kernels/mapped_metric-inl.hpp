// The kernels of mapped_metric.hpp.
#if defined(FDMSTAR_KERNELS_MAPPED_METRIC_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FDMSTAR_KERNELS_MAPPED_METRIC_INL
#undef FDMSTAR_KERNELS_MAPPED_METRIC_INL
#else
#define FDMSTAR_KERNELS_MAPPED_METRIC_INL
#endif

#include "fdmstar/kernels/mapped_metric.hpp"
#include "fdmstar/kernels/pointwise-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

template <class S, int dim, int g>
class MappedMetric {
 public:
  static void apply(const Rule& rule, int k, const double* map, double* const* gradients) {
    const auto out = Point::template pointers<dim>(gradients);
    const int q = rule.size();
    const double* points = rule.points.data();
    const double* weights = rule.weights.data();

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
        pull_back(tangents, S::mul(line_weight, S::broadcast(weights[i])), out, at);
      }
    }
  }

 private:
  using V = typename S::Vector;
  using Point = Pointwise<S, dim>;
  static constexpr Index w = S::width;
  static constexpr int n = g + 1;

  /// Evaluates polynomials of degree g at one point, by Horner's rule.
  struct Powers {
    HWY_INLINE explicit Powers(double x) : x(x) {}
    HWY_INLINE V value(const V* c) const {
      V sum = c[g];
      for (int m = g - 1; m >= 0; --m) sum = S::fma(S::broadcast(x), sum, c[m]);
      return sum;
    }
    HWY_INLINE V slope(const V* c) const {
      V sum = c[g];
      for (int m = g - 1; m >= 1; --m) sum = S::fma(S::broadcast(x * ((m + 1.0) / m)), sum, c[m]);
      return sum;
    }
    double x;
  };

  /// g <- weight C C' g / |det J|, where the rows of C are the cofactors of the tangents.
  static HWY_INLINE void pull_back(const V (&t)[dim][dim], V weight,
                                   const std::array<double*, dim>& to, Index at) {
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
      V columns[dim][dim];
#pragma GCC unroll 9
      for (int e = 0; e < dim * dim; ++e) {
        const V* a = t[(e / 3 + 1) % 3];
        const V* b = t[(e / 3 + 2) % 3];
        rows[e / 3][e % 3] = columns[e % 3][e / 3] =
            S::fnma(a[(e + 2) % 3], b[(e + 1) % 3], S::mul(a[(e + 1) % 3], b[(e + 2) % 3]));
      }
      const V factor = S::div(weight, S::abs(Point::inner(t[0], rows[0])));
      V physical[dim];
      for (int i = 0; i < dim; ++i) physical[i] = Point::inner(in, columns[i]);
      for (int a = 0; a < dim; ++a)
        S::store(S::mul(factor, Point::inner(rows[a], physical)), to[a] + at);
    }
  }
};

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
