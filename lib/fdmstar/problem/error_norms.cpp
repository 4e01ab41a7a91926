#include "fdmstar/problem/error_norms.hpp"

#include <cmath>

#include "fdmstar/base/points.hpp"
#include "fdmstar/forms/functions.hpp"
#include "fdmstar/parallel/communicator.hpp"

namespace fdmstar {

ErrorNorms error_norms(const Domain& domain, const Space& space, ConstSpan u) {
  const Rule rule = gauss_rule(space.element().degree() + space.mesh().list().geometry_degree + 3);
  const Communicator& communicator = space.communicator();
  const FloatingParts& floating = domain.floating;
  const auto part_of = [&](Index base_cell) {
    return floating.count == 0 ? -1 : floating.part_of[base_cell];
  };
  std::vector<Point> shifts(floating.count);
  const CellField exact = [&](const Point& x, Index base_cell) {
    Point value = domain.model.exact(x);
    if (part_of(base_cell) >= 0) value = value + shifts[part_of(base_cell)];
    return value;
  };
  if (floating.count > 0) {
    const std::vector<CellError> errors = cell_errors(space, u, rule, exact);
    std::vector<double> measures(floating.count);
    for (Index cell = 0; cell < std::ssize(errors); ++cell) {
      const int part = part_of(space.mesh().list().origin(cell).cell);
      if (part < 0) continue;
      shifts[part] = shifts[part] + errors[cell].components;
      measures[part] += errors[cell].measure;
    }
    for (int part = 0; part < floating.count; ++part) {
      const double measure = communicator.sum(measures[part]);
      for (double& shift : shifts[part]) shift = communicator.sum(shift) / measure;
    }
  }
  std::array<double, 2> squares{};
  for (const CellError& error : cell_errors(space, u, rule, exact)) {
    squares[0] += error.square;
    squares[1] += error.square + error.gradient_square;
  }
  return {std::sqrt(communicator.sum(squares[0])), std::sqrt(communicator.sum(squares[1]))};
}

Point mean_in_material(const Domain& domain, const Space& space, ConstSpan u, Index material) {
  const std::vector<CellError> integrals =
      cell_errors(space, u, gauss_rule(2), [](const Point&, Index) { return Point{}; });
  // In extended precision, the mean of equal values keeps all their digits.
  std::array<long double, 4> sums{};
  for (Index cell = 0; cell < std::ssize(integrals); ++cell) {
    if (domain.materials.of(space.mesh().list().origin(cell).cell) != material) continue;
    for (int c = 0; c < 3; ++c) sums[c] += integrals[cell].components[c];
    sums[3] += integrals[cell].measure;
  }
  const auto total = [&](int k) { return space.communicator().sum(static_cast<double>(sums[k])); };
  const double measure = total(3);
  return {total(0) / measure, total(1) / measure, total(2) / measure};
}

}  // namespace fdmstar
