#include "fdmstar/kernels/operators/sweeps.hpp"

#include <cmath>

namespace fdmstar::kernels {
namespace {

/// Lines that one cell sends through the value matrix, or its transpose.
double value_lines(const SweepTables& t, int dim) {
  if (t.collocated) return 0;
  return dim == 2 ? t.n + t.q : t.n * t.n + t.n * t.q + t.q * t.q;
}

double collocation_flops(const SweepTables& t, int dim) {
  return 2 * power(t.q, dim - 1) *
         split_flops(t.q, t.q, Layout::nodal, Layout::nodal, Parity::exchanged);
}

}  // namespace

SweepTables::SweepTables(const Basis& basis, ConstSpan points)
    : n(basis.size()),
      q(static_cast<int>(points.size())),
      layout(basis.nodal() ? Layout::nodal : Layout::modal) {
  const auto split = [](const Matrix& matrix, Layout in, Parity parity, auto& forth, auto& back) {
    forth = split_matrix(matrix, in, Layout::nodal, parity);
    back = split_matrix(transpose(matrix), Layout::nodal, in, parity);
  };
  const Matrix values = basis.tabulate(points);
  collocated = n == q && basis.nodal();
  for (int i = 0; i < n && collocated; ++i) collocated = std::abs(values(i, i) - 1) < 1e-14;
  split(values, layout, Parity::kept, value, value_transpose);
  split(basis.tabulate(points, 1), layout, Parity::exchanged, slope, slope_transpose);
  split(collocation_derivative(points), Layout::nodal, Parity::exchanged, collocation,
        collocation_transpose);
}

double gradient_flops(const SweepTables& t, int dim) {
  const auto line = [&](Parity parity) {
    return split_flops(t.n, t.q, t.layout, Layout::nodal, parity);
  };
  return value_lines(t, dim) * line(Parity::kept) + collocation_flops(t, dim) +
         (dim == 3 ? t.q * t.q * line(Parity::exchanged) : 0);
}

double gradient_transpose_flops(const SweepTables& t, int dim) {
  const auto line = [&](Parity parity) {
    return split_flops(t.q, t.n, Layout::nodal, t.layout, parity);
  };
  return value_lines(t, dim) * line(Parity::kept) + collocation_flops(t, dim) + power(t.q, dim) +
         (dim == 3 ? t.q * t.q * (line(Parity::exchanged) + t.n) : 0);
}

double interpolation_flops(const SweepTables& t, int dim) {
  return value_lines(t, dim) * (split_flops(t.n, t.q, t.layout, Layout::nodal, Parity::kept) +
                                split_flops(t.q, t.n, Layout::nodal, t.layout, Parity::kept));
}

}  // namespace fdmstar::kernels
