#include "fdmstar/mesh/cell_map.hpp"

namespace fdmstar {

std::vector<Point> evaluate_map(std::span<const Point> nodes, int dim,
                                const std::array<const Matrix*, 3>& tables) {
  std::vector<Point> values(nodes.begin(), nodes.end());
  Index inner = 1;
  for (int axis = 0; axis < dim; ++axis) {
    const Matrix& table = *tables[axis];
    const Index outer = std::ssize(values) / (inner * table.cols());
    std::vector<Point> next(outer * table.rows() * inner);
    for (Index o = 0; o < outer; ++o) {
      for (int row = 0; row < table.rows(); ++row) {
        Point* to = &next[(o * table.rows() + row) * inner];
        for (int col = 0; col < table.cols(); ++col) {
          const Point* from = &values[(o * table.cols() + col) * inner];
          for (Index i = 0; i < inner; ++i) {
            for (int a = 0; a < 3; ++a) to[i][a] += table(row, col) * from[i][a];
          }
        }
      }
    }
    values.swap(next);
    inner *= table.rows();
  }
  return values;
}

}  // namespace fdmstar
