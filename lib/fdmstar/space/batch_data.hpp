#pragma once

#include "fdmstar/linalg/vector.hpp"
#include "fdmstar/space/batches.hpp"

namespace fdmstar {

/// Some SIMD vectors for each batch of cells or patches, in either precision.
class BatchData {
 public:
  BatchData() = default;
  /// `doubles` is indexed by batch of doubles, vector and lane.
  BatchData(Index batches, Buffer doubles);

  /// Rounds and rearranges the numbers, if that has not been done. Call it outside any loop.
  template <class T>
  void prepare() const {
    if (is_single<T> && values_.of_singles.empty()) round();
  }

  template <class T>
  const T* of(Index batch) const {
    return values_.get<T>().data() + batch * vectors_ * kernels::lanes<T>();
  }
  template <class T>
  double bytes() const {
    return static_cast<double>(values_.of_doubles.size() * sizeof(T));
  }

 private:
  void round() const;

  Index batches_ = 0;
  Index vectors_ = 0;  // per batch
  mutable PerPrecision<BufferOf> values_;
};

}  // namespace fdmstar
