#include "fdmstar/base/matrix.hpp"

#include <cassert>

namespace fdmstar {
namespace {

template <class Entry>
Matrix generate(int rows, int cols, Entry entry) {
  Matrix result(rows, cols);
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < cols; ++j) result(i, j) = entry(i, j);
  }
  return result;
}

}  // namespace

Matrix transpose(const Matrix& a) {
  return generate(a.cols(), a.rows(), [&](int i, int j) { return a(j, i); });
}

Matrix operator*(const Matrix& a, const Matrix& b) {
  assert(a.cols() == b.rows());
  return generate(a.rows(), b.cols(), [&](int i, int j) {
    double sum = 0;
    for (int k = 0; k < a.cols(); ++k) sum += a(i, k) * b(k, j);
    return sum;
  });
}

Matrix operator+(const Matrix& a, const Matrix& b) {
  return generate(a.rows(), a.cols(), [&](int i, int j) { return a(i, j) + b(i, j); });
}

}  // namespace fdmstar
