#include "fdmstar/parallel/vector_ranges.hpp"

#include <algorithm>
#include <utility>

#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

thread_local const VectorSplit* current = nullptr;

}  // namespace

VectorSplit::VectorSplit(Index size, Index split)
    : size_(size), split_(split), outer_(std::exchange(current, this)) {}

VectorSplit::~VectorSplit() { current = outer_; }

void vector_ranges(Index size, const std::function<void(Index, Index)>& body) {
  const Index blocks = divide_up(size, vector_block);
  const Index parts = std::min<Index>(thread_count(), size / vector_block);
  if (parts <= 1) return body(0, size);
  const Index middle =
      current != nullptr && current->size_ == size ? current->split_ / vector_block : 0;
  parallel_ranges(parts, 1, [&](Index part, Index) {
    for (const auto& [first, count] : {std::pair{Index{0}, middle}, {middle, blocks - middle}}) {
      const auto bound = [&, first = first, count = count](Index k) {
        return std::min(size, (first + count * k / parts) * vector_block);
      };
      body(bound(part), bound(part + 1));
    }
  });
}

}  // namespace fdmstar
