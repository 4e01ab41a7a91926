#pragma once

#include <vector>

#include "fdmstar/base/types.hpp"

namespace fdmstar {

/// A small dense matrix, stored by rows.
class Matrix {
 public:
  Matrix() = default;
  Matrix(int rows, int cols) : rows_(rows), cols_(cols), entries_(Index{rows} * cols) {}

  int rows() const { return rows_; }
  int cols() const { return cols_; }
  double& operator()(int row, int col) { return entries_[Index{row} * cols_ + col]; }
  double operator()(int row, int col) const { return entries_[Index{row} * cols_ + col]; }
  bool operator==(const Matrix&) const = default;

 private:
  int rows_ = 0;
  int cols_ = 0;
  std::vector<double> entries_;
};

Matrix transpose(const Matrix& a);
Matrix operator*(const Matrix& a, const Matrix& b);
Matrix operator+(const Matrix& a, const Matrix& b);

}  // namespace fdmstar
