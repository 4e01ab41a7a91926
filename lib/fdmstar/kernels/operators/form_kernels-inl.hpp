// The kernels of form_kernels.hpp.
#if defined(FDMSTAR_KERNELS_FORM_KERNELS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FDMSTAR_KERNELS_FORM_KERNELS_INL
#undef FDMSTAR_KERNELS_FORM_KERNELS_INL
#else
#define FDMSTAR_KERNELS_FORM_KERNELS_INL
#endif

#include "fdmstar/kernels/line-inl.hpp"
#include "fdmstar/kernels/operators/form_kernels.hpp"
#include "fdmstar/kernels/operators/pointwise-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

/// Sizes of 0 are given at run time. An `In` of 1 is the constant function.
template <class S, int In, int Out, Layout in_layout, Layout out_layout,
          class T = typename S::Scalar>
void sweep_lines(const T* matrix, const LineCounts& counts, const T* in, const LineGrid& in_grid,
                 T* out, const LineGrid& out_grid) {
  const auto [in_size, out_size, lines, groups] = counts;
  const LineGrid from = in_grid;
  const LineGrid to = out_grid;
  for (Index group = 0; group < groups; ++group) {
    const T* source = in + group * from.group_step * S::width;
    T* target = out + group * to.group_step * S::width;
#pragma GCC unroll 1
    for (Index line = 0; line < lines; ++line) {
      if constexpr (In == 1) {
        const auto value = S::mul(S::broadcast(matrix[0]), S::load(source));
        for (Index k = 0; k < out_size; ++k) S::store(value, target + k * to.entry_step * S::width);
      } else {
        const Line<S, In, Out, in_layout, out_layout, Parity::kept> through(matrix, in_size,
                                                                            out_size);
        through(source, from.entry_step, target, to.entry_step);
      }
      source += from.line_step * S::width;
      target += to.line_step * S::width;
    }
  }
}

template <class S>
class FormKernelsOf {
 public:
  using T = typename S::Scalar;

  static FormKernels<T> table() {
    return {flux_metric,
            mix_ends,
            {differentiate<false>, differentiate<true>},
            {differentiate_transpose<false>, differentiate_transpose<true>}};
  }

 private:
  using V = typename S::Vector;
  static constexpr Index w = S::width;

  /// The components stand for t_0 / det J, -t_1 / det J and t_2 / det J, where t are the tangents.
  /// Along a line in xi, t_0 is constant and the others are linear, so det J is quadratic.
  static void flux_metric(RulePlane<T> rule, const T* map, Values<T> coefficient,
                          T* const* components) {
    const auto [q, k, points, weights] = rule;
    T* x = components[0];
    T* y = components[1];
    T* z = components[2];
    const V zeta = S::broadcast(points[k]);
    const auto term = [&](Index m, Index c, Index i, Index j)
                          HWY_ATTR { return S::load(map + (((m * 3 + c) * 2 + i) * 2 + j) * w); };
    V t0_start[3], t1_start[3], t1_slope[3];
#pragma GCC unroll 3
    for (int c = 0; c < 3; ++c) {
      t0_start[c] = S::fma(zeta, term(1, c, 1, 0), term(0, c, 1, 0));
      t1_start[c] = S::fma(zeta, term(1, c, 0, 1), term(0, c, 0, 1));
      t1_slope[c] = S::fma(zeta, term(1, c, 1, 1), term(0, c, 1, 1));
    }
    for (int j = 0; j < q; ++j) {
      const V eta = S::broadcast(points[j]);
      V t0[3], t2_start[3], t2_slope[3], normal_start[3], normal_slope[3];
#pragma GCC unroll 3
      for (int c = 0; c < 3; ++c) {
        t0[c] = S::fma(eta, t1_slope[c], t0_start[c]);
        t2_start[c] = S::fma(eta, term(1, c, 0, 1), term(1, c, 0, 0));
        t2_slope[c] = S::fma(eta, term(1, c, 1, 1), term(1, c, 1, 0));
      }
      cross(t0, t1_start, normal_start);
      cross(t0, t1_slope, normal_slope);
      const V det0 = inner(normal_start, t2_start);
      const V det1 = S::add(inner(normal_start, t2_slope), inner(normal_slope, t2_start));
      const V det2 = inner(normal_slope, t2_slope);
      const V line_weight = S::mul(S::broadcast(weights[j]), S::broadcast(weights[k]));
      for (int i = 0; i < q; ++i, x += w, y += w, z += w) {
        const V xi = S::broadcast(points[i]);
        const V weight = S::mul(S::mul(line_weight, S::broadcast(weights[i])),
                                Pointwise<S, 3>::next(coefficient));
        const V factor = S::div(weight, S::abs(S::fma(xi, S::fma(xi, det2, det1), det0)));
        V t1[3], t2[3], u[3];
#pragma GCC unroll 3
        for (int c = 0; c < 3; ++c) {
          t1[c] = S::fma(xi, t1_slope[c], t1_start[c]);
          t2[c] = S::fma(xi, t2_slope[c], t2_start[c]);
          u[c] = S::fma(t2[c], S::load(z), S::fnma(t1[c], S::load(y), S::mul(t0[c], S::load(x))));
        }
        S::store(S::mul(factor, inner(t0, u)), x);
        S::store(S::fnma(factor, inner(t1, u), S::broadcast(0)), y);
        S::store(S::mul(factor, inner(t2, u)), z);
      }
    }
  }

  static HWY_INLINE V inner(const V* a, const V* b) {
    return S::fma(a[2], b[2], S::fma(a[1], b[1], S::mul(a[0], b[0])));
  }
  static HWY_INLINE void cross(const V* a, const V* b, V* out) {
#pragma GCC unroll 3
    for (int c = 0; c < 3; ++c)
      out[c] = S::fnma(a[(c + 2) % 3], b[(c + 1) % 3], S::mul(a[(c + 1) % 3], b[(c + 2) % 3]));
  }

  static void mix_ends(Index inner, Index n, Index outer, T a, T b, T* tensor) {
    for (Index o = 0; o < outer; ++o, tensor += n * inner * w) {
      for (T* first = tensor; first < tensor + inner * w; first += w) {
        T* last = first + (n - 1) * inner * w;
        const V left = S::load(first);
        const V right = S::load(last);
        S::store(S::fma(S::broadcast(a), left, S::mul(S::broadcast(b), right)), first);
        S::store(S::fma(S::broadcast(a), right, S::mul(S::broadcast(b), left)), last);
      }
    }
  }

  /// a b, plus what is at `to` if it adds.
  template <bool adds>
  static HWY_INLINE V product(T a, V b, const T* to) {
    if constexpr (adds) return S::fma(S::broadcast(a), b, S::load(to));
    return S::mul(S::broadcast(a), b);
  }

  template <bool adds>
  static void differentiate(SlopeMatrix<T> matrix, Index inner, Index outer, const T* in, T* out) {
    const Index p = matrix.degree;
    const T* diagonal = matrix.diagonal;
    const T* ends = matrix.ends;
    const Index step = inner * w;
    for (Index o = 0; o < outer; ++o, in += p * step, out += (p - 1) * step) {
      for (Index i = 0; i < inner; ++i, in += w, out += w) {
        const V for_even = S::sub(S::load(in), S::load(in + p * step));
        const V for_odd = S::add(S::load(in), S::load(in + p * step));
        const auto row = [&](Index j, V of_ends) HWY_ATTR {
          const V sum = product<adds>(ends[j], of_ends, out + j * step);
          S::store(S::fma(S::broadcast(diagonal[j]), S::load(in + j * step), sum), out + j * step);
        };
        S::store(product<adds>(ends[0], for_even, out), out);
        Index j = 1;
        for (; j + 1 < p; j += 2) {
          row(j, for_odd);
          row(j + 1, for_even);
        }
        if (j < p) row(j, for_odd);
      }
    }
  }

  template <bool adds>
  static void differentiate_transpose(SlopeMatrix<T> matrix, Index inner, Index outer, const T* in,
                                      T* out) {
    const Index p = matrix.degree;
    const T* diagonal = matrix.diagonal;
    const T* ends = matrix.ends;
    const Index step = inner * w;
    for (Index o = 0; o < outer; ++o, in += (p - 1) * step, out += p * step) {
      for (Index i = 0; i < inner; ++i, in += w, out += w) {
        V of_even = S::mul(S::broadcast(ends[0]), S::load(in));
        V of_odd = S::broadcast(0);
        const auto row = [&](Index j, V& sum) HWY_ATTR {
          const V value = S::load(in + j * step);
          sum = S::fma(S::broadcast(ends[j]), value, sum);
          S::store(product<adds>(diagonal[j], value, out + j * step), out + j * step);
        };
        Index j = 1;
        for (; j + 1 < p; j += 2) {
          row(j, of_odd);
          row(j + 1, of_even);
        }
        if (j < p) row(j, of_odd);
        S::store(product<adds>(1, S::add(of_odd, of_even), out), out);
        S::store(product<adds>(1, S::sub(of_odd, of_even), out + p * step), out + p * step);
      }
    }
  }
};

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
