#include "fdmstar/kernels/runs.hpp"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fdmstar/kernels/runs.cpp"
#include <hwy/foreach_target.h>

#include "fdmstar/kernels/columns-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

/// All lanes move together as if in orientation 0. Those in another are then mended one by one.
template <class T>
struct Runs {
  static constexpr Index w = Simd<T>::width;

  HWY_FLATTEN static void gather(const RunTable& table, const BatchRuns<T>& runs, const T* x,
                                 T* tensors) {
    const auto read = [tensors](Run run, auto starts, auto length) HWY_ATTR {
      Columns<T>::read(starts, length, [=](Index k) { return tensors + run.positions[k]; });
    };
    for_each_run(table, runs, x, read, [&](Run run, const T** starts) HWY_ATTR {
      read(run, starts, run.length);
      for_each_turned(table, run, [&](Index l, const std::int32_t* at, const std::int8_t* signs) {
        for (Index k = 0; k < run.length; ++k) tensors[at[k] + l] = signs[k] * starts[l][k];
      });
    });
  }

  HWY_FLATTEN static void add(const RunTable& table, const BatchRuns<T>& runs, const T* tensors,
                              T* y) {
    const auto add = [tensors](Run run, auto starts, auto length) HWY_ATTR {
      Columns<T>::add(starts, length, [=](Index k) { return tensors + run.positions[k]; });
    };
    for_each_run(table, runs, y, add, [&](Run run, T** starts) HWY_ATTR {
      for_each_turned(table, run, [&](Index l, const std::int32_t* at, const std::int8_t* signs) {
        for (Index k = 0; k < run.length; ++k) starts[l][k] += signs[k] * tensors[at[k] + l];
        starts[l] = runs.dropped;
      });
      add(run, starts, run.length);
    });
  }

 private:
  struct Run {
    Index length;
    const std::int32_t* positions;
    const std::uint8_t* orientations;
  };

  /// `regular` takes the runs that all lie in the vector in orientation 0, and `other` the rest.
  template <class Entry, class Regular, class Other>
  static HWY_INLINE void for_each_run(const RunTable& table, const BatchRuns<T>& runs,
                                      Entry* vector, Regular regular, Other other) {
    constexpr Index line = 64 / sizeof(T);
    static constexpr std::array<std::uint8_t, w> straight{};
    const hn::Rebind<std::int32_t, typename Simd<T>::Tag> integers;
    const Index next_batch = std::ssize(table.lengths) * w;
    const std::int32_t* offsets = runs.offsets;
    Run run{0, table.positions.data(), runs.orientations};
    for (const Index length : table.lengths) {
      run.length = length;
      for (Index k = 0; k + line / 2 < length; k += line) {
        for (Index l = 0; l < w; ++l) __builtin_prefetch(vector + offsets[next_batch + l] + k);
      }
      if (hn::AllFalse(integers, hn::Lt(hn::LoadU(integers, offsets), hn::Zero(integers))) &&
          std::memcmp(run.orientations, straight.data(), w) == 0) {
        with_constant<1, 2, 4>(length, [&](auto size) HWY_ATTR {
          regular(run, Offsets<Entry>{vector, offsets}, size);
        });
      } else {
        Entry* starts[w];
        for (Index l = 0; l < w; ++l)
          starts[l] = offsets[l] < 0 ? runs.buffer + ~offsets[l] : vector + offsets[l];
        other(run, starts);
      }
      run.positions += length;
      run.orientations += w;
      offsets += w;
    }
  }

  template <class Visit>
  static HWY_INLINE void for_each_turned(const RunTable& table, Run run, Visit visit) {
    for (Index l = 0; l < w; ++l) {
      if (run.orientations[l] == 0) continue;
      const std::int32_t* positions = run.positions + run.orientations[l] * table.entries;
      visit(l, positions, table.signs.data() + (positions - table.positions.data()));
    }
  }
};

PerPrecision<RunKernels> run_kernels() {
  return {{Runs<double>::gather, Runs<double>::add}, {Runs<float>::gather, Runs<float>::add}};
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fdmstar::kernels {

HWY_EXPORT(run_kernels);

const PerPrecision<RunKernels>& run_kernels() {
  static const auto kernels = HWY_DYNAMIC_DISPATCH(run_kernels)();
  return kernels;
}

}  // namespace fdmstar::kernels
#endif
