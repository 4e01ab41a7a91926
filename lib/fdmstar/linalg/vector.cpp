#include "fdmstar/linalg/vector.hpp"

#include <algorithm>

#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/parallel/vector_ranges.hpp"

namespace fdmstar {
namespace {

/// A small vector lives in the caches, wherever its pages are.
std::optional<WholeTeam> team_for_first_touch(std::size_t bytes) {
  constexpr std::size_t large = std::size_t{16} << 20;
  return bytes >= large ? std::optional<WholeTeam>(std::in_place) : std::nullopt;
}

}  // namespace

template <class T>
void VectorOf<T>::resize(std::size_t size, T value) {
  const Index kept = std::ssize(*this);
  BufferOf<T>::resize(size);
  if (std::ssize(*this) <= kept) return;
  const auto team = team_for_first_touch(size * sizeof(T));
  vector_ranges(std::ssize(*this), [&](Index begin, Index end) {
    if (end > kept) std::fill(this->data() + std::max(begin, kept), this->data() + end, value);
  });
}

template <class T>
void VectorOf<T>::assign_copy(std::span<const T> values) {
  BufferOf<T>::resize(values.size());
  const auto team = team_for_first_touch(values.size_bytes());
  copy(values, *this);
}

template class VectorOf<double>;
template class VectorOf<float>;

void RoundableVector::round() const {
  vectors_.of_singles.BufferOf<float>::resize(size());
  scale(1, vectors_.of_doubles, vectors_.of_singles);
}

}  // namespace fdmstar
