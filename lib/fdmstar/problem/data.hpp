#pragma once

#include <cmath>
#include <string_view>

#include "fdmstar/errors.hpp"
#include "fdmstar/forms/coefficient.hpp"
#include "fdmstar/mesh/mesh.hpp"
#include "fdmstar/problem.hpp"

/// From the functions and groups that users give to checked functions on a mesh.
namespace fdmstar {

/// What the values of a member of Problem or SolveData must be.
struct Datum {
  enum class Takes { plain_values, tensors, free_components };

  std::string name;
  std::string_view range = "finite";
  bool (*accepts)(double) = [](double v) { return std::isfinite(v); };
  Takes takes = Takes::plain_values;
  int components = 1;

  static Datum positive(const char* name) {
    return {name, "positive and finite", [](double v) { return v > 0 && std::isfinite(v); }};
  }
  static Datum not_negative(const char* name) {
    return {name, "finite and not negative", [](double v) { return v >= 0 && std::isfinite(v); }};
  }
  Datum taking(Takes more) const { return {name, range, accepts, more, components}; }
  Datum with_components(int count) const { return {name, range, accepts, takes, count}; }

  /// Throws InputError unless the value is allowed. The position may be null.
  void check(const Point& value, const Point* x) const;
  /// The same function, which throws where its value is not allowed. A tensor is left as it is.
  /// Throws InputError for a function of the wrong shape.
  Function checked(const Function& f) const;

  template <class Find>
  auto members(Find find, const Mesh& mesh, const std::string& group) const {
    try {
      return find(mesh, group);
    } catch (const InputError& error) {
      throw InputError(name + ": " + error.what());
    }
  }
};

/// " at (x, y, z)", or nothing for a constant.
std::string at_position(const Point* x);

/// The piece of each cell of the base mesh.
class Pieced {
 public:
  /// `rest` is the value on cells that no piece has; with none, there must be no such cell.
  Pieced(const Datum& datum, const Piecewise& given, const Mesh& mesh,
         const std::optional<Function>& rest);

  const std::vector<Function>& functions() const { return functions_; }
  const Function& on(Index cell) const {
    return functions_[piece_of_.empty() ? 0 : piece_of_[cell]];
  }
  Point operator()(const Point& x, Index cell) const { return on(cell)(x); }

  bool has_array_functions() const {
    return std::ranges::any_of(given_, [](const Function& f) {
      return ArrayFunction::behind(f) != nullptr ||
             (f.off_diagonal() != nullptr && ArrayFunction::behind(*f.off_diagonal()) != nullptr);
    });
  }
  /// Of scalar pieces, as Coefficient::evaluate.
  void evaluate(const PointArrays& x, std::span<const std::int32_t> cells, Span values) const;

  Coefficient::Varies varies() const;

 private:
  void add(const Function& given);
  void evaluate_piece(Index piece, const PointArrays& x, Span values) const;

  Datum datum_;
  std::vector<Function> given_;
  std::vector<Function> functions_;  // those, checked
  std::vector<std::int32_t> piece_of_;
};

/// With no pieces it is `fallback`. Cells that the pieces leave out get that only if it is 0.
Coefficient make_coefficient(const Datum& datum, const Piecewise& given, const Mesh& mesh,
                             double fallback);

}  // namespace fdmstar
