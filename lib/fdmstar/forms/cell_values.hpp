#pragma once

#include <vector>

#include "fdmstar/forms/geometry/anisotropy.hpp"
#include "fdmstar/space/space.hpp"

/// A function's values and derivatives, one cell at a time.
namespace fdmstar {

/// The coefficients of u on each of these cells in turn, which are sorted. All processes call it.
std::vector<double> cell_coefficients(const Space& space, ConstSpan u,
                                      std::span<const Index> cells);

/// Applies a table along a tensor's fastest axis, which then becomes the slowest.
std::vector<double> contract_and_rotate(const Matrix& table, const std::vector<double>& tensor);

/// Points of the reference cell along each axis.
using ReferenceGrid = std::array<std::vector<double>, 3>;

/// Row c of `slopes` has the derivatives of component c along the reference axes.
struct Jet {
  Point value = {};
  Tensor slopes = {};
};

class JetTable {
 public:
  JetTable(const Element& element, const ReferenceGrid& grid);

  /// At the grid's points, with axis 0 running fastest.
  std::vector<Jet> operator()(ConstSpan coefficients) const;

 private:
  Element element_;
  /// By component, axis and order of the derivative.
  std::vector<std::array<std::array<Matrix, 2>, 3>> tables_;
};

}  // namespace fdmstar
