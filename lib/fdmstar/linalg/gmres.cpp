#include <cmath>

#include "fdmstar/linalg/givens.hpp"
#include "fdmstar/linalg/krylov_methods.hpp"
#include "fdmstar/linalg/vector.hpp"
#include "fdmstar/linalg/vector_ops.hpp"

namespace fdmstar {
namespace {

/// The least-squares problem of one cycle, kept triangular by rotations.
class Hessenberg {
 public:
  explicit Hessenberg(double residual) : right_{residual} {}

  Index size() const { return std::ssize(columns_); }

  /// Appends a column, with `below` under its diagonal, and returns the new residual norm.
  double append(std::vector<double> column, double below) {
    for (Index i = 0; i < size(); ++i) rotations_[i].apply(column[i], column[i + 1]);
    rotations_.push_back(Givens::annihilate(column.back(), below));
    right_.push_back(0);
    rotations_.back().apply(right_[size()], right_.back());
    columns_.push_back(std::move(column));
    return std::abs(right_.back());
  }

  std::vector<double> solve() const {
    std::vector<double> y(right_.begin(), right_.end() - 1);
    for (Index j = size() - 1; j >= 0; --j) {
      y[j] /= columns_[j][j];
      for (Index i = 0; i < j; ++i) y[i] -= columns_[j][i] * y[j];
    }
    return y;
  }

 private:
  std::vector<std::vector<double>> columns_;
  std::vector<Givens> rotations_;
  std::vector<double> right_;
};

/// Restarts lose the Ritz values, so this is the s for which Chebyshev iteration on [s, 1] would
/// have converged at the same mean rate, (1 - sqrt(s)) / (1 + sqrt(s)).
double eigenvalue_from_rate(const KrylovResult& result) {
  const double rate =
      std::pow(result.residuals.back() / result.residuals.front(), 1.0 / result.iterations());
  return std::pow((1 - rate) / (1 + rate), 2);
}

}  // namespace

template <class T>
KrylovResult gmres_in(const LinearSystem& system, std::span<const T> b, std::span<T> x,
                      const KrylovOptions& options) {
  const auto& [communicator, a, m] = system;
  const WorkspaceOf<T>& workspace = options.workspace.of<T>();
  std::vector<typename WorkspaceOf<T>::Loan> basis;  // grows as needed
  auto w = workspace.copy_of(b);
  auto z = workspace.zeros(std::ssize(b));
  KrylovResult result;
  fill(x, 0);
  double length = norm(communicator, w);
  for (bool more = result.record(length, options); more;) {
    const double start = length;
    Hessenberg problem(length);
    for (Index j = 0; j < gmres_restart && more; ++j) {
      if (j == std::ssize(basis)) basis.push_back(workspace.zeros(std::ssize(b)));
      scale(1 / length, w, basis[j]);
      m.apply(basis[j], z);
      a.apply(z, w);
      std::vector<double> column(j + 1);
      for (Index i = 0; i <= j; ++i) {  // modified Gram-Schmidt
        column[i] = dot(communicator, basis[i], w);
        axpby(-column[i], basis[i], 1, w);
      }
      length = norm(communicator, w);
      more = result.record(problem.append(std::move(column), length), options);
      result.work = result.work + a.work_in<T>() + m.work_in<T>() + vector_work<T>(a.size(), 3, 3) +
                    vector_work<T>(a.size() * (j + 1), 4, 5);
    }
    const std::vector<double> y = problem.solve();
    for (Index j = 0; j < problem.size(); ++j) axpby(y[j], basis[j], j == 0 ? 0 : 1, w);
    m.apply(w, z);
    axpby(1, z, 1, x);
    result.work =
        result.work + m.work_in<T>() + vector_work<T>(a.size() * (problem.size() + 1), 2, 3);
    // In single precision the caller checks the last residual, in double.
    if (!more &&
        (is_single<T> || !result.converged || result.iterations() == options.max_iterations))
      break;
    a.apply(x, w);
    axpby(1, b, -1, w);
    length = norm(communicator, w);
    result.work = result.work + a.work_in<T>() + vector_work<T>(a.size(), 3, 4);
    // A preconditioner in single precision is linear to seven digits only, so the true residual
    // can lag behind the recurrence. Then go on, for as long as that gains.
    if (!more && length > 1.1 * options.rtol * result.residuals.front() && length < start / 2)
      more = true;
    if (length > 2 * result.residuals.back() && length >= start / 2) {
      result.converged = true;
      break;
    }
  }
  if (result.iterations() > 0) result.smallest_eigenvalue = eigenvalue_from_rate(result);
  return result;
}

template KrylovResult gmres_in(const LinearSystem&, ConstSpan, Span, const KrylovOptions&);
template KrylovResult gmres_in(const LinearSystem&, ConstSingleSpan, SingleSpan,
                               const KrylovOptions&);

}  // namespace fdmstar
