// The kernels of interior.hpp.
#if defined(FDMSTAR_KERNELS_INTERIOR_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FDMSTAR_KERNELS_INTERIOR_INL
#undef FDMSTAR_KERNELS_INTERIOR_INL
#else
#define FDMSTAR_KERNELS_INTERIOR_INL
#endif

#include "fdmstar/kernels/simd-inl.hpp"
#include "fdmstar/kernels/stars/interior.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

/// An even mode couples to the sum of two opposite facets and an odd mode to their difference. So
/// in between, the lower facet of each axis holds the even part and the upper one the odd part.
template <class S, int dim>
class Interior {
 public:
  using T = typename S::Scalar;

  static void eliminate(const InteriorModes& modes, const T* mu, const T* r, Index apart, T* cell) {
    with_degree(modes, [&](auto p) HWY_ATTR {
      const Of<decltype(p)> cells{modes.eigenvalues.data<T>(), modes.couplings.data<T>(), p, mu,
                                  cell};
      cells.template facets<FacetStep::clear>();
      cells.template interior<true>(r, apart, 0, nullptr);
      cells.template facets<FacetStep::negated_butterfly>();
    });
  }

  static void substitute(const InteriorModes& modes, const T* mu, const T* r, Index apart, T weight,
                         T* cell, T* x) {
    with_degree(modes, [&](auto p) HWY_ATTR {
      const Of<decltype(p)> cells{modes.eigenvalues.data<T>(), modes.couplings.data<T>(), p, mu,
                                  cell};
      cells.template facets<FacetStep::butterfly>();
      cells.template interior<false>(r, apart, weight, x);
    });
  }

  static InteriorKernels<T> table() { return {eliminate, substitute}; }

 private:
  using V = typename S::Vector;
  enum class FacetStep { clear, butterfly, negated_butterfly };

  template <class Body>
  static HWY_INLINE void with_degree(const InteriorModes& modes, Body body) {
    with_constant<2, 3, 4, 5>(modes.size() - 1, body);
  }

  /// The degree is an Index, or a constant.
  template <class Degree>
  struct Of {
    const T* eigenvalues;
    const T* couplings;
    Degree p;
    const T* mu;
    T* cell;

    HWY_INLINE Index layers_end() const { return dim == 3 ? Index{p} : 2; }
    HWY_INLINE Index stride(int axis) const {
      return S::width * (axis > 0 ? p + 1 : 1) * (axis > 1 ? p + 1 : 1);
    }

    /// The butterfly is (a, b) <- mu (a + b, a - b).
    template <FacetStep step>
    HWY_INLINE void facets() const {
      for (int axis = 0; axis < dim; ++axis) {
        const Index first = stride(axis == 0 ? 1 : 0);
        const Index second = dim == 3 ? stride(axis == 2 ? 1 : 2) : 0;
        const Index across = p * stride(axis);
        V factor = S::load(mu + axis * S::width);
        if (step == FacetStep::negated_butterfly) factor = S::sub(S::broadcast(0), factor);
        for (Index k = 1; k < layers_end(); ++k) {
          for (Index j = 1; j < p; ++j) {
            T* low = cell + j * first + k * second;
            V sum = S::broadcast(0);
            V difference = sum;
            if (step != FacetStep::clear) {
              sum = S::mul(factor, S::add(S::load(low), S::load(low + across)));
              difference = S::mul(factor, S::sub(S::load(low), S::load(low + across)));
            }
            S::store(sum, low);
            S::store(difference, low + across);
          }
        }
      }
    }

    /// From the entry of mode i along an axis to the facet entry of its parity.
    HWY_INLINE Index to_facet(int axis, Index i) const {
      return ((i % 2 == 1 ? 0 : Index{p}) - i) * stride(axis);
    }

    template <bool eliminating>
    HWY_INLINE void interior(const T* r, Index apart, T weight, T* x) const {
      const V mu_x = S::load(mu);
      for (Index k = 1, at = 0; k < layers_end(); ++k) {
        for (Index j = 1; j < p; ++j) {
          V across = S::fma(S::load(mu + S::width), S::broadcast(eigenvalues[j]),
                            S::load(mu + 3 * S::width));
          if (dim == 3)
            across = S::fma(S::load(mu + 2 * S::width), S::broadcast(eigenvalues[k]), across);
          T* line = cell + j * stride(1) + (dim == 3 ? k * stride(2) : 0);
          for (Index i = 1; i < p; ++i, at += S::part_width) {
            prefetch_ahead<1>(r + at);
            const Index modes[3] = {i, j, k};
            const V diagonal = S::fma(mu_x, S::broadcast(eigenvalues[i]), across);
            V value = eliminating ? S::div(S::load_parts(r + at, apart), diagonal)
                                  : S::mul(S::load_parts(r + at, apart), S::broadcast(weight));
            for (int axis = 0; axis < dim; ++axis) {
              T* facet = line + i * S::width + to_facet(axis, modes[axis]);
              const V coupling = S::broadcast(couplings[modes[axis]]);
              if (eliminating) {
                S::store(S::fma(coupling, value, S::load(facet)), facet);
              } else {
                value = S::fnma(coupling, S::load(facet), value);
              }
            }
            if (!eliminating) S::store_parts(S::div(value, diagonal), x + at, apart);
          }
        }
      }
    }
  };
};

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
