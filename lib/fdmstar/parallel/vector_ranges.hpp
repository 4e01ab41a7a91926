#pragma once

#include <functional>

#include "fdmstar/base/types.hpp"

namespace fdmstar {

/// While it lives, loops over vectors of this size share out the entries before `split` and those
/// after it separately. A cell loop does the same with a space's own and shared unknowns, so each
/// entry then stays in one core's cache. It changes no result.
class VectorSplit : Pinned {
 public:
  VectorSplit(Index size, Index split);
  ~VectorSplit();

 private:
  friend void vector_ranges(Index size, const std::function<void(Index, Index)>& body);

  Index size_;
  Index split_;
  const VectorSplit* outer_;
};

constexpr Index vector_block = 4096;

/// Calls body(begin, end), in parallel, on ranges of whole blocks that cover a vector.
void vector_ranges(Index size, const std::function<void(Index, Index)>& body);

}  // namespace fdmstar
