#pragma once

#include <functional>
#include <map>
#include <memory>
#include <utility>

#include "fdmstar/base/types.hpp"
#include "fdmstar/parallel/array_function.hpp"
#include "fdmstar/parallel/threads.hpp"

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

  /// For one that has an array function in it.
  struct OnArrays {
    using Evaluate = std::function<void(const PointArrays& x,
                                        std::span<const std::int32_t> base_cells, Span values)>;

    /// If it is empty, with_array_calls gathers the calls.
    Evaluate evaluate = {};
    /// BatchGeometry's values, by mesh and points.
    std::map<std::pair<const void*, std::vector<double>>, Buffer> tables = {};
  };
  Coefficient on_arrays(OnArrays::Evaluate evaluate) const {
    Coefficient same = *this;
    same.arrays_ = std::make_shared<OnArrays>(OnArrays{std::move(evaluate)});
    return same;
  }
  /// Null for the others.
  OnArrays* arrays() const { return arrays_.get(); }

  double operator()(const Point& x, Index base_cell) const {
    return function_ ? function_(x, base_cell) : value_;
  }

  /// The values at many points. Call these outside any loop.
  void evaluate(const PointArrays& x, std::span<const std::int32_t> base_cells, Span values) const {
    if (arrays_ && arrays_->evaluate) return arrays_->evaluate(x, base_cells, values);
    with_array_calls([&] {
      parallel_each(x.size(), 4096, [&](Index k) { values[k] = (*this)(x[k], base_cells[k]); });
    });
  }
  /// place(k) gives a position and its base cell.
  template <class Place>
  Buffer sample(Index count, Place place) const {
    Buffer values(count);
    const PointArrays x(arrays_ ? count : 0);
    BufferOf<std::int32_t> base_cells(x.size());
    parallel_each(count, 512, [&](Index k) {
      const auto [position, cell] = place(k);
      if (!arrays_) {
        values[k] = (*this)(position, cell);
        return;
      }
      x.set(k, position);
      base_cells[k] = narrow(cell);
    });
    if (x.size() > 0) evaluate(x, base_cells, values);
    return values;
  }

  Varies varies() const { return varies_; }
  bool uniform() const { return varies_ == Varies::nowhere; }
  bool cellwise() const { return varies_ != Varies::within_cells; }
  bool is(double value) const { return uniform() && (*this)({}, 0) == value; }

 private:
  double value_ = 0;
  Function function_;
  Varies varies_ = Varies::nowhere;
  std::shared_ptr<OnArrays> arrays_;
};

/// The coefficient rule(a, b).
template <class Combine>
Coefficient combined(const Coefficient& a, const Coefficient& b, Combine rule) {
  if (a.uniform() && b.uniform()) return rule(a({}, 0), b({}, 0));
  Coefficient result([=](const Point& x, Index cell) { return rule(a(x, cell), b(x, cell)); },
                     std::max(a.varies(), b.varies()));
  if (a.arrays() == nullptr && b.arrays() == nullptr) return result;
  return result.on_arrays(
      [=](const PointArrays& x, std::span<const std::int32_t> cells, Span values) {
        Buffer others(values.size());
        a.evaluate(x, cells, values);
        b.evaluate(x, cells, others);
        std::ranges::transform(values, others, values.begin(), rule);
      });
}

}  // namespace fdmstar
