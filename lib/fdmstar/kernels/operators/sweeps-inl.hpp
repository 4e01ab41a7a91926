// The stages of sweeps.hpp.
#if defined(FDMSTAR_KERNELS_SWEEPS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FDMSTAR_KERNELS_SWEEPS_INL
#undef FDMSTAR_KERNELS_SWEEPS_INL
#else
#define FDMSTAR_KERNELS_SWEEPS_INL
#endif

#include <utility>
#include "fdmstar/kernels/line-inl.hpp"
#include "fdmstar/kernels/operators/sweeps.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

/// The stages on one plane of Q x Q points, which all bases share.
template <class S, int Q>
struct PlaneSweeps {
  using T = typename S::Scalar;
  static constexpr Index w = S::width;

  template <bool accumulate>
  using Collocation = Line<S, Q, Q, Layout::nodal, Layout::nodal, Parity::exchanged, accumulate>;

  static void differentiate(const SweepTables& t, const T* values, T* dx, T* dy) {
    const Index q = Q != 0 ? Q : t.q;
    const Collocation<false> slope(t.collocation.data<T>(), t.q, t.q);
#pragma GCC unroll 1
    for (Index j = 0; j < q; ++j) slope(values + j * q * w, 1, dx + j * q * w, 1);
#pragma GCC unroll 1
    for (Index i = 0; i < q; ++i) slope(values + i * w, q, dy + i * w, q);
  }

  static void differentiate_transpose(const SweepTables& t, const T* dx, const T* dy, T* values) {
    const Index q = Q != 0 ? Q : t.q;
    const Collocation<false> slope(t.collocation_transpose.data<T>(), t.q, t.q);
    const Collocation<true> add_slope(t.collocation_transpose.data<T>(), t.q, t.q);
#pragma GCC unroll 1
    for (Index j = 0; j < q; ++j) slope(dx + j * q * w, 1, values + j * q * w, 1);
#pragma GCC unroll 1
    for (Index i = 0; i < q; ++i) add_slope(dy + i * w, q, values + i * w, q);
  }
};

/// N functions and Q points; both 0 for sizes given at run time.
template <class S, int N, int Q, Layout layout>
struct SweepsOf : PlaneSweeps<S, Q> {
  using T = typename S::Scalar;
  static constexpr Index w = S::width;
  static constexpr Layout nodal = Layout::nodal;

  template <Parity parity>
  using ToPoints = Line<S, N, Q, layout, nodal, parity>;
  template <Parity parity, bool accumulate>
  using FromPoints = Line<S, Q, N, nodal, layout, parity, accumulate>;

  static void evaluate(const SweepTables& t, int dim, const T* coefficients, T* values, T* dz,
                       T* work) {
    const Index n = N != 0 ? N : t.n;
    const Index q = Q != 0 ? Q : t.q;
    const Index plane = SweepTables::plane_stride(q);
    const ToPoints<Parity::kept> value(t.value.data<T>(), t.n, t.q);
    const ToPoints<Parity::exchanged> slope(t.slope.data<T>(), t.n, t.q);
    const bool interpolates = N != Q || !t.collocated;
    for (Index k = 0; k < (dim == 3 ? n : 1); ++k) {
      if (!interpolates) {
        copy_plane(n, coefficients + k * n * n * w, values + k * plane * w);
        continue;
      }
#pragma GCC unroll 1
      for (Index j = 0; j < n; ++j)
        value(coefficients + (k * n + j) * n * w, 1, work + j * q * w, 1);
#pragma GCC unroll 1
      for (Index i = 0; i < q; ++i) value(work + i * w, q, values + (k * plane + i) * w, q);
    }
    for (Index i = 0; i < (dim == 3 ? q * q : 0); ++i) {
      if (dz != nullptr) slope(values + i * w, plane, dz + i * w, plane);
      if (interpolates) value(values + i * w, plane, values + i * w, plane);
    }
  }

  static void integrate(const SweepTables& t, int dim, T* values, const T* dz, T* coefficients,
                        T* work) {
    const Index n = N != 0 ? N : t.n;
    const Index q = Q != 0 ? Q : t.q;
    const Index plane = SweepTables::plane_stride(q);
    const FromPoints<Parity::kept, false> value(t.value_transpose.data<T>(), t.q, t.n);
    const FromPoints<Parity::exchanged, true> add_slope(t.slope_transpose.data<T>(), t.q, t.n);
    const bool interpolates = N != Q || !t.collocated;
    for (Index i = 0; i < (dim == 3 ? q * q : 0); ++i) {
      if (interpolates) value(values + i * w, plane, values + i * w, plane);
      if (dz != nullptr) add_slope(dz + i * w, plane, values + i * w, plane);
    }
    for (Index k = 0; k < (dim == 3 ? n : 1); ++k) {
      if (!interpolates) {
        copy_plane(n, values + k * plane * w, coefficients + k * n * n * w);
        continue;
      }
#pragma GCC unroll 1
      for (Index i = 0; i < q; ++i) value(values + (k * plane + i) * w, q, work + i * w, q);
#pragma GCC unroll 1
      for (Index j = 0; j < n; ++j)
        value(work + j * q * w, 1, coefficients + (k * n + j) * n * w, 1);
    }
  }

  static HWY_INLINE void copy_plane(Index n, const T* from, T* to) {
    for (Index at = 0; at < n * n * w; at += w) S::store(S::load(from + at), to + at);
  }

  static Sweeps<T> table() {
    return {evaluate, integrate, SweepsOf::differentiate, SweepsOf::differentiate_transpose,
            N != 0};
  }
};

/// Takes the sweeps for n functions if the rule is a usual one: n + 1 points; n points in a nodal
/// basis, as on multigrid levels; or the paper's, which goes with double precision.
template <class T, Layout layout, int n>
void try_size(const SweepTables& t, Sweeps<T>& sweeps) {
  if (t.n != n) return;
  if (t.q == n + 1) sweeps = SweepsOf<Simd<T>, n, n + 1, layout>::table();
  if constexpr (layout == Layout::nodal) {
    if (t.q == n) sweeps = SweepsOf<Simd<T>, n, n, layout>::table();
  }
  if constexpr (!is_single<T> && (n <= 9 || n % 4 == 0)) {
    if (t.q == 3 * n / 2) sweeps = SweepsOf<Simd<T>, n, 3 * n / 2, layout>::table();
  }
}

template <class T, Layout layout, int... degree_less_one>
Sweeps<T> select_among(const SweepTables& t, SweepPath path,
                       std::integer_sequence<int, degree_less_one...> /*all*/) {
  Sweeps<T> sweeps = SweepsOf<Simd<T>, 0, 0, layout>::table();
  if (path == SweepPath::fastest) (try_size<T, layout, degree_less_one + 2>(t, sweeps), ...);
  return sweeps;
}

template <class T>
Sweeps<T> select_in(const SweepTables& t, SweepPath path) {
  // Without fused multiply-adds or vectors, compiled sizes are not worth their time in the build.
  constexpr bool capable = HWY_ARCH_X86 ? Double::width >= 4 : Double::width >= 2;
  const std::make_integer_sequence<int, capable ? highest_compiled_degree : 3> degrees;
  if (t.layout == Layout::nodal) return select_among<T, Layout::nodal>(t, path, degrees);
  return select_among<T, Layout::modal>(t, path, degrees);
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
