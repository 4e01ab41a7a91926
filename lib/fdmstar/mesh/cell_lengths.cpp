#include "fdmstar/mesh/cell_lengths.hpp"

#include <cmath>

#include "fdmstar/interval/basis.hpp"
#include "fdmstar/interval/quadrature.hpp"
#include "fdmstar/mesh/cell_map.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {

std::vector<Point> box_half_lengths(const Mesh& mesh, LengthRule rule) {
  const int dim = mesh.dim();
  const Basis& basis = Basis::get(BasisKind::lobatto, mesh.list().geometry_degree);
  const Rule fine = gauss_rule(2 * basis.degree());
  const bool arcs = rule == LengthRule::arc_length;
  // Both are a mean of the length of a vector: the tangent along the edges, or half the chord.
  const Rule across = arcs ? lobatto_rule(2) : fine;
  const Rule along = arcs ? fine : gauss_rule(1);
  const Matrix values = basis.tabulate(across.points);
  Matrix vectors = basis.tabulate(along.points, 1);
  if (!arcs) {
    for (int j = 0; j < basis.size(); ++j)
      vectors(0, j) = j == 0 ? -0.5 : (j == basis.degree() ? 0.5 : 0);
  }

  std::vector<Point> lengths(mesh.cells(), {0, 0, dim == 2 ? 1.0 : 0.0});
  parallel_for(mesh.cells(), [&](Index cell) {
    for (int axis = 0; axis < dim; ++axis) {
      std::array tables{&values, &values, &values};
      tables[axis] = &vectors;
      Shape shape = cube(across.size(), dim);
      shape[axis] = along.size();
      const std::vector<Point> found = evaluate_map(mesh.list().cell_nodes(cell), dim, tables);
      for (int k = 0; k < volume(shape); ++k) {
        double weight = 1;
        for (int a = 0; a < dim; ++a)
          weight *= (a == axis ? along : across).weights[unflatten(k, shape)[a]] / 2;
        lengths[cell][axis] += weight * std::hypot(found[k][0], found[k][1], found[k][2]);
      }
    }
  });
  return lengths;
}

}  // namespace fdmstar
