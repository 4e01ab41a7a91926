// The gather and scatter of incomplete.hpp.
#if defined(FDMSTAR_KERNELS_STAR_RUNS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FDMSTAR_KERNELS_STAR_RUNS_INL
#undef FDMSTAR_KERNELS_STAR_RUNS_INL
#else
#define FDMSTAR_KERNELS_STAR_RUNS_INL
#endif

#include <cmath>
#include "fdmstar/kernels/columns-inl.hpp"
#include "fdmstar/kernels/stars/incomplete.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

/// In the FDM basis, reversing an entity only negates its odd modes. So a batch moves in any
/// mixture of orientations with whole vectors. M is as for StarFactor.
template <int M>
class StarTransfer {
 public:
  HWY_FLATTEN static void gather(const StarPattern& pattern, const StarRuns& runs,
                                 const float* from, const float* profile, float* r,
                                 float* moments) {
    V total = S::broadcast(0);
    for_each_run(pattern, runs, from, [&](const auto& run, auto starts) HWY_ATTR {
      float* values = r + run.first * w;
      Columns<float>::read(starts, run.size(), [&](Index k) { return values + k * w; });
      run.exchange_indices(values);
      V sum = S::broadcast(0);
      run.for_each_unknown([&](Index k, V factor) HWY_ATTR {
        const V value = S::mul(factor, S::load(r + k * w));
        S::store(value, r + k * w);
        sum = S::fma(S::broadcast(profile[k]), value, sum);
      });
      total = S::add(total, sum);
    });
    S::store(total, moments);
  }

  HWY_FLATTEN static void add(const StarPattern& pattern, const StarRuns& runs, float* x,
                              const float* profile, const float* amounts, float* to) {
    const V amount = S::load(amounts);
    for_each_run(pattern, runs, to, [&](const auto& run, auto starts) HWY_ATTR {
      run.for_each_unknown([&](Index k, V factor) HWY_ATTR {
        prefetch_ahead<1>(x + k * w);
        S::store(S::mul(factor, S::fma(S::broadcast(profile[k]), amount, S::load(x + k * w))),
                 x + k * w);
      });
      float* values = x + run.first * w;
      run.exchange_indices(values);
      Columns<float>::add(starts, run.size(), [&](Index k) { return values + k * w; });
    });
  }

 private:
  using S = Single;
  using V = S::Vector;
  using Bits = hn::RebindToUnsigned<S::Tag>;
  static constexpr Index w = S::width;

  /// The unknowns of an entity of that dimension, which start at `first` among a star's.
  template <int dim>
  struct Run {
    Index m;
    Index first;
    hn::Vec<Bits> orientations;
    /// 0 in spare lanes.
    V weight;

    HWY_INLINE Index extent(int index) const { return index >= dim ? 1 : (M != 0 ? M : m); }
    HWY_INLINE Index size() const { return extent(0) * extent(1); }

    HWY_INLINE auto has(std::uint32_t bit) const {
      return hn::RebindMask(S::Tag(), hn::TestBit(orientations, hn::Set(Bits(), bit)));
    }

    /// Calls visit(unknown, its weight with its sign).
    template <class Visit>
    HWY_INLINE void for_each_unknown(Visit visit) const {
      V even = weight;
      V odd = hn::IfThenElse(has(StarRuns::first_reversed), hn::Neg(even), even);
      for (Index v = 0, k = first; v < extent(1); ++v) {
        for (Index u = 0; u < extent(0); ++u, ++k) visit(k, u % 2 == 0 ? even : odd);
        even = hn::IfThenElse(has(StarRuns::second_reversed), hn::Neg(even), even);
        odd = hn::IfThenElse(has(StarRuns::second_reversed), hn::Neg(odd), odd);
      }
    }

    HWY_INLINE void exchange_indices(float* values) const {
      const auto exchanged = has(StarRuns::exchanged);
      if (dim < 2 || hn::AllFalse(S::Tag(), exchanged)) return;
      for (Index v = 1; v < extent(1); ++v) {
        for (Index u = 0; u < v; ++u) {
          float* upper = values + (u + extent(0) * v) * w;
          float* lower = values + (v + extent(0) * u) * w;
          const V a = S::load(upper);
          const V b = S::load(lower);
          S::store(hn::IfThenElse(exchanged, b, a), upper);
          S::store(hn::IfThenElse(exchanged, a, b), lower);
        }
      }
    }
  };

  template <class Entry, class Visit>
  static HWY_INLINE void for_each_run(const StarPattern& pattern, StarRuns runs, Entry* vector,
                                      Visit visit) {
    const auto live = hn::FirstN(S::Tag(), runs.stars);
    Index first = 0;
    const auto visit_runs = [&]<int dim>(Index count, float weight) HWY_ATTR {
      for (Index k = 0; k < count; ++k, runs.offsets += w, runs.orientations += w) {
        const hn::Rebind<std::uint8_t, Bits> bytes;
        const Run<dim> run{pattern.m, first,
                           hn::PromoteTo(Bits(), hn::LoadU(bytes, runs.orientations)),
                           hn::IfThenElseZero(live, S::broadcast(weight))};
        visit(run, Offsets<Entry>{vector, runs.offsets});
        first += run.size();
      }
    };
    const Index faces = std::ssize(pattern.faces);
    const bool solid = pattern.dim == 3;
    visit_runs.template operator()<2>(solid ? faces : 0, 0.5F);
    visit_runs.template operator()<1>(solid ? pattern.edges : faces, std::sqrt(0.5F));
    visit_runs.template operator()<0>(solid ? Index{pattern.has_vertex} : pattern.edges, 1.0F);
  }
};

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
