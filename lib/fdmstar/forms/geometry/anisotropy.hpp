#pragma once

#include <functional>
#include <utility>

#include "fdmstar/base/types.hpp"

namespace fdmstar {

/// By rows.
using Tensor = std::array<Point, 3>;

/// The shape of a tensor coefficient K = k L L', where k is a scalar and L is lower triangular with
/// the determinant 1. Since K grad u . grad v = k (L' grad u) . (L' grad v), it acts like the
/// change of coordinates x -> L^-1 x, which keeps volumes. So it joins the geometry, and the forms
/// see k alone.
class Anisotropy {
 public:
  using Function = std::function<Tensor(const Point& x, Index base_cell)>;

  /// None.
  Anisotropy() = default;
  Anisotropy(Function factor, bool cellwise, bool diagonal, bool on_arrays = false)
      : factor_(std::move(factor)),
        cellwise_(cellwise),
        diagonal_(diagonal),
        on_arrays_(on_arrays) {}

  explicit operator bool() const { return factor_ != nullptr; }
  bool cellwise() const { return cellwise_; }
  bool diagonal() const { return diagonal_; }
  /// Whether it has an array function in it.
  bool on_arrays() const { return on_arrays_; }

  Tensor factor(const Point& x, Index base_cell) const {
    return factor_ ? factor_(x, base_cell) : Tensor{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  }

 private:
  Function factor_;
  bool cellwise_ = true;
  bool diagonal_ = true;
  bool on_arrays_ = false;
};

/// L^-1 v: an edge as the material sees it.
inline Point solve_lower(const Tensor& l, Point v) {
  v[0] /= l[0][0];
  v[1] = (v[1] - l[1][0] * v[0]) / l[1][1];
  v[2] = (v[2] - l[2][0] * v[0] - l[2][1] * v[1]) / l[2][2];
  return v;
}

/// L' g: a gradient as the material sees it.
inline Point transposed_times(const Tensor& l, const Point& g) {
  return {l[0][0] * g[0] + l[1][0] * g[1] + l[2][0] * g[2], l[1][1] * g[1] + l[2][1] * g[2],
          l[2][2] * g[2]};
}

}  // namespace fdmstar
