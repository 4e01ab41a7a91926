// Moves runs of adjacent entries, one for each lane, between memory and SIMD vectors.
#if defined(FDMSTAR_KERNELS_COLUMNS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FDMSTAR_KERNELS_COLUMNS_INL
#undef FDMSTAR_KERNELS_COLUMNS_INL
#else
#define FDMSTAR_KERNELS_COLUMNS_INL
#endif

#include "fdmstar/kernels/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

/// The starts of runs that all lie in one vector. An array of pointers serves too.
template <class Entry>
struct Offsets {
  Entry* vector;
  const std::int32_t* offsets;

  HWY_INLINE Entry* operator[](Index lane) const { return vector + offsets[lane]; }
  HWY_INLINE Offsets operator+(Index lanes) const { return {vector, offsets + lanes}; }
};

/// Column k is the vector of entry k of every lane's run. Runs move in pieces of 2^j entries, which
/// are transposed in registers.
template <class T>
class Columns {
 public:
  using S = Simd<T>;
  using V = typename S::Vector;
  static constexpr Index w = S::width;

  /// Writes column k to place(k).
  template <Index count = w, class Starts, class Length, class Place>
  static HWY_INLINE void read(Starts starts, Length length, Place place, Index k = 0) {
    if constexpr (count == 1) {
      for (; k < length; ++k) {
        T* column = place(k);
#pragma GCC unroll 16
        for (Index l = 0; l < w; ++l) {
          column[l] = starts[l][k];
          asm("" : "+r"(column));  // storing each lane is cheaper than inserting it
        }
      }
    } else {
      for (; k + count <= length; k += count) {
        V block[count];
#pragma GCC unroll 16
        for (Index v = 0; v < count; ++v) block[v] = join<w, count>(starts + v * (w / count), k);
        unzip<count>(block);
#pragma GCC unroll 16
        for (Index v = 0; v < count; ++v) S::store(block[v], place(k + v));
      }
      read<count / 2>(starts, length, place, k);
    }
  }

  /// Adds the column at place(k) to the runs, which may coincide.
  template <Index count = w, class Starts, class Length, class Place>
  static HWY_INLINE void add(Starts starts, Length length, Place place, Index k = 0) {
    if constexpr (count == 1) {
      for (; k < length; ++k) {
        const T* column = place(k);
#pragma GCC unroll 16
        for (Index l = 0; l < w; ++l) starts[l][k] += column[l];
      }
    } else {
      for (; k + count <= length; k += count) {
        V block[count];
#pragma GCC unroll 16
        for (Index v = 0; v < count; ++v) block[v] = S::load(place(k + v));
        unzip<w>(block);
#pragma GCC unroll 16
        for (Index v = 0; v < count; ++v)
          add_pieces<w, count>(block[v], starts + v * (w / count), k);
      }
      add<count / 2>(starts, length, place, k);
    }
  }

 private:
  template <Index size>
  using Piece = hn::CappedTag<T, size>;

#if HWY_TARGET != HWY_SCALAR
  /// `count` entries from each of size / count runs, one run after the other.
  template <Index size, Index count, class Starts>
  static HWY_INLINE hn::Vec<Piece<size>> join(Starts starts, Index k) {
    if constexpr (size == count) {
      return hn::LoadU(Piece<size>(), starts[0] + k);
    } else {
      return hn::Combine(Piece<size>(), join<size / 2, count>(starts + size / 2 / count, k),
                         join<size / 2, count>(starts, k));
    }
  }

  /// The transpose of join.
  template <Index size, Index count, class Starts>
  static HWY_INLINE void add_pieces(hn::Vec<Piece<size>> v, Starts starts, Index k) {
    if constexpr (size == count) {
      hn::StoreU(hn::Add(v, hn::LoadU(Piece<size>(), starts[0] + k)), Piece<size>(), starts[0] + k);
    } else {
      const Piece<size / 2> half;
      add_pieces<size / 2, count>(hn::LowerHalf(half, v), starts, k);
      add_pieces<size / 2, count>(hn::UpperHalf(half, v), starts + size / 2 / count, k);
    }
  }

  /// Transposes the entries of `block`, taken as a matrix with rows of that length. Each round
  /// moves the lowest bit of an entry's position to the top.
  template <Index row_length, std::size_t count>
  static HWY_INLINE void unzip(V (&block)[count]) {
#pragma GCC unroll 4
    for (Index round = 1; round < row_length; round *= 2) {
      V next[count];
#pragma GCC unroll 8
      for (std::size_t i = 0; i < count / 2; ++i) {
        next[i] = hn::ConcatEven(Piece<w>(), block[2 * i + 1], block[2 * i]);
        next[i + count / 2] = hn::ConcatOdd(Piece<w>(), block[2 * i + 1], block[2 * i]);
      }
#pragma GCC unroll 16
      for (std::size_t i = 0; i < count; ++i) block[i] = next[i];
    }
  }
#else
  template <Index, Index, class Starts>
  static V join(Starts, Index);
  template <Index, Index, class Starts>
  static void add_pieces(V, Starts, Index);
  template <Index>
  static void unzip(V*);
#endif
};

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
