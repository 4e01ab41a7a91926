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

  const Givens& last_rotation() const { return rotations_.back(); }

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

template <class T>
class Gmres {
 public:
  Gmres(const LinearSystem& system, std::span<const T> b, const KrylovOptions& options)
      : system_(system),
        options_(options),
        b_(b),
        w_(options.workspace.of<T>().copy_of(b)),
        z_(zeros()) {
    if (options.norm.get<T>()) direction_ = zeros();
  }

  KrylovResult solve(std::span<T> x) {
    fill(x, 0);
    double watched = watched_norm(w_);
    for (bool more = result_.record(watched, options_); more;) {
      more = run_cycle(x);
      // In single precision the caller checks the last residual, in double.
      if (!more &&
          (is_single<T> || !result_.converged || result_.iterations() == options_.max_iterations))
        break;
      system_.a.apply(x, w_);
      axpby(1, b_, -1, w_);
      result_.work = result_.work + system_.a.work_in<T>() + vector_work<T>(std::ssize(b_), 3, 4);
      const double start = std::exchange(watched, watched_norm(w_));
      // A preconditioner in single precision is linear to seven digits only, so the true residual
      // can lag behind the recurrence. Then go on, for as long as that gains.
      if (!more && watched > 1.1 * options_.rtol * result_.residuals.front() && watched < start / 2)
        more = true;
      if (watched > 2 * result_.residuals.back() && watched >= start / 2) {
        result_.converged = true;
        break;
      }
    }
    if (result_.iterations() > 0) result_.smallest_eigenvalue = eigenvalue_from_rate(result_);
    return std::move(result_);
  }

 private:
  using Loan = typename WorkspaceOf<T>::Loan;

  Loan zeros() const { return options_.workspace.of<T>().zeros(std::ssize(b_)); }

  double watched_norm(std::span<const T> r) const {
    const NormOf<T>& other = options_.norm.get<T>();
    return other ? other(r) : norm(system_.communicator, r);
  }

  /// From the residual in w. Returns whether to go on.
  bool run_cycle(std::span<T> x) {
    const auto& [communicator, a, m] = system_;
    double length = norm(communicator, w_);
    Hessenberg problem(length);
    bool more = true;
    for (Index j = 0; j < gmres_restart && more; ++j) {
      if (j == std::ssize(basis_)) {
        basis_.push_back(zeros());
        if (options_.flexible) preconditioned_.push_back(zeros());
      }
      scale(1 / length, w_, basis_[j]);
      Loan& z = options_.flexible ? preconditioned_[j] : z_;
      m.apply(basis_[j], z);
      a.apply(z, w_);
      std::vector<double> column(j + 1);
      column[0] = dot(communicator, basis_[0], w_);
      for (Index i = 0; i < j; ++i)  // modified Gram-Schmidt
        column[i + 1] = axpy_dot(communicator, -column[i], basis_[i], w_, basis_[i + 1]);
      length = axpy_norm(communicator, -column[j], basis_[j], w_);
      const double euclidean = problem.append(std::move(column), length);
      more = result_.record(euclidean * norm_of_direction(problem, length), options_);
      result_.work = result_.work + a.work_in<T>() + m.work_in<T>() +
                     vector_work<T>(a.size(), 3, 3) + vector_work<T>(a.size() * (j + 1), 4, 4);
    }
    add_correction(problem.solve(), x);
    return more;
  }

  /// The watched norm of the unit vector along the residual. Each rotation turns that vector
  /// towards the next of the basis, which is w over its length.
  double norm_of_direction(const Hessenberg& problem, double length) {
    if (!options_.norm.get<T>() || length == 0) return 1;
    if (problem.size() == 1) copy(basis_[0], direction_);
    axpby(problem.last_rotation().cosine / length, w_, -problem.last_rotation().sine, direction_);
    return watched_norm(direction_);
  }

  void add_correction(const std::vector<double>& y, std::span<T> x) {
    result_.work = result_.work + vector_work<T>(std::ssize(b_) * (std::ssize(y) + 1), 2, 3);
    if (options_.flexible) {
      for (std::size_t j = 0; j < y.size(); ++j) axpby(y[j], preconditioned_[j], 1, x);
      return;
    }
    for (std::size_t j = 0; j < y.size(); ++j) axpby(y[j], basis_[j], j == 0 ? 0 : 1, w_);
    system_.m.apply(w_, z_);
    axpby(1, z_, 1, x);
    result_.work = result_.work + system_.m.work_in<T>();
  }

  const LinearSystem& system_;
  const KrylovOptions& options_;
  std::span<const T> b_;
  Loan w_, z_, direction_;
  std::vector<Loan> basis_, preconditioned_;  // they grow as needed
  KrylovResult result_;
};

}  // namespace

template <class T>
KrylovResult gmres_in(const LinearSystem& system, std::span<const T> b, std::span<T> x,
                      const KrylovOptions& options) {
  return Gmres<T>(system, b, options).solve(x);
}

template KrylovResult gmres_in(const LinearSystem&, ConstSpan, Span, const KrylovOptions&);
template KrylovResult gmres_in(const LinearSystem&, ConstSingleSpan, SingleSpan,
                               const KrylovOptions&);

}  // namespace fdmstar
