// The kernel of contract.hpp.
#if defined(FDMSTAR_KERNELS_CONTRACT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FDMSTAR_KERNELS_CONTRACT_INL
#undef FDMSTAR_KERNELS_CONTRACT_INL
#else
#define FDMSTAR_KERNELS_CONTRACT_INL
#endif

#include "fdmstar/kernels/contract.hpp"
#include "fdmstar/kernels/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

template <class S, bool weighted>
struct Contraction {
  using T = typename S::Scalar;
  using V = typename S::Vector;
  static constexpr Index w = S::width;

  /// In scalars: between the entries of a line, and between lines of the input and the output.
  struct Steps {
    Index entry;
    Index in_line;
    Index out_line;
  };

  static void apply(const LineMatrix& m, Index inner, Index outer, const T* in, T* out,
                    const T* weights) {
    if (inner == 1) {
      lines(m, outer, {w, m.cols * w, m.rows * w}, in, out, weights);
      return;
    }
    for (Index o = 0; o < outer; ++o) {
      lines(m, inner, {inner * w, w, w}, in + o * m.cols * inner * w, out + o * m.rows * inner * w,
            weights);
    }
  }

  static HWY_INLINE void lines(const LineMatrix& m, Index count, Steps steps, const T* in, T* out,
                               const T* weights) {
    Index i = 0;
    for (; i + 8 <= count; i += 8) block<8>(m, i, steps, in, out, weights);
    for (; i + 4 <= count; i += 4) block<4>(m, i, steps, in, out, weights);
    for (; i + 2 <= count; i += 2) block<2>(m, i, steps, in, out, weights);
    if (i < count) block<1>(m, i, steps, in, out, weights);
  }

  /// Several lines share each load of a matrix entry and its index.
  template <int count>
  static HWY_INLINE void block(const LineMatrix& m, Index first, Steps steps, const T* in, T* out,
                               const T* weights) {
    const int* offsets = m.offsets.data();
    const int* columns = m.columns.data();
    const T* values = m.values.data<T>();
    const int rows = m.rows;
    in += first * steps.in_line;
    out += first * steps.out_line;
    for (int row = 0; row < rows; ++row, out += steps.entry) {
      int k = offsets[row];
      const int end = offsets[row + 1];
      if (k == end) {
        if (!weighted) {
          for (int l = 0; l < count; ++l) S::store(S::broadcast(0), out + l * steps.out_line);
        }
        continue;
      }
      V sums[count];
      const T* from = in + columns[k] * steps.entry;
      V entry = S::broadcast(values[k]);
      for (int l = 0; l < count; ++l) sums[l] = S::mul(entry, S::load(from + l * steps.in_line));
      while (++k < end) {
        from = in + columns[k] * steps.entry;
        entry = S::broadcast(values[k]);
        for (int l = 0; l < count; ++l) {
          sums[l] = S::fma(entry, S::load(from + l * steps.in_line), sums[l]);
        }
      }
      for (int l = 0; l < count; ++l) {
        T* to = out + l * steps.out_line;
        S::store(weighted ? S::fma(S::load(weights), sums[l], S::load(to)) : sums[l], to);
      }
    }
  }
};

template <class S, class T = typename S::Scalar>
Shape contract_with(const LineMatrix& matrix, int axis, Shape shape, const T* in, T* out,
                    const std::type_identity_t<T>* weights) {
  Index inner = 1;
  for (int a = 0; a < axis; ++a) inner *= shape[a];
  const Index outer = volume(shape) / (inner * shape[axis]);
  const auto kernel =
      weights != nullptr ? Contraction<S, true>::apply : Contraction<S, false>::apply;
  kernel(matrix, inner, outer, in, out, weights);
  shape[axis] = matrix.rows;
  return shape;
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
