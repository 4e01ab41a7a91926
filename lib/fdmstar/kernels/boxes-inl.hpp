// The kernel of boxes.hpp.
#if defined(FDMSTAR_KERNELS_BOXES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FDMSTAR_KERNELS_BOXES_INL
#undef FDMSTAR_KERNELS_BOXES_INL
#else
#define FDMSTAR_KERNELS_BOXES_INL
#endif

#include "fdmstar/kernels/boxes.hpp"
#include "fdmstar/kernels/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

/// N is 0 for a size that is given at run time.
template <class S, int N>
class Boxes {
 public:
  using T = typename S::Scalar;

  static void apply(const BoxTables& tables, int dim, const T* mu, T* in, T* out) {
    const Boxes boxes(tables);
    const Index n = boxes.size();
    const Index plane = n * n * w;
    const Index columns = dim == 3 ? plane : 0;
    for (Index at = 0; at < columns; at += w) boxes.split_ends(in + at, plane);
    for (Index k = 0; k < (dim == 3 ? n : 1); ++k)
      boxes.apply_in_plane(mu, in + k * plane, out + k * plane);
    for (Index at = 0; at < columns; at += w) {
      boxes.add_stiffness(S::load(mu + 2 * w), in + at, out + at, plane);
      boxes.join_ends(out + at, plane);
    }
    for (T* u = out; u < out + (dim == 3 ? n : 1) * plane; u += plane) {
      for (Index i = 0; i < n; ++i) boxes.join_ends(u + i * w, n * w);
      for (Index j = 0; j < n; ++j) boxes.join_ends(u + j * n * w, w);
    }
  }

 private:
  using V = typename S::Vector;
  static constexpr Index w = S::width;

  HWY_INLINE explicit Boxes(const BoxTables& tables)
      : n_(tables.n),
        eigenvalues_(tables.eigenvalues.data<T>()),
        shifts_(tables.shifts.data<T>()),
        even_norm_(tables.ends.data<T>()[0]),
        odd_norm_(tables.ends.data<T>()[1]),
        linear_(tables.ends.data<T>()[2]) {}

  HWY_INLINE Index size() const { return N != 0 ? N : n_; }

  HWY_INLINE void apply_in_plane(const T* mu, T* in, T* out) const {
    const Index n = size();
    const V mass = S::load(mu + 3 * w);
    for (Index j = 0; j < n; ++j) split_ends(in + j * n * w, w);
    for (Index i = 0; i < n; ++i) split_ends(in + i * w, n * w);
    for (Index at = 0; at < n * n * w; at += w) S::store(S::mul(mass, S::load(in + at)), out + at);
    for (Index j = 0; j < n; ++j) add_stiffness(S::load(mu), in + j * n * w, out + j * n * w, w);
    for (Index i = 0; i < n; ++i) add_stiffness(S::load(mu + w), in + i * w, out + i * w, n * w);
  }

  HWY_INLINE void split_ends(T* line, Index step) const {
    T* last = line + (size() - 1) * step;
    const V a = S::load(line);
    const V b = S::load(last);
    S::store(S::mul(S::broadcast(even_norm_), S::add(a, b)), line);
    S::store(S::mul(S::broadcast(odd_norm_), S::sub(a, b)), last);
  }

  /// The transpose of split_ends.
  HWY_INLINE void join_ends(T* line, Index step) const {
    T* last = line + (size() - 1) * step;
    const V even = S::mul(S::broadcast(even_norm_), S::load(line));
    const V odd = S::mul(S::broadcast(odd_norm_), S::load(last));
    S::store(S::add(even, odd), line);
    S::store(S::sub(even, odd), last);
  }

  HWY_INLINE void add_stiffness(V mu, const T* in, T* out, Index step) const {
    const Index p = size() - 1;
    const V even = S::load(in);
    const V odd = S::load(in + p * step);
    V to_even = S::broadcast(0);
    V to_odd = S::mul(S::broadcast(linear_), odd);
    const auto add_mode = [&](Index i, V end, V& to_end) HWY_ATTR {
      const V shift = S::broadcast(shifts_[i]);
      const V flux =
          S::mul(S::broadcast(eigenvalues_[i]), S::fma(shift, end, S::load(in + i * step)));
      S::store(S::fma(mu, flux, S::load(out + i * step)), out + i * step);
      to_end = S::fma(shift, flux, to_end);
    };
    Index i = 1;
    for (; i + 1 < p; i += 2) {
      add_mode(i, even, to_even);
      add_mode(i + 1, odd, to_odd);
    }
    if (i < p) add_mode(i, even, to_even);
    S::store(S::fma(mu, to_even, S::load(out)), out);
    S::store(S::fma(mu, to_odd, S::load(out + p * step)), out + p * step);
  }

  Index n_;
  const T* eigenvalues_;
  const T* shifts_;
  T even_norm_;
  T odd_norm_;
  T linear_;
};

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
