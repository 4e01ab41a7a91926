#include "fdmstar/linalg/vector.hpp"

#include <algorithm>
#include "fdmstar/parallel/vector_ranges.hpp"

namespace fdmstar {

void Vector::resize(size_type size, double value) {
  const Index kept = std::ssize(*this);
  Buffer::resize(size);
  if (std::ssize(*this) <= kept) return;
  vector_ranges(std::ssize(*this), [&](Index begin, Index end) {
    if (end > kept) std::fill(data() + std::max(begin, kept), data() + end, value);
  });
}

void Vector::assign_copy(ConstSpan values) {
  Buffer::resize(values.size());
  vector_ranges(std::ssize(values), [&](Index begin, Index end) {
    std::copy(values.begin() + begin, values.begin() + end, data() + begin);
  });
}

}  // namespace fdmstar
