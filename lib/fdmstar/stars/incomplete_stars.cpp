#include "fdmstar/stars/incomplete_stars.hpp"

#include <algorithm>
#include <utility>

#include "fdmstar/kernels/incomplete.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {

using kernels::star_lanes;

constexpr Index grain = 4096;

void IncompleteStars::set_coarse_level(const Space& q1,
                                       std::shared_ptr<const LinearOperator> solver) {
  coarse_solver_ = std::move(solver);
  coarse_b_.resize(q1.size());
  coarse_x_.resize(q1.size());
  for (const auto& [cell, corner, component] : vertices_) {
    const std::int32_t index =
        cell < 0 ? -1 : q1.unknown(cell, (component << q1.dim()) + corner).index;
    coarse_indices_.push_back(index < q1.free_size() ? index : -1);
  }
}

void IncompleteStars::gather_round(const Part& part, Index round) const {
  const StarShape& shape_data = shapes_[rounds_[round].shape];
  const Index first = rounds_[round].first_copy;
  kernels::gather_stars(shape_data.lower.lines(), &indices_[first], &residual_[part.first_unknown],
                        shape_data.hat.data(), &copies_[first], &moments_[round * star_lanes]);
}

void IncompleteStars::solve_round(Index round) const {
  const auto& [shape, stars, first_factor, first_copy] = rounds_[round];
  const SparsePattern& lower = shapes_[shape].lower;
  kernels::solve_incomplete({lower.lines(), lower.offsets.data(), lower.indices.data()},
                            &factors_[first_factor], &copies_[first_copy]);
}

void IncompleteStars::solve_coarse() const {
  if (!coarse_solver_) {
    std::fill(moments_.begin(), moments_.end(), 0.0F);
    return;
  }
  for (std::size_t k = 0; k < moments_.size(); ++k) {
    if (coarse_indices_[k] >= 0) coarse_b_[coarse_indices_[k]] = unit_ * moments_[k];
  }
  coarse_solver_->apply(coarse_b_, coarse_x_);
  for (std::size_t k = 0; k < moments_.size(); ++k) {
    moments_[k] = coarse_indices_[k] < 0 ? 0 : static_cast<float>(coarse_x_[coarse_indices_[k]]);
  }
}

void IncompleteStars::solve_stars() const {
  // The coarse solvers gain little from a few threads, so one thread runs them beside the stars.
  const bool beside = coarse_solver_ && parts_.size() > 1 && parts_.size() <= 4;
  parallel_for(std::ssize(parts_), [&](Index p) {
    for (Index round = parts_[p].first_round; round < parts_[p].end_round; ++round) {
      gather_round(parts_[p], round);
      if (!beside) solve_round(round);
    }
  });
  if (!beside) return solve_coarse();
  const Index rounds = std::ssize(rounds_);
  const Index tasks = 16 * std::ssize(parts_);
  parallel_for(tasks + 1, [&](Index task) {
    if (task == 0) return solve_coarse();
    // From the last, so that the first thread's own are left for it.
    for (Index r = rounds * (tasks - task) / tasks; r < rounds * (tasks - task + 1) / tasks; ++r)
      solve_round(r);
  });
}

void IncompleteStars::sum_parts(double scale, Span x) const {
  parallel_ranges(shared_, grain, [&](Index begin, Index end) {
    float* total = residual_.data();
    std::fill(total + begin, total + end, 0.0F);
    for (const Part& part : parts_) {
      const Index first = part.first_unknown;
      float* sum = part.sum.data();
      for (Index i = std::max(begin, first), last = std::min(end, first + std::ssize(part.sum));
           i < last; ++i) {
        total[i] += std::exchange(sum[i - first], 0.0F);
      }
    }
    const double factor = scale;
    for (Index i = begin; i < end; ++i) x[i] = factor * (weights_[i] * total[i]);
  });
}

void IncompleteStars::apply(Span whole) const {
  const Span x = whole.subspan(space_->interior_size(), shared_);
  // Single precision has no range to spare for the mesh's units or for a small residual.
  const double size = norm(space_->communicator(), x);
  if (size == 0) return;
  space_->star_halo().fetch(whole);
  parallel_ranges(shared_, grain, [&](Index begin, Index end) {
    const double scale = 1 / size;
    for (Index i = begin; i < end; ++i)
      residual_[i] = weights_[i] * static_cast<float>(scale * x[i]);
  });
  solve_stars();
  parallel_for(std::ssize(parts_), [&](Index p) {
    for (Index round = parts_[p].first_round; round < parts_[p].end_round; ++round) {
      const StarShape& shape_data = shapes_[rounds_[round].shape];
      const Index first = rounds_[round].first_copy;
      kernels::scatter_stars(shape_data.lower.lines(), rounds_[round].stars, &indices_[first],
                             &copies_[first], shape_data.hat.data(), &moments_[round * star_lanes],
                             parts_[p].sum.data());
    }
  });
  sum_parts(size / unit_, x);
  space_->star_halo().collect(whole);
}

Work IncompleteStars::work() const {
  return Work{solve_flops_, factor_bytes()} + vector_work(std::ssize(copies_), 0, 2) +
         vector_work(shared_, 6, 6) + (coarse_solver_ ? coarse_solver_->work() : Work{});
}

}  // namespace fdmstar
