#include "fdmstar/stars/factors/star_multigrid.hpp"

#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>

#include "fdmstar/kernels/cpu.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/stars/factors/incomplete_cholesky.hpp"
#include "fdmstar/stars/factors/star_levels.hpp"

namespace fdmstar {
namespace {

using Sparse = Eigen::SparseMatrix<double, Eigen::RowMajor>;

/// y += factor * A x, on rows of `width` numbers.
void add_product(const SparsePattern& a, const double* values, double factor, Index width,
                 const double* x, double* y) {
  with_constant<8, 16>(width, [&](auto n) {
    for (Index row = 0; row < a.lines(); ++row, y += n) {
      std::array<double, 2 * kernels::max_lanes> sums{};
      for (const Index column : a.line(row)) {
        const double entry = *values++;
#pragma omp simd
        for (Index l = 0; l < Index{n}; ++l) sums[l] += entry * x[column * n + l];
      }
      for (Index l = 0; l < n; ++l) y[l] += factor * sums[l];
    }
  });
}

/// A level's part of a factor is its matrix, its smoother's factor, and the smoother's damping.
struct Level {
  SparsePattern matrix;
  StarSolver smoother;
  SparseMatrix up;
  SparseMatrix down;

  Index entries() const { return matrix.entries() + smoother.entries + 1; }
};

/// x holds the right-hand side, and is followed by workspace.
void cycle(std::span<const Level> levels, const double* factor, int vectors, double* x) {
  const Level& level = levels.front();
  const Index width = Index{vectors} * kernels::lanes();
  const Index size = level.matrix.lines() * width;
  const double* smoother = factor + level.matrix.entries();
  const double damping = smoother[level.smoother.entries];
  double* b = x + size;
  double* r = b + size;
  const auto update_residual = [&] {
    std::copy_n(b, size, r);
    add_product(level.matrix, factor, -1, width, x, r);
  };
  std::copy_n(x, size, b);
  level.smoother.solve(smoother, vectors, x);
  for (Index k = 0; k < size; ++k) x[k] *= damping;
  if (size == width) return;  // one unknown: that was exact
  if (levels.size() > 1) {
    double* coarse = r + size;
    update_residual();
    std::fill_n(coarse, level.down.rows() * width, 0.0);
    add_product(level.down.pattern, level.down.values.data(), 1, width, r, coarse);
    cycle(levels.subspan(1), factor + level.entries(), vectors, coarse);
    add_product(level.up.pattern, level.up.values.data(), 1, width, coarse, x);
  }
  update_residual();
  level.smoother.solve(smoother, vectors, r);
  for (Index k = 0; k < size; ++k) x[k] += damping * r[k];
}

/// 1, unless the smoother would then not contract, which would make the cycle indefinite.
double safe_damping(const Level& level, const double* factor) {
  constexpr int steps = 12;
  const Index width = kernels::lanes();  // a power iteration in each lane
  Vector x(level.matrix.lines() * width);
  Vector y(x.size());
  for (std::size_t k = 0; k < x.size(); ++k) x[k] = uniform_noise(k);
  double growth = 1;
  for (int step = 0; step < steps; ++step) {
    std::fill(y.begin(), y.end(), 0.0);
    add_product(level.matrix, factor, 1 / std::sqrt(local_dot(x, x)), width, x.data(), y.data());
    level.smoother.solve(factor + level.matrix.entries(), 1, y.data());
    growth = std::sqrt(local_dot(y, y));
    x.swap(y);
  }
  return std::min(1.0, 1.5 / growth);
}

SparsePattern pattern_of(const Sparse& a) {
  return {{a.outerIndexPtr(), a.outerIndexPtr() + a.rows() + 1},
          {a.innerIndexPtr(), a.innerIndexPtr() + a.nonZeros()}};
}

Sparse to_eigen(const SparseMatrix& a, Index cols) {
  const std::vector<int> offsets(a.pattern.offsets.begin(), a.pattern.offsets.end());
  return Eigen::Map<const Sparse>(a.rows(), cols, a.pattern.entries(), offsets.data(),
                                  a.pattern.indices.data(), a.values.data());
}

class StarMultigrid final : public StarFactoriser {
 public:
  StarMultigrid(const Space& space, const Star& example, StarSource source)
      : source_(std::move(source)), levels_(std::make_shared<std::vector<Level>>()) {
    if (source_.lower.lines() == 0) return;
    const StarLevels grids = make_star_levels(space, source_);
    position_.resize(source_.lower.lines());
    for (const std::int32_t k : grids.unknowns[0]) {
      position_[k] = narrow(std::ssize(modes_));
      modes_.push_back(source_.unknowns->modes()[k]);
    }
    for (std::size_t k = 0; k < grids.prolongations.size(); ++k) {
      prolongations_.push_back(to_eigen(grids.prolongations[k], std::ssize(grids.unknowns[k + 1])));
    }
    for (const Sparse& matrix : matrices(source_.values(example))) add_level(matrix, grids);
    solver_.unknowns = std::ssize(modes_);
    solver_.solve = [levels = levels_](const double* factor, int vectors, double* x) {
      cycle(*levels, factor, vectors, x);
    };
  }

  const std::vector<StarMode>& modes() const override { return modes_; }
  const StarSolver& solver() const override { return solver_; }
  std::vector<double> data(const Star& star) const override { return source_.values(star); }
  double flops() const override { return flops_; }
  double workspace_bytes() const override { return 100.0 * static_cast<double>(solver_.entries); }

  void factorise(ConstSpan values, double* factor) const override {
    std::size_t k = 0;
    for (const Sparse& matrix : matrices(values)) {
      const Level& level = (*levels_)[k];
      const Sparse upper = matrix.triangularView<Eigen::Upper>();
      const auto smoother =
          incomplete_[k++].factorise({upper.valuePtr(), upper.valuePtr() + upper.nonZeros()});
      std::copy(smoother.begin(), smoother.end(),
                std::copy_n(matrix.valuePtr(), matrix.nonZeros(), factor));
      factor[level.entries() - 1] = safe_damping(level, factor);
      factor += level.entries();
    }
  }

 private:
  /// Eigen's products keep zeros, so the patterns are the same for any values.
  std::vector<Sparse> matrices(ConstSpan values) const {
    std::vector<Eigen::Triplet<double>> entries;
    for (Index j = 0, k = 0; j < source_.lower.lines(); ++j) {
      for (const Index i : source_.lower.line(j)) {
        if (i != j) entries.emplace_back(position_[j], position_[i], values[k]);
        entries.emplace_back(position_[i], position_[j], values[k++]);
      }
    }
    std::vector<Sparse> result(1, Sparse(source_.lower.lines(), source_.lower.lines()));
    result[0].setFromTriplets(entries.begin(), entries.end());
    for (const Sparse& p : prolongations_)
      result.emplace_back(Sparse(Sparse(p.transpose()) * Sparse(result.back() * p)));
    return result;
  }

  void add_level(const Sparse& matrix, const StarLevels& grids) {
    const SparsePattern& lower =
        triangles_.emplace_back(pattern_of(matrix.triangularView<Eigen::Upper>()));
    flops_ += incomplete_.emplace_back(lower).flops();
    kernels::PanelPattern columns{lower.lines(), 0, {}, lower.indices};
    for (Index j = 0; j < lower.lines(); ++j) {
      columns.panels.push_back(
          {narrow(j), 1, narrow(lower.offsets[j] + 1), narrow(std::ssize(lower.line(j)) - 1)});
    }
    const std::size_t k = levels_->size();
    Level& level =
        levels_->emplace_back(Level{pattern_of(matrix), panel_solver(std::move(columns)), {}, {}});
    if (k < grids.prolongations.size()) {
      level.up = grids.prolongations[k];
      level.down = level.up.transposed(std::ssize(grids.unknowns[k + 1]));
    }
    solver_.entries += level.entries();
    solver_.rows += 3 * matrix.rows();
    solver_.flops += 2 * level.smoother.flops +
                     static_cast<double>(4 * (matrix.nonZeros() + level.up.pattern.entries()) +
                                         9 * matrix.rows());
  }

  StarSource source_;
  std::vector<StarMode> modes_;
  std::vector<std::int32_t> position_;
  std::vector<Sparse> prolongations_;
  std::deque<SparsePattern> triangles_;
  std::vector<IncompleteCholesky> incomplete_;
  std::shared_ptr<std::vector<Level>> levels_;
  StarSolver solver_;
  double flops_ = 0;
};

}  // namespace

std::unique_ptr<StarFactoriser> make_star_multigrid(const Space& space, const Star& example,
                                                    StarSource source) {
  return std::make_unique<StarMultigrid>(space, example, std::move(source));
}

}  // namespace fdmstar
