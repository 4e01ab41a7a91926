#pragma once

#include <tuple>
#include <utility>
#include <vector>

#include "fdmstar/base/types.hpp"

namespace fdmstar {

/// One object for double precision, and one for single.
template <template <class> class Of>
struct PerPrecision {
  Of<double> of_doubles{};
  Of<float> of_singles{};

  template <class T>
  Of<T>& get() {
    return std::get < is_single<T> ? 1 : 0 > (std::tie(of_doubles, of_singles));
  }
  template <class T>
  const Of<T>& get() const {
    return std::get < is_single<T> ? 1 : 0 > (std::tie(of_doubles, of_singles));
  }
};

/// A small table of numbers, with a copy that is rounded to single precision.
class Numbers {
 public:
  Numbers() = default;
  Numbers(std::vector<double> values)
      : doubles_(std::move(values)), singles_(doubles_.begin(), doubles_.end()) {}

  template <class T>
  const T* data() const {
    return std::get<const T*>(std::tuple(doubles_.data(), singles_.data()));
  }
  int size() const { return static_cast<int>(doubles_.size()); }
  bool operator==(const Numbers&) const = default;

 private:
  std::vector<double> doubles_;
  std::vector<float> singles_;
};

}  // namespace fdmstar
