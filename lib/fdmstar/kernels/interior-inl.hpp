// The kernels of interior.hpp.
#if defined(FDMSTAR_KERNELS_INTERIOR_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FDMSTAR_KERNELS_INTERIOR_INL
#undef FDMSTAR_KERNELS_INTERIOR_INL
#else
#define FDMSTAR_KERNELS_INTERIOR_INL
#endif

#include "fdmstar/kernels/interior.hpp"
#include "fdmstar/kernels/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

/// An even mode couples to the sum of two opposite facets and an odd mode to their difference. So
/// in between, the lower facet of each axis holds the even part and the upper one the odd part.
template <class S, int dim>
class Interior {
 public:
  using V = typename S::Vector;

  Interior(const InteriorModes& modes, const double* mu, double* cell)
      : eigenvalues_(modes.eigenvalues.data()),
        couplings_(modes.couplings.data()),
        p_(modes.size() - 1),
        steps_{S::width, S::width * (p_ + 1), S::width * (p_ + 1) * (p_ + 1)},
        mu_(mu),
        cell_(cell) {}

  void eliminate(const double* r) const {
    facets<FacetStep::clear>();
    interior<true>(r, 0, nullptr);
    facets<FacetStep::negated_butterfly>();
  }

  void substitute(const double* r, double weight, double* x) const {
    facets<FacetStep::butterfly>();
    interior<false>(r, weight, x);
  }

 private:
  enum class FacetStep { clear, butterfly, negated_butterfly };

  Index layers_end() const { return dim == 3 ? p_ : 2; }

  /// The butterfly is (a, b) <- mu (a + b, a - b).
  template <FacetStep step>
  HWY_INLINE void facets() const {
    for (int axis = 0; axis < dim; ++axis) {
      const Index first = steps_[axis == 0 ? 1 : 0];
      const Index second = dim == 3 ? steps_[axis == 2 ? 1 : 2] : 0;
      const Index across = p_ * steps_[axis];
      V mu = S::load(mu_ + axis * S::width);
      if (step == FacetStep::negated_butterfly) mu = S::sub(S::broadcast(0), mu);
      for (Index k = 1; k < layers_end(); ++k) {
        for (Index j = 1; j < p_; ++j) {
          double* low = cell_ + j * first + k * second;
          V sum = S::broadcast(0);
          V difference = sum;
          if (step != FacetStep::clear) {
            sum = S::mul(mu, S::add(S::load(low), S::load(low + across)));
            difference = S::mul(mu, S::sub(S::load(low), S::load(low + across)));
          }
          S::store(sum, low);
          S::store(difference, low + across);
        }
      }
    }
  }

  /// From the entry of mode i along an axis to the facet entry of its parity.
  HWY_INLINE Index to_facet(int axis, Index i) const {
    return ((i % 2 == 1 ? 0 : p_) - i) * steps_[axis];
  }

  template <bool eliminating>
  HWY_INLINE void interior(const double* r, double weight, double* x) const {
    const Interior self = *this;  // a private copy, which stores cannot change
    const V mu_x = S::load(mu_);
    for (Index k = 1, at = 0; k < self.layers_end(); ++k) {
      for (Index j = 1; j < self.p_; ++j) {
        V across = S::fma(S::load(mu_ + S::width), S::broadcast(eigenvalues_[j]),
                          S::load(mu_ + 3 * S::width));
        if (dim == 3)
          across = S::fma(S::load(mu_ + 2 * S::width), S::broadcast(eigenvalues_[k]), across);
        double* line = cell_ + j * steps_[1] + (dim == 3 ? k * steps_[2] : 0);
        for (Index i = 1; i < self.p_; ++i, at += S::width) {
          prefetch_ahead<1>(r + at);
          const Index modes[3] = {i, j, k};
          const V diagonal = S::fma(mu_x, S::broadcast(self.eigenvalues_[i]), across);
          V value = eliminating ? S::div(S::load(r + at), diagonal)
                                : S::mul(S::load(r + at), S::broadcast(weight));
          for (int axis = 0; axis < dim; ++axis) {
            double* facet = line + i * S::width + self.to_facet(axis, modes[axis]);
            const V coupling = S::broadcast(self.couplings_[modes[axis]]);
            if (eliminating) {
              S::store(S::fma(coupling, value, S::load(facet)), facet);
            } else {
              value = S::fnma(coupling, S::load(facet), value);
            }
          }
          if (!eliminating) S::store(S::div(value, diagonal), x + at);
        }
      }
    }
  }

  const double* eigenvalues_;
  const double* couplings_;
  Index p_;
  Index steps_[3];
  const double* mu_;
  double* cell_;
};

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
