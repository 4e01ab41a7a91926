#include "fdmstar/stars/factors/incomplete_stars.hpp"

#include <algorithm>
#include <utility>

#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {

constexpr Index grain = 4096;

void IncompleteStars::set_coarse_level(const Space& q1,
                                       std::shared_ptr<const LinearOperator> solver) {
  coarse_solver_ = std::move(solver);
  coarse_b_.resize(q1.size());
  coarse_x_.resize(q1.size());
  coarse_indices_.resize(centres_.size());
  parallel_ranges(std::ssize(centres_), grain, [&](Index begin, Index end) {
    for (Index k = begin; k < end; ++k) {
      const std::int32_t index = q1.first_unknown(centres_[k].vertex, centres_[k].component);
      const bool spare = k % lanes_ >= batches_[k / lanes_].stars;
      coarse_indices_[k] = spare || index >= q1.free_size() ? -1 : index;
    }
  });
}

void IncompleteStars::solve_stars(const float* residual) const {
  parallel_for(std::ssize(parts_), [&](Index p) {
    for (Index b = parts_[p].first_batch; b < parts_[p].end_batch; ++b) {
      const Batch& batch = batches_[b];
      const auto& [pattern, hat] = shapes_[batch.shape];
      auto* workspace = thread_scratch<float>(pattern.workspace_size() * lanes_);
      kernels_.gather(pattern, runs_of(batch), residual + parts_[p].first_unknown, hat.data(),
                      workspace, &moments_[b * lanes_]);
      kernels_.solve(pattern, modes_, batch.factor, &copies_[batch.first_copy], workspace);
      for (Index k = b * lanes_; coarse_solver_ && k < (b + 1) * lanes_; ++k) {
        if (coarse_indices_[k] >= 0) coarse_b_[coarse_indices_[k]] = unit_ * moments_[k];
      }
    }
  });
  if (coarse_solver_) coarse_solver_->apply(coarse_b_, coarse_x_);
}

template <class T>
void IncompleteStars::sum_stars(double scale, std::span<T> x) const {
  parallel_for(std::ssize(parts_), [&](Index p) {
    std::ranges::fill(parts_[p].sum, 0.0F);
    for (Index b = parts_[p].first_batch; b < parts_[p].end_batch; ++b) {
      for (Index k = b * lanes_; k < (b + 1) * lanes_; ++k) {
        const bool corrected = coarse_solver_ && coarse_indices_[k] >= 0;
        moments_[k] = corrected ? static_cast<float>(coarse_x_[coarse_indices_[k]]) : 0;
      }
      const Batch& batch = batches_[b];
      const auto& [pattern, hat] = shapes_[batch.shape];
      kernels_.add(pattern, runs_of(batch), &copies_[batch.first_copy], hat.data(),
                   &moments_[b * lanes_], parts_[p].sum.data());
    }
  });
  parallel_ranges(shared_, grain, [&](Index begin, Index end) {
    const auto factor = static_cast<T>(scale);
    for (Index block = begin; block < end; block += grain) {
      const Index block_end = std::min(end, block + grain);
      std::fill(&x[block], &x[block] + (block_end - block), T{0});
      for (const Part& part : parts_) {
        const Index first = part.first_unknown;
        const Index last = std::min(block_end, first + std::ssize(part.sum));
        const float* sum = part.sum.data();
        for (Index i = std::max(block, first); i < last; ++i) x[i] += factor * sum[i - first];
      }
    }
  });
}

void IncompleteStars::apply(SingleSpan whole) const {
  const SingleSpan x = whole.subspan(space_->interior_size(), shared_);
  space_->star_halo().fetch(whole);
  solve_stars(x.data());
  sum_stars(1 / unit_, x);
  space_->star_halo().collect(whole);
}

void IncompleteStars::apply(Span whole) const {
  const Span x = whole.subspan(space_->interior_size(), shared_);
  // Single precision has no range to spare for the mesh's units or for a small residual.
  const double size = norm(space_->communicator(), x);
  if (size == 0) return;
  space_->star_halo().fetch(whole);
  rounded_.resize(shared_);
  scale(1 / size, x, rounded_);
  solve_stars(rounded_.data());
  sum_stars(size / unit_, x);
  space_->star_halo().collect(whole);
}

}  // namespace fdmstar
