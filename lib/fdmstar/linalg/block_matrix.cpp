#include "fdmstar/linalg/block_matrix.hpp"

namespace fdmstar {

// Gauss-Jordan elimination, which needs no pivoting here.
void invert_semidefinite(Index size, double* matrix) {
  constexpr double dependent = 1e-11;  // a pivot over its diagonal entry
  thread_local std::vector<double> diagonal;
  diagonal.resize(size);
  for (Index k = 0; k < size; ++k) diagonal[k] = matrix[k * size + k];
  for (Index k = 0; k < size; ++k) {
    double* pivot_row = matrix + k * size;
    const double inverse = pivot_row[k] > dependent * diagonal[k] ? 1 / pivot_row[k] : 0;
    pivot_row[k] = 1;
    for (Index j = 0; j < size; ++j) pivot_row[j] *= inverse;
    for (Index i = 0; i < size; ++i) {
      double* row = matrix + i * size;
      if (i == k) continue;
      const double factor = std::exchange(row[k], 0);
      for (Index j = 0; j < size; ++j) row[j] -= factor * pivot_row[j];
    }
  }
}

}  // namespace fdmstar
