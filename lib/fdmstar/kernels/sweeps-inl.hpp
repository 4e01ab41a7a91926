// The stages of sweeps.hpp.
#if defined(FDMSTAR_KERNELS_SWEEPS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FDMSTAR_KERNELS_SWEEPS_INL
#undef FDMSTAR_KERNELS_SWEEPS_INL
#else
#define FDMSTAR_KERNELS_SWEEPS_INL
#endif

#include "fdmstar/kernels/line-inl.hpp"
#include "fdmstar/kernels/sweeps.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

/// N functions and Q points; both 0 for sizes given at run time.
template <class S, int N, int Q, Layout layout>
struct SweepsOf {
  static constexpr Index w = S::width;
  static constexpr Layout nodal = Layout::nodal;

  template <Parity parity>
  using ToPoints = Line<S, N, Q, layout, nodal, parity>;
  template <Parity parity, bool accumulate>
  using FromPoints = Line<S, Q, N, nodal, layout, parity, accumulate>;
  template <bool accumulate>
  using Collocation = Line<S, Q, Q, nodal, nodal, Parity::exchanged, accumulate>;

  static void evaluate(const SweepTables& t, int dim, const double* coefficients, double* values,
                       double* dz, double* work) {
    const Index n = N != 0 ? N : t.n;
    const Index q = Q != 0 ? Q : t.q;
    const Index plane = SweepTables::plane_stride(q);
    const ToPoints<Parity::kept> value(t.value.data(), t.n, t.q);
    const ToPoints<Parity::exchanged> slope(t.slope.data(), t.n, t.q);
    for (Index k = 0; k < (dim == 3 ? n : 1); ++k) {
#pragma GCC unroll 1
      for (Index j = 0; j < n; ++j)
        value(coefficients + (k * n + j) * n * w, 1, work + j * q * w, 1);
#pragma GCC unroll 1
      for (Index i = 0; i < q; ++i) value(work + i * w, q, values + (k * plane + i) * w, q);
    }
    for (Index i = 0; i < (dim == 3 ? q * q : 0); ++i) {
      slope(values + i * w, plane, dz + i * w, plane);
      value(values + i * w, plane, values + i * w, plane);
    }
  }

  static void integrate(const SweepTables& t, int dim, double* values, const double* dz,
                        double* coefficients, double* work) {
    const Index n = N != 0 ? N : t.n;
    const Index q = Q != 0 ? Q : t.q;
    const Index plane = SweepTables::plane_stride(q);
    const FromPoints<Parity::kept, false> value(t.value_transpose.data(), t.q, t.n);
    const FromPoints<Parity::exchanged, true> add_slope(t.slope_transpose.data(), t.q, t.n);
    for (Index i = 0; i < (dim == 3 ? q * q : 0); ++i) {
      value(values + i * w, plane, values + i * w, plane);
      add_slope(dz + i * w, plane, values + i * w, plane);
    }
    for (Index k = 0; k < (dim == 3 ? n : 1); ++k) {
#pragma GCC unroll 1
      for (Index i = 0; i < q; ++i) value(values + (k * plane + i) * w, q, work + i * w, q);
#pragma GCC unroll 1
      for (Index j = 0; j < n; ++j)
        value(work + j * q * w, 1, coefficients + (k * n + j) * n * w, 1);
    }
  }

  static void differentiate(const SweepTables& t, const double* values, double* dx, double* dy) {
    const Index q = Q != 0 ? Q : t.q;
    const Collocation<false> slope(t.collocation.data(), t.q, t.q);
#pragma GCC unroll 1
    for (Index j = 0; j < q; ++j) slope(values + j * q * w, 1, dx + j * q * w, 1);
#pragma GCC unroll 1
    for (Index i = 0; i < q; ++i) slope(values + i * w, q, dy + i * w, q);
  }

  static void differentiate_transpose(const SweepTables& t, const double* dx, const double* dy,
                                      double* values) {
    const Index q = Q != 0 ? Q : t.q;
    const Collocation<false> slope(t.collocation_transpose.data(), t.q, t.q);
    const Collocation<true> add_slope(t.collocation_transpose.data(), t.q, t.q);
#pragma GCC unroll 1
    for (Index j = 0; j < q; ++j) slope(dx + j * q * w, 1, values + j * q * w, 1);
#pragma GCC unroll 1
    for (Index i = 0; i < q; ++i) add_slope(dy + i * w, q, values + i * w, q);
  }

  static Sweeps table() {
    return {evaluate, integrate, differentiate, differentiate_transpose, N != 0};
  }
};

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
