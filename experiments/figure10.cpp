#include "support/figure_data.hpp"

// Two cells meet at end p of the left one and end 0 of the right one.
int main(int argc, char** argv) {
  using namespace fdmstar;
  const auto body = [](const cli::Experiment& run) {
    const Basis& basis = Basis::get(BasisKind::fdm, 4);
    const int n = basis.size();
    Matrix facet(2 * n, 2 * n);
    for (int cell = 0; cell < 2; ++cell) {
      const auto terms = facet_matrices(basis, 1 - cell);
      const Matrix own = terms[0] + terms[1];
      const Matrix across = terms[2] + terms[3];
      const int neighbours_end = cell == 0 ? n : n - 1;
      for (int i = 0; i < n; ++i) {
        for (int j = 0; j < n; ++j) facet(cell * n + i, cell * n + j) += own(i, j);
        facet(cell * n + i, neighbours_end) += across(i, 0);
        facet(neighbours_end, cell * n + i) += across(i, 0);
      }
    }
    Json rows;
    cli::add_pattern(rows, "Interior facet", facet);
    return run.write(rows);
  };
  return cli::experiment_main(argc, argv, "figure10", "Figure 10: the 1D facet matrix", body);
}
