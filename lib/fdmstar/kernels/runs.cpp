#include "fdmstar/kernels/runs.hpp"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fdmstar/kernels/runs.cpp"
#include <hwy/foreach_target.h>

#include "fdmstar/kernels/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

/// Entry is double to scatter, and const double to gather.
template <class Entry>
struct Runs {
  static constexpr bool gathers = std::is_const_v<Entry>;
  using Tensor = std::conditional_t<gathers, double, const double>;
  using V = Double::Vector;
  static constexpr Index w = Double::width;

  /// The runs of one slot that all lie in the vector, in orientation 0.
  struct Starts {
    Entry* vector;
    const std::int32_t* offsets;
    Entry* operator[](Index lane) const { return vector + offsets[lane]; }
  };

  static void move(const RunTable& table, BatchRuns runs, Entry* vector, Tensor* tensors) {
    const std::int32_t* positions = table.positions.data();
    const Index next_batch = std::ssize(table.lengths) * w;
    for (const Index length : table.lengths) {
      for (Index k = 0; k + 1 < length; k += 8) {
        for (Index l = 0; l < w; ++l)
          __builtin_prefetch(vector + std::max(0, runs.offsets[next_batch + l]) + k);
      }
      std::uint64_t irregular = 0;
      std::memcpy(&irregular, runs.orientations, w);
      std::int32_t signs = 0;
      for (Index l = 0; l < w; ++l) signs |= runs.offsets[l];
      if (irregular != 0 || signs < 0) {
        move_any(table, runs, length, positions, vector, tensors);
      } else {
        move_straight(length, positions, {vector, runs.offsets}, tensors);
      }
      positions += length;
      runs.offsets += w;
      runs.orientations += w;
    }
  }

  static HWY_INLINE void move_any(const RunTable& table, BatchRuns runs, Index length,
                                  const std::int32_t* straight, Entry* vector, Tensor* tensors) {
    for (Index l = 0; l < w; ++l) {
      const Index offset = runs.offsets[l];
      Entry* start = offset < 0 ? runs.buffer + ~offset : vector + offset;
      const std::int32_t* positions = straight + runs.orientations[l] * table.entries;
      const double* signs = table.signs.data() + (positions - table.positions.data());
      for (Index k = 0; k < length; ++k) {
        if constexpr (gathers) {
          tensors[positions[k] + l] = signs[k] * start[k];
        } else {
          start[k] += signs[k] * tensors[positions[k] + l];
        }
      }
    }
  }

  static HWY_INLINE void move_straight(Index length, const std::int32_t* positions, Starts starts,
                                       Tensor* tensors) {
    Index k = 0;
#if HWY_TARGET != HWY_SCALAR
    for (; k + w <= length; k += w) move_block(k, w, positions, starts, tensors);
    if (!HWY_MEM_OPS_MIGHT_FAULT && length - k > 4)
      return move_block(k, length - k, positions, starts, tensors);
#endif
    for (; k < length; ++k) {
      Tensor* entry = tensors + positions[k];
#pragma GCC unroll 8
      for (Index l = 0; l < w; ++l) {
        if constexpr (gathers) {
          entry[l] = starts[l][k];
        } else {
          starts[l][k] += entry[l];
        }
      }
    }
  }

#if HWY_TARGET != HWY_SCALAR
  static HWY_INLINE void move_block(Index first, Index count, const std::int32_t* positions,
                                    Starts starts, Tensor* tensors) {
    const Double::Tag tag;
    const auto mask = hn::FirstN(tag, count);
    const auto load = [&](Index l) HWY_ATTR {
      return count == w ? Double::load(starts[l] + first)
                        : hn::MaskedLoad(mask, tag, starts[l] + first);
    };
    V block[w];
#pragma GCC unroll 8
    for (Index l = 0; l < w; ++l) {
      block[l] = gathers ? load(l) : Double::load(tensors + positions[first + (l < count ? l : 0)]);
    }
    transpose(block);
#pragma GCC unroll 8
    for (Index l = 0; l < w; ++l) {
      if constexpr (gathers) {
        if (l < count) Double::store(block[l], tensors + positions[first + l]);
      } else if (count == w) {
        Double::store(Double::add(block[l], load(l)), starts[l] + first);
      } else {
        hn::BlendedStore(Double::add(block[l], load(l)), mask, tag, starts[l] + first);
      }
    }
  }

  /// Each round moves one bit of the column's index to the row's.
  static HWY_INLINE void transpose(V (&block)[w]) {
#pragma GCC unroll 3
    for (Index round = 1; round < w; round *= 2) {
      V next[w];
#pragma GCC unroll 4
      for (Index i = 0; i < w / 2; ++i) {
        next[i] = hn::ConcatEven(Double::Tag(), block[2 * i + 1], block[2 * i]);
        next[i + w / 2] = hn::ConcatOdd(Double::Tag(), block[2 * i + 1], block[2 * i]);
      }
#pragma GCC unroll 8
      for (Index i = 0; i < w; ++i) block[i] = next[i];
    }
  }
#endif
};

void gather_runs(const RunTable& table, const BatchRuns& runs, const double* x, double* tensors) {
  Runs<const double>::move(table, runs, x, tensors);
}

void add_runs(const RunTable& table, const BatchRuns& runs, const double* tensors, double* y) {
  Runs<double>::move(table, runs, y, tensors);
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fdmstar::kernels {

HWY_EXPORT(gather_runs);
HWY_EXPORT(add_runs);

void gather_runs(const RunTable& table, const BatchRuns& runs, const double* x, double* tensors) {
  HWY_DYNAMIC_DISPATCH(gather_runs)(table, runs, x, tensors);
}

void add_runs(const RunTable& table, const BatchRuns& runs, const double* tensors, double* y) {
  HWY_DYNAMIC_DISPATCH(add_runs)(table, runs, tensors, y);
}

}  // namespace fdmstar::kernels
#endif
