#include "fdmstar/kernels/even_odd.hpp"

namespace fdmstar::kernels {
namespace {

/// The inverse of the split: column i is the line whose even number i is 1, and column
/// ceil(n / 2) + i is the line whose odd number i is 1.
Matrix unsplit(Layout layout, int n) {
  const int evens = (n + 1) / 2;
  Matrix lines(n, n);
  if (n % 2 == 1) lines(first_of_pair(layout, n / 2), n / 2) = 1;
  for (int i = 0; i < n / 2; ++i) {
    const int first = first_of_pair(layout, i);
    const int second = second_of_pair(layout, i, n);
    if (pair_mixes(layout, i)) {
      lines(first, i) = lines(second, i) = lines(first, evens + i) = 0.5;
      lines(second, evens + i) = -0.5;
    } else {
      lines(first, i) = lines(second, evens + i) = 1;
    }
  }
  return lines;
}

int mixing_flops(Layout layout, int n) {
  if (layout == Layout::alternating) return 0;
  return layout == Layout::nodal ? 2 * (n / 2) : 2;
}

}  // namespace

std::vector<double> split_matrix(const Matrix& matrix, Layout in, Layout out, Parity parity) {
  const Matrix blocks =
      transpose(unsplit(out, matrix.rows())) * matrix * unsplit(in, matrix.cols());
  const int pairs = (matrix.rows() + 1) / 2;
  std::vector<double> entries;
  for (int pair = 0; pair < pairs; ++pair) {
    for (int col = 0; col < matrix.cols(); ++col) {
      const bool even_input = col < (matrix.cols() + 1) / 2;
      const int row = even_input == (parity == Parity::kept) ? pair : pairs + pair;
      entries.push_back(row < matrix.rows() ? blocks(row, col) : 0);
    }
  }
  return entries;
}

double split_flops(int in_size, int out_size, Layout in, Layout out, Parity parity) {
  const int lone_terms = parity == Parity::kept ? (in_size + 1) / 2 : in_size / 2;
  const int sums = (out_size / 2) * (2 * in_size - 2) + (out_size % 2) * (2 * lone_terms - 1);
  return sums + mixing_flops(in, in_size) + mixing_flops(out, out_size);
}

}  // namespace fdmstar::kernels
