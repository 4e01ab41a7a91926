// The solve of incomplete.hpp.
#if defined(FDMSTAR_KERNELS_INCOMPLETE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FDMSTAR_KERNELS_INCOMPLETE_INL
#undef FDMSTAR_KERNELS_INCOMPLETE_INL
#else
#define FDMSTAR_KERNELS_INCOMPLETE_INL
#endif

#include "fdmstar/kernels/even_odd.hpp"
#include "fdmstar/kernels/simd-inl.hpp"
#include "fdmstar/kernels/stars/incomplete.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

/// A batch's factor, with the tables from which the entries between faces follow. M is the number
/// of interior modes in 3D, or 0 for sizes that are given at run time. T is const unless it is
/// being made.
template <class S, int M, class T>
class StarFactor {
 public:
  using X = typename S::Scalar;
  using V = typename S::Vector;
  using Member = StarPattern::Member;
  static constexpr Index w = S::width;

  HWY_INLINE StarFactor(const StarPattern& pattern, const StarModes& modes, T* factor, X* workspace)
      : pattern_(pattern),
        m_(pattern.m),
        depth_(pattern.depth()),
        first_edge_(pattern.first_edge()),
        mu_(factor),
        pivots_(factor + pattern.first_pivot() * w),
        links_(factor + pattern.first_link() * w),
        couplings_(modes.couplings.data<X>()),
        tables_(workspace + 2 * pattern.unknowns() * w) {
    const X* eigenvalues = modes.eigenvalues.data<X>();

    for (int member = 0; member < std::ssize(pattern.members); ++member) {
      for (int a = 0; a < 3; ++a) {
        const V coefficient = mu(member, a);
        for (Index i = 0; i < extent(a); ++i) {
          S::store(S::mul(coefficient, S::broadcast(eigenvalues[i])), stiffness(member, a) + i * w);
          S::store(S::mul(coefficient, S::broadcast(couplings_[i])), coupling(member, a) + i * w);
        }
      }
    }
  }

 protected:
  /// In scalars.
  static HWY_INLINE Index at(StarPattern::View face, Index i, Index j) {
    return (face.first + i * face.step + j * face.other_step) * w;
  }

  HWY_INLINE Index m() const { return M != 0 ? M : m_; }
  HWY_INLINE Index depth() const { return M != 0 ? M : depth_; }
  HWY_INLINE Index extent(int axis) const { return axis == 2 ? depth() : m(); }
  HWY_INLINE Index face_start(Index face) const { return face * m() * depth() * w; }
  HWY_INLINE Index edge_start(Index edge) const { return (first_edge_ + edge * depth()) * w; }

  /// Axis 3 stands for the mass term.
  HWY_INLINE V mu(Index member, Index axis) const { return S::load(mu_ + (4 * member + axis) * w); }
  /// mu e_i and mu c_i.
  HWY_INLINE X* stiffness(Index member, Index axis) const {
    return tables_ + (3 * member + axis) * 2 * (m() + 1) * w;
  }
  HWY_INLINE X* coupling(Index member, Index axis) const {
    return stiffness(member, axis) + (m() + 1) * w;
  }
  /// The entry of a face's unknown (u, v) with unknown u of its first edge is this times c_v, and
  /// likewise for the second. That of an edge's unknown i with the vertex is the other times c_i.
  HWY_INLINE T* link_to_edge(Index face, Index side) const {
    return links_ + (2 * face + side) * w;
  }
  HWY_INLINE T* link_to_vertex(Index edge) const {
    return link_to_edge(std::ssize(pattern_.faces), edge);
  }

  const StarPattern& pattern_;
  Index m_;
  Index depth_;
  Index first_edge_;
  T* mu_;
  T* pivots_;
  T* links_;
  const X* couplings_;
  X* tables_;
};

template <class S, int M>
class StarSolve : StarFactor<S, M, const typename S::Scalar> {
  using Base = StarFactor<S, M, const typename S::Scalar>;
  using Base::w, Base::pattern_, Base::pivots_, Base::depth, Base::m, Base::couplings_;
  using X = typename S::Scalar;
  using V = typename S::Vector;

 public:
  // An inherited constructor would not be compiled for the target's instruction set.
  HWY_INLINE StarSolve(const StarPattern& pattern, const StarModes& modes, const X* factor,
                       X* workspace)
      : Base(pattern, modes, factor, workspace) {}

  static void solve(const StarPattern& pattern, const StarModes& modes, const X* factor, X* x,
                    X* workspace) {
    const StarSolve star(pattern, modes, factor, workspace);

    X* r = workspace;
    for (Index at = 0; at < pattern.first_pivot() * w; at += 16)
      __builtin_prefetch(factor + pattern.factor_size() * w + at, 0, 2);
    const Index faces = std::ssize(pattern.faces);
    for (Index f = 0; f < faces; ++f) {
      for (const StarPattern::Pair& pair : pattern.faces[f].pairs) star.couple<true>(pair, x, r);
      star.finish_forwards(f, x, r);
    }
    star.solve_edges(x, r);
    for (Index f = faces - 1; f >= 0; --f) {
      star.finish_backwards(f, x, r);
      for (const StarPattern::Pair& pair : pattern.faces[f].pairs) star.couple<false>(pair, x, r);
    }
  }

 private:
  /// r -= L x, from the earlier face of a pair to the later one, or back with the transpose.
  template <bool forwards>
  HWY_INLINE void couple(const StarPattern::Pair& pair, const X* x, X* r) const {
    const int shared = 3 - pair.a - pair.b;
    // Each face runs along the other's normal.
    const int along_in = forwards ? pair.b : pair.a;
    const int along_out = forwards ? pair.a : pair.b;
    const StarPattern::View in = forwards ? pair.earlier : pair.later;
    const StarPattern::View out = forwards ? pair.later : pair.earlier;

    const X* stiffness_in = this->stiffness(pair.member, along_in);
    const X* stiffness_out = this->stiffness(pair.member, along_out);
    const X* coupling_in = this->coupling(pair.member, along_in);
    const X* coupling_out = this->coupling(pair.member, along_out);
    for (Index k = 0; k < (m() > 0 ? this->extent(shared) : 0); ++k) {
      // Both directions sum D in the same order, so that the rough reciprocals agree.
      const V across =
          S::add(S::load(this->stiffness(pair.member, shared) + k * w), this->mu(pair.member, 3));
      V diagonals[M != 0 ? M : max_line];
      V values[M != 0 ? M : max_line];
      for (Index j = 0; j < m(); ++j) {
        diagonals[j] = S::load(stiffness_in + j * w);
        if constexpr (forwards) diagonals[j] = S::add(diagonals[j], across);
        values[j] = S::mul(S::load(coupling_in + j * w), S::load(x + Base::at(in, j, k)));
      }
      for (Index i = 0; i < m(); ++i) {
        V own = S::load(stiffness_out + i * w);
        if constexpr (!forwards) own = S::add(own, across);
        V sum = S::mul(S::rough_reciprocal(S::add(own, diagonals[0])), values[0]);
        for (Index j = 1; j < m(); ++j)
          sum = S::fma(S::rough_reciprocal(S::add(own, diagonals[j])), values[j], sum);
        X* to = r + Base::at(out, i, k);
        S::store(S::fma(S::load(coupling_out + i * w), sum, S::load(to)), to);
      }
    }
  }

  HWY_INLINE void finish_forwards(Index f, X* x, X* r) const {
    const auto [first, second] = pattern_.faces[f].edges;
    const Index start = this->face_start(f);
    // The next batch's factor and solution follow this one's.
    const X* pivots = pivots_;
    const X* next_pivots = pivots + pattern_.factor_size() * w;
    const X* next_x = x + pattern_.unknowns() * w;
    for (Index at = start; at < start + m() * depth() * w; at += w) {
      __builtin_prefetch(next_pivots + at, 0, 2);
      __builtin_prefetch(next_x + at, 1, 2);
      S::store(S::mul(S::load(pivots + at), S::load(r + at)), x + at);
    }
    const auto subtract = [&](int side, int edge, Index count, Index step, Index terms,
                              Index term_step) HWY_ATTR {
      const V link = S::load(this->link_to_edge(f, side));
      X* to = r + this->edge_start(edge);
      for (Index i = 0; i < count; ++i) {
        V sum = S::broadcast(0);
        for (Index j = 0, at = start + i * step; j < terms; ++j, at += term_step)
          sum = S::fma(S::broadcast(couplings_[j]), S::load(x + at), sum);
        S::store(S::fnma(link, sum, S::load(to + i * w)), to + i * w);
      }
    };
    if (first >= 0) subtract(0, first, m(), w, depth(), m() * w);
    if (second >= 0) subtract(1, second, depth(), m() * w, m(), w);
  }

  HWY_INLINE void finish_backwards(Index f, X* x, const X* r) const {
    const auto [first, second] = pattern_.faces[f].edges;
    const X* pivots = pivots_;
    const X* couplings = couplings_;
    const auto on_edge = [&](int side, int edge, Index i) HWY_ATTR {
      if (edge < 0) return S::broadcast(0);
      return S::mul(S::load(this->link_to_edge(f, side)),
                    S::load(x + this->edge_start(edge) + i * w));
    };
    V on_first[M != 0 ? M : max_line];
    for (Index u = 0; u < m(); ++u) on_first[u] = on_edge(0, first, u);
    for (Index v = 0, at = this->face_start(f); v < depth(); ++v) {
      const V on_second = on_edge(1, second, v);
      for (Index u = 0; u < m(); ++u, at += w) {
        const V value = S::fnma(S::broadcast(couplings[v]), on_first[u],
                                S::fnma(S::broadcast(couplings[u]), on_second, S::load(r + at)));
        S::store(S::mul(S::load(pivots + at), value), x + at);
      }
    }
  }

  HWY_INLINE void solve_edges(X* x, const X* r) const {
    const Index vertex = this->edge_start(pattern_.edges);
    V centre = S::broadcast(0);
    if (pattern_.has_vertex) {
      centre = S::load(r + vertex);
      for (Index edge = 0, at = this->edge_start(0); edge < pattern_.edges; ++edge) {
        V sum = S::broadcast(0);
        for (Index i = 0; i < depth(); ++i, at += w)
          sum = S::fma(S::broadcast(couplings_[i]), S::mul(S::load(pivots_ + at), S::load(r + at)),
                       sum);
        centre = S::fnma(S::load(this->link_to_vertex(edge)), sum, centre);
      }
      centre = S::mul(S::load(pivots_ + vertex), centre);
      S::store(centre, x + vertex);
    }
    for (Index edge = 0, at = this->edge_start(0); edge < pattern_.edges; ++edge) {
      const V pull = S::mul(S::load(this->link_to_vertex(edge)), centre);
      for (Index i = 0; i < depth(); ++i, at += w) {
        const V value = S::fnma(S::broadcast(couplings_[i]), pull, S::load(r + at));
        S::store(S::mul(S::load(pivots_ + at), value), x + at);
      }
    }
  }
};

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
