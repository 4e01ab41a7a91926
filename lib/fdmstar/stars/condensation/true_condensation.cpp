#include "fdmstar/stars/condensation/true_condensation.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <numeric>
#include "fdmstar/assembly/global_matrices.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/mesh/distribute.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {

TrueCondensation::TrueCondensation(const Discretisation& problem, MemoryBudget& budget)
    : space_(&problem.space),
      cells_(space_->mesh().cells()),
      n_(space_->element().size()),
      interior_(space_->interior_size() / cells_),
      shared_(n_ - interior_) {
  const auto all = static_cast<double>(n_);
  const auto shared = static_cast<double>(shared_);
  const double in_progress = busy_threads(static_cast<double>(space_->batches().count())) *
                             static_cast<double>(space_->batches().filled(0));
  budget.reserve(sizeof(double) * (static_cast<double>(space_->mesh().list().cells()) *
                                       (all * (all - shared) + shared * shared / 2) +
                                   in_progress * all * all) +
                 operator_bytes(space_->element(), problem.form, problem.rule.size(),
                                Geometry::stored, static_cast<double>(cells_)));
  order_.resize(n_);
  std::iota(order_.begin(), order_.end(), 0);
  std::stable_partition(order_.begin(), order_.end(),
                        [&](int local) { return !space_->shared(local); });
  list_unknowns();
  std::vector<SparseEntry> lower;
  for (std::int32_t j = 0; j < shared_; ++j) {
    for (std::int32_t i = j; i < shared_; ++i) lower.push_back({j, i});
  }
  pattern_ = make_pattern(shared_, lower);
  columns_.resize(cells_ * n_ * interior_);
  complements_.resize(space_->mesh().list().cells() * pattern_.entries());
  for_each_cell_matrix(problem, order_, [&](Index cell, Span matrix) {
    condense(matrix);
    double* complement = &complements_[cell * pattern_.entries()];
    for (Index j = interior_; j < n_; ++j)
      complement = std::copy_n(&matrix[j * n_ + j], n_ - j, complement);
    std::copy_n(matrix.begin(), n_ * interior_, columns_.begin() + cell * n_ * interior_);
  });
}

void TrueCondensation::fetch_ghosts() {
  fetch_ghost_cells(space_->mesh(), pattern_.entries(), complements_);
}

void TrueCondensation::list_unknowns() {
  std::vector<std::int32_t> targets;
  for (Index cell = 0; cell < cells_; ++cell) {
    for (const int local : order_) {
      const Unknown unknown = unknowns_.emplace_back(space_->unknown(cell, local));
      if (space_->shared(local))
        targets.push_back(unknown.index < space_->free_size() ? unknown.index : -1);
    }
  }
  sum_ = SharedSum(targets);
}

/// The first steps of Cholesky, which leave L_II, L_GI and the Schur complement in place.
void TrueCondensation::condense(Span cell_matrix) const {
  if (interior_ == 0) return;
  Eigen::Map<Eigen::MatrixXd> matrix(cell_matrix.data(), n_, n_);
  Eigen::Ref<Eigen::MatrixXd> inner = matrix.topLeftCorner(interior_, interior_);
  const Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>> cholesky(inner);
  if (cholesky.info() != Eigen::Success)
    throw SolverError("the matrix of a cell's interior is not positive definite");
  auto coupling = matrix.bottomLeftCorner(shared_, interior_);
  cholesky.matrixU().solveInPlace<Eigen::OnTheRight>(coupling);
  matrix.bottomRightCorner(shared_, shared_)
      .selfadjointView<Eigen::Lower>()
      .rankUpdate(coupling, -1);
}

void TrueCondensation::eliminate(ConstSpan r, Span x) const {
  copy(r, x);
  parallel_for(cells_, [&](Index cell) { eliminate_cell(cell, x); });
  sum_.add_to(x);
  space_->cell_halo().collect(x);
}

void TrueCondensation::substitute(Span x) const {
  space_->cell_halo().fetch(x);
  parallel_for(cells_, [&](Index cell) { substitute_cell(cell, x); });
  fill(x.subspan(space_->owned_size()), 0);
}

/// y_I = L_II^-1 r_I, and the cell's part of -L_GI y_I.
void TrueCondensation::eliminate_cell(Index cell, Span x) const {
  const Unknown* unknowns = &unknowns_[cell * n_];
  double* y = thread_scratch(n_);
  for (Index i = 0; i < n_; ++i) y[i] = i < interior_ ? x[unknowns[i].index] : 0;
  for (Index j = 0; j < interior_; ++j) {
    const double* column = &columns_[(cell * interior_ + j) * n_];
    const double value = x[unknowns[j].index] = y[j] / column[j];
    for (Index i = j + 1; i < n_; ++i) y[i] -= column[i] * value;
  }
  for (Index i = interior_; i < n_; ++i)
    sum_.copies()[cell * shared_ + i - interior_] = unknowns[i].sign * y[i];
}

/// x_I = L_II'^-1 (y_I - L_GI' x_G), where x_I holds y_I.
void TrueCondensation::substitute_cell(Index cell, Span x) const {
  const Unknown* unknowns = &unknowns_[cell * n_];
  double* y = thread_scratch(n_);
  for (Index i = 0; i < n_; ++i) y[i] = unknowns[i].sign * x[unknowns[i].index];
  for (Index j = interior_ - 1; j >= 0; --j) {
    const double* column = &columns_[(cell * interior_ + j) * n_];
    double known = 0;
#pragma omp simd reduction(+ : known)
    for (Index i = j + 1; i < n_; ++i) known += column[i] * y[i];
    x[unknowns[j].index] = y[j] = (y[j] - known) / column[j];
  }
}

Work TrueCondensation::work() const {
  return vector_work(cells_ * interior_ * (shared_ + (interior_ + 1) / 2), 4, 2) + sum_.work();
}

double TrueCondensation::factor_flops() const {
  const auto i = static_cast<double>(interior_);
  const auto g = static_cast<double>(shared_);
  return static_cast<double>(cells_) * i * (i * i / 3 + i * g + g * g);
}

}  // namespace fdmstar
