#pragma once

#include <functional>
#include <utility>

#include "fdmstar/base/types.hpp"

/// Functions on the domain. They are called from several threads at once.
namespace fdmstar {

/// The value of each component at a position.
using Field = std::function<Point(const Point& x)>;
/// The same, given the cell of the base mesh that holds the position.
using CellField = std::function<Point(const Point& x, Index base_cell)>;
/// The same on a facet, given its unit normal.
using FacetField = std::function<Point(const Point& x, const Point& normal)>;

/// A scalar in a form.
class Coefficient {
 public:
  using Function = std::function<double(const Point& x, Index base_cell)>;
  enum class Varies { nowhere, between_cells, within_cells };

  Coefficient(double value) : value_(value) {}
  Coefficient(Function function, Varies varies) : function_(std::move(function)), varies_(varies) {}

  double operator()(const Point& x, Index base_cell) const {
    return function_ ? function_(x, base_cell) : value_;
  }

  Varies varies() const { return varies_; }
  bool uniform() const { return varies_ == Varies::nowhere; }
  bool cellwise() const { return varies_ != Varies::within_cells; }
  bool is(double value) const { return uniform() && (*this)({}, 0) == value; }

 private:
  double value_ = 0;
  Function function_;
  Varies varies_ = Varies::nowhere;
};

/// The coefficient rule(a, b).
template <class Combine>
Coefficient combined(const Coefficient& a, const Coefficient& b, Combine rule) {
  if (a.uniform() && b.uniform()) return rule(a({}, 0), b({}, 0));
  return {[=](const Point& x, Index cell) { return rule(a(x, cell), b(x, cell)); },
          std::max(a.varies(), b.varies())};
}

}  // namespace fdmstar
