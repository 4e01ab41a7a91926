#pragma once

#include <functional>
#include <string>
#include <vector>

#include "fdmstar/linalg/vector.hpp"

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
template <class T = double>
Work vector_work(Index size, double flops, double streams) {
  return static_cast<double>(size) * Work{flops, streams * sizeof(T)};
}

/// What an operator is, and what it is made of.
struct Description {
  std::string label;
  std::vector<Description> parts = {};
};

/// What square and rectangular matrices have in common: they act in either precision. Unless a
/// class overrides the single one, that converts its vectors and works in double.
class Action : Pinned {
 public:
  virtual ~Action() = default;
  /// y = A x. The two do not overlap.
  virtual void apply(ConstSpan x, Span y) const = 0;
  void apply(ConstSingleSpan x, SingleSpan y) const { apply_single(x, y); }

  virtual Work work() const = 0;
  template <class T>
  Work work_in() const {
    return is_single<T> ? single_work() : work();
  }

 protected:
  virtual void apply_single(ConstSingleSpan x, SingleSpan y) const;
  virtual Work single_work() const { return work(); }

  /// Runs `in_double` on converted copies of x and y.
  void through_double(ConstSingleSpan x, SingleSpan y,
                      const std::function<void(ConstSpan, Span)>& in_double) const;

 private:
  mutable Vector wide_x_, wide_y_;
};

/// A square matrix known by its action: a form, a relaxation, a cycle.
///
/// Constrained unknowns are zero in every result, and in x unless stated otherwise. An operator
/// keeps its workspace, so one object serves one caller at a time.
class LinearOperator : public Action {
 public:
  virtual Index size() const = 0;
  virtual Description describe() const = 0;
};

/// Gives both precisions from one source: Derived has the templates `run<T>(x, y)` and `cost<T>()`.
template <class Derived, class Base = LinearOperator>
class InBothPrecisions : public Base {
 public:
  using Base::apply;
  void apply(ConstSpan x, Span y) const final { derived().template run<double>(x, y); }
  Work work() const final { return derived().template cost<double>(); }

 protected:
  void apply_single(ConstSingleSpan x, SingleSpan y) const final {
    derived().template run<float>(x, y);
  }
  Work single_work() const final { return derived().template cost<float>(); }
  const Derived& derived() const { return static_cast<const Derived&>(*this); }
};

/// A part's description, introduced by its role in the whole.
inline Description in_role(const std::string& role, const LinearOperator& part) {
  Description description = part.describe();
  description.label = role + ": " + description.label;
  return description;
}

/// A rectangular matrix with its transpose: a prolongation, a divergence. Its work is the mean of
/// the two directions.
class Coupling : public Action {
 public:
  virtual void apply_transpose(ConstSpan y, Span x) const = 0;
  void apply_transpose(ConstSingleSpan y, SingleSpan x) const { apply_transpose_single(y, x); }

 protected:
  virtual void apply_transpose_single(ConstSingleSpan y, SingleSpan x) const;
};

/// Derived has the template `run_transpose<T>(y, x)` too.
template <class Derived>
class CouplingInBothPrecisions : public InBothPrecisions<Derived, Coupling> {
 public:
  using Coupling::apply_transpose;
  void apply_transpose(ConstSpan y, Span x) const final {
    this->derived().template run_transpose<double>(y, x);
  }

 protected:
  void apply_transpose_single(ConstSingleSpan y, SingleSpan x) const final {
    this->derived().template run_transpose<float>(y, x);
  }
};

}  // namespace fdmstar
