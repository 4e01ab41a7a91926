// The factorisation of incomplete.hpp.
#if defined(FDMSTAR_KERNELS_INCOMPLETE_FACTOR_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FDMSTAR_KERNELS_INCOMPLETE_FACTOR_INL
#undef FDMSTAR_KERNELS_INCOMPLETE_FACTOR_INL
#else
#define FDMSTAR_KERNELS_INCOMPLETE_FACTOR_INL
#endif

#include <algorithm>
#include "fdmstar/kernels/stars/incomplete-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

class StarFactorisation : StarFactor<Single, 0, float> {
  using S = Single;

 public:
  static void factorise(const StarPattern& pattern, const StarModes& modes, const float* robin,
                        const float* shifts, float* factor, float* least_ratios, float* workspace) {
    const StarFactorisation star(pattern, modes, factor, workspace);
    std::fill(star.links_, factor + pattern.factor_size() * w, 0.0F);
    for (int member = 0; member < std::ssize(pattern.members); ++member) {
      star.add_faces(member, modes);
      star.add_edges(member, modes);
      if (robin != nullptr) star.add_robin(member, modes, robin + 3 * w * member);
    }
    float* diagonal = workspace;
    for (Index at = 0; at < pattern.unknowns() * w; at += w) {
      const V entry = S::load(star.pivots_ + at);
      S::store(entry, diagonal + at);
      S::store(S::fma(S::load(shifts), entry, entry), star.pivots_ + at);
    }
    S::store(star.eliminate(diagonal), least_ratios);
  }

 private:
  /// The share of the dropped fill that the pivots make up for.
  static constexpr float compensation = 0.5;

  StarFactorisation(const StarPattern& pattern, const StarModes& modes, float* factor,
                    float* workspace)
      : StarFactor(pattern, modes, factor, workspace), pulls_(workspace + pattern.unknowns() * w) {
    for (Index i = 0; i < m_; ++i) hat_[i] = -couplings_[i] / modes.eigenvalues.data<float>()[i];
  }

  /// The hat function's coefficient of an interior mode.
  float hat(int axis, Index i) const { return axis < pattern_.dim ? hat_[i] : 1; }

  static HWY_INLINE void add(V value, float* to) { S::store(S::add(value, S::load(to)), to); }

  /// With t = D - mu e_i, a face's diagonal is mu K_00 + t M_00 - sum_i (mu c_i)^2 / D. Since
  /// K_00 - sum_i c_i^2 / e_i = 1/2, it can be summed without cancellation.
  void add_faces(int index, const StarModes& modes) const {
    const Member& member = pattern_.members[index];
    const V end_mass = S::broadcast(modes.end_mass);
    std::array<float, max_line> shares{};
    for (Index i = 0; i < m_; ++i) {
      const double c = modes.couplings.data<double>()[i];
      shares[i] = static_cast<float>(c * c / modes.eigenvalues.data<double>()[i]);
    }
    for (int n = 0; n < 3; ++n) {
      if (member.faces[n] < 0) continue;
      const int a = n == 0 ? 1 : 0;
      const int b = 3 - n - a;
      const StarPattern::View face = pattern_.view(member, n, a);
      add(S::mul(end_mass, mu(index, b)), link_to_edge(member.faces[n], member.sides[n][a]));
      add(S::mul(end_mass, mu(index, a)), link_to_edge(member.faces[n], member.sides[n][b]));
      for (Index k = 0; k < extent(b); ++k) {
        for (Index j = 0; j < m_; ++j) {
          const V t = S::add(S::add(S::load(stiffness(index, a) + j * w), mu(index, 3)),
                             S::load(stiffness(index, b) + k * w));
          V sum = S::broadcast(0);
          for (Index i = 0; i < m_; ++i) {
            const V diagonal = S::add(t, S::load(stiffness(index, n) + i * w));
            sum = S::add(sum, S::div(S::broadcast(shares[i]), diagonal));
          }
          const Index at = StarFactor::at(face, j, k);
          add(S::fma(mu(index, n), S::fma(t, sum, S::broadcast(0.5)), S::mul(t, end_mass)),
              pivots_ + at);
        }
      }
    }
  }

  void add_edges(int index, const StarModes& modes) const {
    const V mass_mass = S::broadcast(modes.end_mass * modes.end_mass);
    const V mass_stiffness = S::broadcast(modes.end_mass * modes.end_stiffness);
    for (int a = 0; a < 3; ++a) {
      const int edge = pattern_.members[index].edges[a];
      if (edge < 0) continue;
      const V others = S::add(mu(index, (a + 1) % 3), mu(index, (a + 2) % 3));
      const V common = S::fma(mass_stiffness, others, S::mul(mass_mass, mu(index, 3)));
      for (Index i = 0, at = edge_start(edge); i < depth_; ++i, at += w) {
        add(S::fma(mass_mass, S::load(stiffness(index, a) + i * w), common), pivots_ + at);
      }
      add(S::mul(mass_mass, mu(index, a)), link_to_vertex(edge));
    }
    if (!pattern_.has_vertex) return;
    const V all = S::add(S::add(mu(index, 0), mu(index, 1)), mu(index, 2));
    add(S::mul(S::broadcast(modes.end_mass),
               S::fma(mass_stiffness, all, S::mul(mass_mass, mu(index, 3)))),
        pivots_ + edge_start(pattern_.edges));
  }

  /// Within a star the 1D mass matrix is diagonal, and so is a Robin term.
  void add_robin(int index, const StarModes& modes, const float* weights) const {
    const Member& member = pattern_.members[index];
    const V end_mass = S::broadcast(modes.end_mass);
    const auto weight = [&](Index axis) HWY_ATTR { return S::load(weights + axis % 3 * w); };
    for (int a = 0; a < 3; ++a) {
      for (Index k = 0; member.faces[a] >= 0 && k < pattern_.face_size(); ++k)
        add(weight(a), pivots_ + face_start(member.faces[a]) + k * w);
      for (Index k = 0; member.edges[a] >= 0 && k < depth_; ++k)
        add(S::mul(end_mass, S::add(weight(a + 1), weight(a + 2))),
            pivots_ + edge_start(member.edges[a]) + k * w);
      if (pattern_.has_vertex)
        add(S::mul(S::mul(end_mass, end_mass), weight(a)), pivots_ + edge_start(pattern_.edges));
    }
  }

  /// Calls visit(earlier unknown, later unknown, their entry, the hat at the later one) for the
  /// entries between a face and earlier faces.
  template <class Visit>
  void for_each_face_entry(Index f, Visit visit) const {
    for (const auto& [index, a, b, earlier, later] : pattern_.faces[f].pairs) {
      const int shared = 3 - a - b;
      for (Index k = 0; k < extent(shared); ++k) {
        const V across = S::add(S::load(stiffness(index, shared) + k * w), mu(index, 3));
        for (Index j = 0; j < m_; ++j) {
          const V rest = S::add(S::load(stiffness(index, b) + j * w), across);
          const V factor = hn::Neg(S::load(coupling(index, b) + j * w));
          for (Index i = 0; i < m_; ++i) {
            const V inverse =
                S::rough_reciprocal(S::add(S::load(stiffness(index, a) + i * w), rest));
            visit(at(earlier, j, k), at(later, i, k),
                  S::mul(S::mul(S::load(coupling(index, a) + i * w), inverse), factor),
                  hat_[i] * hat(shared, k));
          }
        }
      }
    }
  }

  /// The same between a face and its edges.
  template <class Visit>
  void for_each_edge_entry(Index f, Visit visit) const {
    const auto [first, second] = pattern_.faces[f].edges;
    for (Index v = 0, at = face_start(f); v < depth_; ++v) {
      for (Index u = 0; u < m_; ++u, at += w) {
        if (first >= 0)
          visit(at, edge_start(first) + u * w, times_coupling(link_to_edge(f, 0), v), hat_[u]);
        if (second >= 0)
          visit(at, edge_start(second) + v * w, times_coupling(link_to_edge(f, 1), u), hat(2, v));
      }
    }
  }

  V times_coupling(const float* link, Index i) const {
    return S::mul(S::load(link), S::broadcast(couplings_[i]));
  }

  /// With the hat function h and the compensation r, each entry L_ba lowers pivot b by
  /// L_ba ((1 - r) L_ba + r (L' h)_a / h_b) / P_a. Returns the least ratio of a pivot to the
  /// diagonal.
  V eliminate(const float* diagonal) const {
    const Index faces = std::ssize(pattern_.faces);
    std::fill_n(pulls_, pattern_.unknowns() * w, 0.0F);
    const auto pull = [&](Index from, Index, V entry, float hat) HWY_ATTR {
      S::store(S::fma(entry, S::broadcast(hat), S::load(pulls_ + from)), pulls_ + from);
    };
    const auto lower = [&](Index from, Index to, V entry, float hat) HWY_ATTR {
      const V fill = S::fma(S::broadcast(compensation / hat), S::load(pulls_ + from),
                            S::mul(S::broadcast(1 - compensation), entry));
      S::store(S::fnma(S::mul(entry, S::load(pivots_ + from)), fill, S::load(pivots_ + to)),
               pivots_ + to);
    };
    V least = S::broadcast(1);
    const auto invert = [&](Index at) HWY_ATTR {
      const V pivot = S::load(pivots_ + at);
      // After a breakdown the pivots can be NaN, which must not hide it.
      const V ratio = S::div(pivot, S::load(diagonal + at));
      least = S::min(least, hn::IfThenElseZero(hn::Gt(ratio, S::broadcast(0)), ratio));
      S::store(S::div(S::broadcast(1), pivot), pivots_ + at);
    };
    for (Index f = 0; f < faces; ++f) {
      for_each_face_entry(f, pull);
      for_each_edge_entry(f, pull);
    }
    for (Index f = 0; f < faces; ++f) {
      for_each_face_entry(f, lower);
      for (Index at = face_start(f); at < face_start(f + 1); at += w) invert(at);
      for_each_edge_entry(f, lower);
    }
    const Index vertex = edge_start(pattern_.edges);
    for (Index edge = 0, at = edge_start(0); edge < pattern_.edges; ++edge) {
      for (Index i = 0; i < depth_; ++i, at += w) {
        invert(at);
        if (!pattern_.has_vertex) continue;
        const V entry = times_coupling(link_to_vertex(edge), i);
        pull(at, vertex, entry, 1);
        lower(at, vertex, entry, 1);
      }
    }
    if (pattern_.has_vertex) invert(vertex);
    return least;
  }

  float* pulls_;  // L' h
  std::array<float, max_line> hat_{};
};

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
