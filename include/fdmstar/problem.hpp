#pragma once

#include <array>
#include <concepts>
#include <functional>
#include <initializer_list>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

/// What is to be solved. docs/problems.md gives the equations and the defaults.
namespace fdmstar {

/// A position or a vector in space. In 2D it has the two coordinates of the mesh's plane, and 0.
using Point = std::array<double, 3>;

/// Opaque; fdmstar.hpp makes them.
class Mesh;
/// For fdmstar's own use.
class ArrayFunction;

/// A number, a vector, or anything that can be called with a position and returns one of those.
/// A Neumann or Robin condition may take the outward unit normal as well. Several threads call it
/// at once. It must have the shape that the equation needs, but the number 0 serves as any vector.
class Function {
 public:
  Function(double value = 0) : constant_(Point{value, 0, 0}), is_scalar_(true) {}
  Function(const Point& value) : constant_(value) {}
  template <std::invocable<const Point&> F>
  requires(!std::derived_from<F, Function>) Function(F f)
      : call_([f](const Point& x, const Point& /*normal*/) { return padded(f(x)); }),
        is_scalar_(std::convertible_to<std::invoke_result_t<F, const Point&>, double>) {}
  template <std::invocable<const Point&, const Point&> F>
  requires(!std::derived_from<F, Function>) Function(F f)
      : call_([f](const Point& x, const Point& normal) { return padded(f(x, normal)); }),
        is_scalar_(
            std::convertible_to<std::invoke_result_t<F, const Point&, const Point&>, double>) {}

  /// A symmetric tensor for Problem::coefficient, from (kxx, kyy, kzz) and (kxy, kyz, kxz).
  static Function tensor(Function diagonal, const Function& off_diagonal = {}) {
    if (!off_diagonal.constant_ && diagonal.constant_)
      diagonal = [f = diagonal](const Point& x) { return f(x); };
    diagonal.off_diagonal_ = std::make_shared<const Function>(off_diagonal);
    return diagonal;
  }
  /// The same Dirichlet values, except that the components that are marked are not held.
  Function with_free(const std::array<bool, 3>& components) const {
    Function partial = *this;
    partial.free_ = components;
    return partial;
  }

  /// Returns the value at x, with a scalar in the first entry. It throws what the callable throws.
  Point operator()(const Point& x, const Point& normal = {}) const {
    return constant_ ? *constant_ : call_(x, normal);
  }
  /// The value, if it was given as a number or a vector.
  const std::optional<Point>& constant() const { return constant_; }
  /// Whether it was given as a number, or as a callable that returns one.
  bool is_scalar() const { return is_scalar_; }
  /// Null unless this is a tensor, whose value is then its diagonal.
  const Function* off_diagonal() const { return off_diagonal_.get(); }
  const std::array<bool, 3>& free_components() const { return free_; }

 private:
  friend class ArrayFunction;

  static Point padded(double value) { return {value, 0, 0}; }
  static Point padded(const Point& value) { return value; }

  std::optional<Point> constant_;
  std::function<Point(const Point&, const Point&)> call_;
  bool is_scalar_ = false;
  std::shared_ptr<const Function> off_diagonal_;
  std::array<bool, 3> free_{};
  std::shared_ptr<const ArrayFunction> on_arrays_;
};

/// A function on a group of cells or facets, which is given by its name or number.
struct OnGroup {
  std::string group;
  Function value = {};
};

/// The condition k du/dn + h u = g on a group of facets. For elasticity, the traction takes the
/// place of k du/dn.
struct RobinCondition {
  std::string group;
  Function h = {};
  Function g = {};
};

/// A function on the cells: one for all, or one for each group. An empty name stands for all
/// cells that no other piece has. Where groups overlap, the last one holds.
struct Piecewise {
  Piecewise() = default;
  Piecewise(std::initializer_list<OnGroup> list) : pieces(list) {}
  template <std::convertible_to<Function> F>
  Piecewise(F everywhere) : pieces{OnGroup{"", Function(everywhere)}} {}

  std::vector<OnGroup> pieces;
};

/// Each member is the command's option of that name, and has its default if left out.
/// Later releases may add members at the end.
struct Problem {
  std::shared_ptr<const Mesh> mesh = {};
  /// The option --problem: "poisson", "elasticity", "mixed", "hcurl" or "hdiv".
  std::string equation = "poisson";
  int degree = 3;
  Piecewise coefficient = {};
  Piecewise mu = {};
  Piecewise lambda = {};
  Piecewise reaction = {};
  Piecewise source = {};
  std::vector<OnGroup> dirichlet = {};
  std::vector<OnGroup> neumann = {};
  std::optional<Function> exact = {};
  std::vector<RobinCondition> robin = {};
  /// Axes, such as "x,y". The links of the mesh's file are followed too, unless this has "none".
  std::string periodic = {};
  Piecewise young = {};
  Piecewise poisson_ratio = {};
  bool plane_stress = false;
};

/// A solution at one point.
struct SolutionAtPoint {
  Point u = {};
  /// For Poisson -k grad u, and for H(curl) k curl u. For H(div) the first entry is k div u.
  Point flux = {};
  /// For elasticity: xx, yy, zz, xy, yz and xz.
  std::array<double, 6> stress = {};
  double von_mises = 0;
};

/// Any other options of `fdmstar solve` that describe a case, with no dashes in front:
/// {{"relaxation", "fdm"}, {"rtol", "1e-10"}}.
using Options = std::map<std::string, std::string>;

}  // namespace fdmstar
