// The kernel of mapped_metric.hpp for hexahedra with straight edges.
#if defined(FDMSTAR_KERNELS_TRILINEAR_METRIC_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FDMSTAR_KERNELS_TRILINEAR_METRIC_INL
#undef FDMSTAR_KERNELS_TRILINEAR_METRIC_INL
#else
#define FDMSTAR_KERNELS_TRILINEAR_METRIC_INL
#endif

#include "fdmstar/kernels/operators/mapped_metric.hpp"
#include "fdmstar/kernels/operators/pointwise-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

/// The metric is weight |det J| g^-1, where g_ab = t_a . t_b for the tangents t. Along a line in
/// xi, t_0 is constant. So g_00 is eliminated once a line, and all that remains is of degree 2 in
/// xi:
///
///     g = L diag(g_00, H) L',  with (1, alpha, beta) in L's first column and det H = det^2 / g_00.
template <class S>
class TrilinearMetric {
 public:
  using T = typename S::Scalar;

  static void apply(RulePlane<T> rule, const T* map, Values<T> coefficient, T* const* gradients) {
    const auto [q, k, points, weights] = rule;
    T* x = gradients[0];
    T* y = gradients[1];
    T* z = gradients[2];
    const Plane plane = on_plane(map, S::broadcast(points[k]));
    for (int j = 0; j < q; ++j) {
      const Line line = on_line(plane, S::broadcast(points[j]));
      const V line_weight = S::mul(S::broadcast(weights[j]), S::broadcast(weights[k]));
      for (int i = 0; i < q; ++i, x += w, y += w, z += w) {
        const V xi = S::broadcast(points[i]);
        const V weight = S::mul(S::mul(line_weight, S::broadcast(weights[i])),
                                Pointwise<S, 3>::next(coefficient));
        const V size = S::abs(at_xi(line.det_over_g00, xi));
        const V factor = S::div(weight, size);
        const V alpha = at_xi(line.alpha, xi);
        const V beta = at_xi(line.beta, xi);
        const V u0 = S::load(x);
        const V u1 = S::fnma(alpha, u0, S::load(y));
        const V u2 = S::fnma(beta, u0, S::load(z));
        const V h12 = at_xi(line.h12, xi);
        const V v1 = S::mul(factor, S::fnma(h12, u2, S::mul(at_xi(line.h22, xi), u1)));
        const V v2 = S::mul(factor, S::fnma(h12, u1, S::mul(at_xi(line.h11, xi), u2)));
        S::store(S::fnma(alpha, v1, S::fnma(beta, v2, S::mul(S::mul(weight, size), u0))), x);
        S::store(v1, y);
        S::store(v2, z);
      }
    }
  }

 private:
  using V = typename S::Vector;
  static constexpr Index w = S::width;

  /// The coefficients of xi^i eta^j, for i < m and j < n.
  /// Initialise it with braces: on NEON, its implicit constructor lacks the instruction set.
  template <int m, int n = 1>
  struct Polynomial {
    V c[m][n];
  };

  struct Plane {
    Polynomial<1, 3> g00;
    Polynomial<2, 2> g01;
    Polynomial<2, 3> g02;
    Polynomial<3, 1> g11;
    Polynomial<3, 2> g12;
    Polynomial<3, 3> g22, det;
  };

  struct Line {
    Polynomial<2> alpha, beta;
    Polynomial<3> h11, h12, h22, det_over_g00;
  };

  static HWY_INLINE Plane on_plane(const T* map, V zeta) {
    Polynomial<1, 2> t0[3]{};
    Polynomial<2, 1> t1[3]{};
    Polynomial<2, 2> t2[3]{};
#pragma GCC unroll 3
    for (int c = 0; c < 3; ++c) {
      const auto load = [&](Index m, Index i, Index j)
                            HWY_ATTR { return S::load(map + (((m * 3 + c) * 2 + i) * 2 + j) * w); };
      t2[c] = {{{load(1, 0, 0), load(1, 0, 1)}, {load(1, 1, 0), load(1, 1, 1)}}};
      const V twist = S::fma(zeta, t2[c].c[1][1], load(0, 1, 1));
      t0[c] = {{{S::fma(zeta, t2[c].c[1][0], load(0, 1, 0)), twist}}};
      t1[c] = {{{S::fma(zeta, t2[c].c[0][1], load(0, 0, 1))}, {twist}}};
    }
    Polynomial<2, 2> normal[3]{};
#pragma GCC unroll 3
    for (int c = 0; c < 3; ++c) {
      normal[c] = zero<2, 2>();
      add_product<1>(t0[(c + 1) % 3], t1[(c + 2) % 3], normal[c]);
      add_product<-1>(t0[(c + 2) % 3], t1[(c + 1) % 3], normal[c]);
    }
    return {inner(t0, t0), inner(t0, t1), inner(t0, t2),    inner(t1, t1),
            inner(t1, t2), inner(t2, t2), inner(normal, t2)};
  }

  static HWY_INLINE Line on_line(const Plane& plane, V eta) {
    const V inverse = S::div(S::broadcast(1), at_eta(plane.g00, eta).c[0][0]);
    const Polynomial<2> g01 = at_eta(plane.g01, eta);
    const Polynomial<2> g02 = at_eta(plane.g02, eta);
    Line line{
        times(inverse, g01),    times(inverse, g02),    plane.g11,
        at_eta(plane.g12, eta), at_eta(plane.g22, eta), times(inverse, at_eta(plane.det, eta))};
    add_product<-1>(line.alpha, g01, line.h11);
    add_product<-1>(line.alpha, g02, line.h12);
    add_product<-1>(line.beta, g02, line.h22);
    return line;
  }

  template <int m, int n>
  static HWY_INLINE Polynomial<m, n> zero() {
    Polynomial<m, n> p{};
#pragma GCC unroll 9
    for (int e = 0; e < m * n; ++e) p.c[e / n][e % n] = S::broadcast(0);
    return p;
  }

  /// sum += sign a b
  template <int sign, int m, int n, int r, int s>
  static HWY_INLINE void add_product(const Polynomial<m, n>& a, const Polynomial<r, s>& b,
                                     Polynomial<m + r - 1, n + s - 1>& sum) {
#pragma GCC unroll 4
    for (int e = 0; e < m * n; ++e) {
#pragma GCC unroll 4
      for (int f = 0; f < r * s; ++f) {
        V& to = sum.c[e / n + f / s][e % n + f % s];
        to = sign > 0 ? S::fma(a.c[e / n][e % n], b.c[f / s][f % s], to)
                      : S::fnma(a.c[e / n][e % n], b.c[f / s][f % s], to);
      }
    }
  }

  template <int m, int n, int r, int s>
  static HWY_INLINE auto inner(const Polynomial<m, n> (&a)[3], const Polynomial<r, s> (&b)[3]) {
    auto sum = zero<m + r - 1, n + s - 1>();
#pragma GCC unroll 3
    for (int c = 0; c < 3; ++c) add_product<1>(a[c], b[c], sum);
    return sum;
  }

  template <int m>
  static HWY_INLINE Polynomial<m> times(V factor, Polynomial<m> p) {
    for (int i = 0; i < m; ++i) p.c[i][0] = S::mul(factor, p.c[i][0]);
    return p;
  }

  template <int m, int n>
  static HWY_INLINE Polynomial<m> at_eta(const Polynomial<m, n>& p, V eta) {
    Polynomial<m> result{};
#pragma GCC unroll 3
    for (int i = 0; i < m; ++i) {
      V& sum = result.c[i][0] = p.c[i][n - 1];
      for (int j = n - 2; j >= 0; --j) sum = S::fma(eta, sum, p.c[i][j]);
    }
    return result;
  }

  template <int m>
  static HWY_INLINE V at_xi(const Polynomial<m>& p, V xi) {
    V sum = p.c[m - 1][0];
    for (int i = m - 2; i >= 0; --i) sum = S::fma(xi, sum, p.c[i][0]);
    return sum;
  }
};

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
