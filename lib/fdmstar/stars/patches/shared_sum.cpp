#include "fdmstar/stars/patches/shared_sum.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "fdmstar/errors.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {

SharedSum::SharedSum(std::span<const std::int32_t> targets) : offsets_{0}, copies_(targets.size()) {
  if (targets.empty()) return;
  if (targets.size() > std::numeric_limits<std::uint32_t>::max()) {
    throw InputError("the problem has more shared unknowns than one process can number");
  }
  std::vector<std::uint32_t> next(*std::max_element(targets.begin(), targets.end()) + 1);
  for (const std::int32_t target : targets) {
    if (target >= 0) ++next[target];
  }
  for (std::int32_t target = 0; target < std::ssize(next); ++target) {
    if (next[target] == 0) continue;
    targets_.push_back(target);
    const std::uint32_t begin = offsets_.back();
    offsets_.push_back(begin + std::exchange(next[target], begin));
  }
  sources_.resize(offsets_.back());
  for (std::uint32_t copy = 0; copy < targets.size(); ++copy) {
    if (targets[copy] >= 0) sources_[next[targets[copy]]++] = copy;
  }
}

template <bool add, class X, class T>
void SharedSum::sum_into(std::span<T> y) const {
  parallel_ranges(std::ssize(targets_), 1024, [&](Index begin, Index end) {
    const X* copies = this->copies<X>();
    const std::uint32_t* source = sources_.data() + (begin < end ? offsets_[begin] : 0);
    for (Index i = begin; i < end; ++i) {
      X total = add ? y[targets_[i]] : 0;
      // A pointer loop, which the compiler does not turn into slow vector gathers.
      const std::uint32_t* last = sources_.data() + offsets_[i + 1];
      while (source != last) total += copies[*source++];
      y[targets_[i]] = static_cast<T>(total);
    }
  });
}

template void SharedSum::sum_into<false, double>(Span) const;
template void SharedSum::sum_into<false, double>(SingleSpan) const;
template void SharedSum::sum_into<false, float>(SingleSpan) const;
template void SharedSum::sum_into<false, float>(Span) const;
template void SharedSum::sum_into<true, double>(Span) const;

Work SharedSum::work() const {
  return vector_work(std::ssize(sources_), 1, 2.5) + vector_work(std::ssize(targets_), 0, 2);
}

}  // namespace fdmstar
