#include "fdmstar/stars/patches/low_order_lines.hpp"

namespace fdmstar {
namespace {

/// A segment's mass matrix is its length times [1/2 - coupling, coupling; coupling, 1/2 -
/// coupling].
LineMatrices linear_elements(const Basis& basis, double coupling) {
  const Rule nodes = lobatto_rule(basis.size());
  LineMatrices line{Matrix(basis.size(), basis.size()), Matrix(basis.size(), basis.size())};
  for (int k = 0; k < basis.degree(); ++k) {
    const double length = nodes.points[k + 1] - nodes.points[k];
    for (const int i : {k, k + 1}) {
      for (const int j : {k, k + 1}) {
        line.mass(i, j) += length * (i == j ? 0.5 - coupling : coupling);
        line.stiffness(i, j) += (i == j ? 1 : -1) / length;
      }
    }
  }
  return line;
}

}  // namespace

LineMatrices low_order_line_matrices(const Basis& basis) { return linear_elements(basis, 1.0 / 6); }

LineMatrices lumped_low_order_line_matrices(const Basis& basis) {
  return linear_elements(basis, 0);
}

}  // namespace fdmstar
