#pragma once

#include <string>
#include <vector>

#include "fdmstar/base/types.hpp"

namespace fdmstar {

/// The cost of one call. A fused multiply-add is 2 flops. Bytes are the least traffic to memory:
/// each vector, index and coefficient once for every pass over it.
struct Work {
  double flops = 0;
  double bytes = 0;

  friend Work operator+(const Work& a, const Work& b) {
    return {a.flops + b.flops, a.bytes + b.bytes};
  }
  friend Work operator*(double times, const Work& w) { return {times * w.flops, times * w.bytes}; }
};

/// A loop over `size` entries that does `flops` on each and reads or writes `streams` vectors.
inline Work vector_work(Index size, double flops, double streams) {
  return static_cast<double>(size) * Work{flops, streams * sizeof(double)};
}

/// What an operator is, and what it is made of.
struct Description {
  std::string label;
  std::vector<Description> parts = {};
};

/// A square matrix known by its action: a form, a relaxation, a cycle.
///
/// Constrained unknowns are zero in every result, and in x unless stated otherwise. An operator
/// keeps its workspace, so one object serves one caller at a time.
class LinearOperator : Pinned {
 public:
  virtual ~LinearOperator() = default;
  virtual Index size() const = 0;
  /// y = A x. The two do not overlap.
  virtual void apply(ConstSpan x, Span y) const = 0;
  virtual Work work() const = 0;
  virtual Description describe() const = 0;
};

/// A part's description, introduced by its role in the whole.
inline Description in_role(const std::string& role, const LinearOperator& part) {
  Description description = part.describe();
  description.label = role + ": " + description.label;
  return description;
}

/// A rectangular matrix with its transpose: a prolongation, a divergence.
class Coupling : Pinned {
 public:
  virtual ~Coupling() = default;
  virtual void apply(ConstSpan x, Span y) const = 0;
  virtual void apply_transpose(ConstSpan y, Span x) const = 0;
  /// The mean of the two directions.
  virtual Work work() const = 0;
};

}  // namespace fdmstar
