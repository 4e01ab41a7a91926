#include "fdmstar/relax/incomplete_stars.hpp"

#include <algorithm>
#include <utility>

#include "fdmstar/base/parallel.hpp"
#include "fdmstar/base/vector_ops.hpp"
#include "fdmstar/kernels/incomplete.hpp"

namespace fdmstar {

using kernels::star_lanes;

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

void IncompleteStars::share_out_rounds() {
  const auto cost = [&](const Round& round) {
    return forms_[round.shape].lower.entries() + 12 * forms_[round.shape].lower.lines();
  };
  Index total = 0;
  for (const Round& round : rounds_) total += cost(round);
  const Index parts = std::clamp<Index>(total / 10000, 1, thread_count());
  part_offsets_ = {0};
  for (Index r = 0, done = 0; r < std::ssize(rounds_); done += cost(rounds_[r++])) {
    if ((2 * done + cost(rounds_[r])) * parts > 2 * total * std::ssize(part_offsets_))
      part_offsets_.push_back(r);
  }
  part_offsets_.push_back(std::ssize(rounds_));
  sums_.assign(part_offsets_.size() - 1, Array<float>(shared_ + 1, 0));
}

void IncompleteStars::solve_round(Index round) const {
  const auto& [shape, first_factor, first_slot] = rounds_[round];
  const Form& form = forms_[shape];
  const Index size = form.lower.lines();
  kernels::gather_stars(size, &indices_[first_slot], residual_.data(), form.hat.data(),
                        &slots_[first_slot], &moments_[round * star_lanes]);
  kernels::solve_incomplete({size, form.lower.offsets.data(), form.lower.indices.data()},
                            &factors_[first_factor], &slots_[first_slot]);
}

void IncompleteStars::solve_coarse() const {
  if (!coarse_solver_) {
    std::fill(moments_.begin(), moments_.end(), 0.0F);
    return;
  }
  for (std::size_t k = 0; k < moments_.size(); ++k) {
    if (coarse_indices_[k] >= 0) coarse_b_[coarse_indices_[k]] = moments_[k];
  }
  coarse_solver_->apply(coarse_b_, coarse_x_);
  for (std::size_t k = 0; k < moments_.size(); ++k) {
    moments_[k] = coarse_indices_[k] < 0 ? 0 : static_cast<float>(coarse_x_[coarse_indices_[k]]);
  }
}

void IncompleteStars::apply(Span whole) const {
  constexpr Index grain = 4096;
  const Span x = whole.subspan(space_->own_size(), shared_);
  // Single precision has no range to spare for the mesh's units or for a small residual.
  const double size = norm(x);
  if (size == 0) return;
  parallel_ranges(shared_, grain, [&](Index begin, Index end) {
    const double scale = 1 / size;
    for (Index i = begin; i < end; ++i)
      residual_[i] = weights_[i] * static_cast<float>(scale * x[i]);
  });
  const auto for_each_round = [&](auto visit) {
    parallel_ranges(std::ssize(sums_), 1, [&](Index first, Index last) {
      for (Index part = first; part < last; ++part) {
        for (Index round = part_offsets_[part]; round < part_offsets_[part + 1]; ++round)
          visit(part, round);
      }
    });
  };
  for_each_round([&](Index, Index round) { solve_round(round); });
  solve_coarse();
  for_each_round([&](Index part, Index round) {
    const Form& form = forms_[rounds_[round].shape];
    const Index first = rounds_[round].first_slot;
    kernels::scatter_stars(form.lower.lines(), &indices_[first], &slots_[first], form.hat.data(),
                           &moments_[round * star_lanes], sums_[part].data());
  });
  parallel_ranges(shared_, grain, [&](Index begin, Index end) {
    float* total = sums_[0].data();
    for (std::size_t part = 1; part < sums_.size(); ++part) {
      float* sum = sums_[part].data();
      for (Index i = begin; i < end; ++i) total[i] += std::exchange(sum[i], 0.0F);
    }
    const double scale = size;
    for (Index i = begin; i < end; ++i)
      x[i] = scale * (weights_[i] * std::exchange(total[i], 0.0F));
  });
}

Work IncompleteStars::work() const {
  return Work{solve_flops_, factor_bytes()} + vector_work(std::ssize(slots_), 0, 2) +
         vector_work(shared_, 6, 6) + (coarse_solver_ ? coarse_solver_->work() : Work{});
}

}  // namespace fdmstar
