#pragma once

#include <vector>

#include "fdmstar/base/matrix.hpp"

/// Even-odd splitting. A matrix that commutes or anticommutes with the reflection of the interval
/// maps even and odd parts separately, which halves its multiplications.
namespace fdmstar::kernels {

/// The most points or functions along one axis: the paper's rule at degree 63.
constexpr int max_line = 96;

/// How the entries of a line pair up into an even and an odd number.
enum class Layout {
  /// Entries i and n - 1 - i are mirror images; their sum is even and their difference odd.
  nodal,
  /// So are the two ends. Entry 2i - 1 is even already, and entry 2i is odd.
  modal,
  /// Entry 2i is even, and entry 2i + 1 is odd.
  alternating,
};

/// Pair i < n / 2 has two members. An odd n leaves pair n / 2 with its first, which is even.
constexpr int first_of_pair(Layout layout, int i) {
  if (layout == Layout::alternating) return 2 * i;
  return layout == Layout::nodal || i == 0 ? i : 2 * i - 1;
}
constexpr int second_of_pair(Layout layout, int i, int n) {
  if (layout == Layout::alternating) return 2 * i + 1;
  return layout == Layout::nodal || i == 0 ? n - 1 - i : 2 * i;
}
constexpr bool pair_mixes(Layout layout, int i) {
  return layout == Layout::nodal || (layout == Layout::modal && i == 0);
}

/// Whether a matrix keeps parity, as values do, or exchanges it, as derivatives do.
enum class Parity { kept, exchanged };

/// The split form of `matrix`. For each pair of outputs it has the coefficients of the even
/// inputs, then those of the odd inputs.
std::vector<double> split_matrix(const Matrix& matrix, Layout in, Layout out, Parity parity);

/// The flops of one line through a split matrix.
double split_flops(int in_size, int out_size, Layout in, Layout out, Parity parity);

}  // namespace fdmstar::kernels
