// The kernels of boxes.hpp.
#if defined(FDMSTAR_KERNELS_BOXES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FDMSTAR_KERNELS_BOXES_INL
#undef FDMSTAR_KERNELS_BOXES_INL
#else
#define FDMSTAR_KERNELS_BOXES_INL
#endif

#include "fdmstar/kernels/operators/boxes.hpp"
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
    boxes.join_in_planes(dim, out);
  }

  static void apply_condensed(const BoxTables& tables, int dim, const T* mu, T* in, T* out) {
    const Boxes boxes(tables);
    if (dim == 2) {
      boxes.template condense_plane<2>(mu, 0, in, out);
      return boxes.join_in_planes(dim, out);
    }
    const Index n = boxes.size();
    const Index plane = n * n * w;
    for (Index at = 0; at < plane; at += w) boxes.split_ends(in + at, plane);
    for (const Index k : {Index{0}, n - 1})
      boxes.apply_in_plane(mu, in + k * plane, out + k * plane);
    for (Index k = 1; k < n - 1; ++k)
      boxes.template condense_plane<3>(mu, k, in + k * plane, out + k * plane);
    const V mu_z = S::load(mu + 2 * w);
    for (Index j = 0, at = 0; j < n; ++j) {
      for (Index i = 0; i < n; ++i, at += w) {
        if (boxes.is_end(i) || boxes.is_end(j)) {
          boxes.add_stiffness(mu_z, in + at, out + at, plane);
        } else {
          boxes.add_linear(mu_z, in + at, out + at, plane);
        }
        boxes.join_ends(out + at, plane);
      }
    }
    boxes.join_in_planes(dim, out);
  }

  static BoxKernels<T> table() { return {apply, apply_condensed}; }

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
  HWY_INLINE bool is_end(Index i) const { return i == 0 || i == size() - 1; }
  /// From mode i to the end combination of its parity.
  HWY_INLINE Index to_end(Index i) const { return (i % 2 == 1 ? 0 : size() - 1) - i; }

  HWY_INLINE void apply_in_plane(const T* mu, T* in, T* out) const {
    const Index n = size();
    const V mass = S::load(mu + 3 * w);
    for (Index j = 0; j < n; ++j) split_ends(in + j * n * w, w);
    for (Index i = 0; i < n; ++i) split_ends(in + i * w, n * w);
    for (Index at = 0; at < n * n * w; at += w) S::store(S::mul(mass, S::load(in + at)), out + at);
    for (Index j = 0; j < n; ++j) add_stiffness(S::load(mu), in + j * n * w, out + j * n * w, w);
    for (Index i = 0; i < n; ++i) add_stiffness(S::load(mu + w), in + i * w, out + i * w, n * w);
  }

  /// apply_in_plane for plane k, which crosses the interior. In 3D it also adds to the end planes.
  template <int dim>
  HWY_INLINE void condense_plane(const T* mu, Index k, T* in, T* out) const {
    const Index n = size();
    const V mass = S::load(mu + 3 * w);
    for (Index j = 0; j < n; ++j) split_ends(in + j * n * w, w);
    for (Index i = 0; i < n; ++i) split_ends(in + i * w, n * w);
    for (Index j = 0; j < n; ++j) {
      for (Index at = j * n * w; at < (j + 1) * n * w; at += is_end(j) ? w : (n - 1) * w)
        S::store(S::mul(mass, S::load(in + at)), out + at);
    }
    for (const Index end : {Index{0}, n - 1}) {
      add_stiffness(S::load(mu), in + end * n * w, out + end * n * w, w);
      add_stiffness(S::load(mu + w), in + end * w, out + end * w, n * w);
    }
    for (Index j = 1; j < n - 1; ++j) {
      add_linear(S::load(mu), in + j * n * w, out + j * n * w, w);
      add_linear(S::load(mu + w), in + j * w, out + j * w, n * w);
      condense_line<dim>(mu, {0, j, k}, in + j * n * w, out + j * n * w);
    }
  }

  /// An interior entry has the energy m u^2 + the sum of s_a (u + t_a)^2, with s_a = mu_a lambda
  /// and t_a = shift e along axis a. This takes the u of least energy, and adds its fluxes to the
  /// ends.
  template <int dim>
  HWY_INLINE void condense_line(const T* mu, std::array<Index, 3> modes, const T* in,
                                T* out) const {
    const Index n = size();
    V stiffness[dim];
    V across = S::load(mu + 3 * w);
    for (int a = 1; a < dim; ++a) {
      stiffness[a] = S::mul(S::load(mu + a * w), S::broadcast(eigenvalues_[modes[a]]));
      across = S::add(across, stiffness[a]);
    }
    V to_flux[dim];
    for (int a = 1; a < dim; ++a)
      to_flux[a] = S::mul(stiffness[a], S::broadcast(shifts_[modes[a]]));
    for (Index i = 1; i < n - 1; ++i) {
      modes[0] = i;
      const std::array ends{(i + to_end(i)) * w, (i + to_end(modes[1]) * n) * w,
                            (i + to_end(modes[2]) * n * n) * w};
      stiffness[0] = S::mul(S::load(mu), S::broadcast(eigenvalues_[i]));
      to_flux[0] = S::mul(stiffness[0], S::broadcast(shifts_[i]));
      V shifted[dim];
      for (int a = 0; a < dim; ++a)
        shifted[a] = S::mul(S::broadcast(shifts_[modes[a]]), S::load(in + ends[a]));
      V load = S::mul(stiffness[0], shifted[0]);
      for (int a = 1; a < dim; ++a) load = S::fma(stiffness[a], shifted[a], load);
      const V negated_u = S::div(load, S::add(across, stiffness[0]));
      for (int a = 0; a < dim; ++a)
        S::store(S::fma(to_flux[a], S::sub(shifted[a], negated_u), S::load(out + ends[a])),
                 out + ends[a]);
    }
  }

  /// The part of add_stiffness that involves no interior mode.
  HWY_INLINE void add_linear(V mu, const T* in, T* out, Index step) const {
    const Index last = (size() - 1) * step;
    const V flux = S::mul(S::broadcast(linear_), S::load(in + last));
    S::store(S::fma(mu, flux, S::load(out + last)), out + last);
  }

  HWY_INLINE void join_in_planes(int dim, T* out) const {
    const Index n = size();
    for (T* u = out; u < out + (dim == 3 ? n : 1) * n * n * w; u += n * n * w) {
      for (Index i = 0; i < n; ++i) join_ends(u + i * w, n * w);
      for (Index j = 0; j < n; ++j) join_ends(u + j * n * w, w);
    }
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
    const auto add_mode = [&](Index i, V end, V& sum) HWY_ATTR {
      const V shift = S::broadcast(shifts_[i]);
      const V flux =
          S::mul(S::broadcast(eigenvalues_[i]), S::fma(shift, end, S::load(in + i * step)));
      S::store(S::fma(mu, flux, S::load(out + i * step)), out + i * step);
      sum = S::fma(shift, flux, sum);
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
