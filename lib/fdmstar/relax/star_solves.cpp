#include "fdmstar/relax/star_solves.hpp"

#include <algorithm>
#include <cmath>

#include "fdmstar/base/parallel.hpp"

namespace fdmstar {
namespace {

constexpr double bytes_per_slot = SharedSum::bytes_per_slot + sizeof(std::int32_t) + 1;

/// One star of each shape.
std::vector<const Star*> representatives(const std::vector<StarClass>& classes) {
  std::vector<const Star*> stars;
  for (const StarClass& equal : classes) {
    if (equal.shape == std::ssize(stars)) stars.push_back(&equal.stars.front());
  }
  return stars;
}

/// The symbolic work needs memory too, so it is bounded before it is done.
double analysis_bytes(const Space& space, const std::vector<const Star*>& stars) {
  const double per_mode = space.element().continuous() ? 200 : 900;
  const double per_cell = per_mode * space.element().components[0].size();
  double total = 0;
  for (const Star* star : stars) total += per_cell * static_cast<double>(star->cells.size());
  return total;
}

}  // namespace

StarSolves::StarSolves(const Surrogate& surrogate, StarPart part, MemoryBudget& budget) {
  const Space& space = surrogate.space();
  std::vector<StarClass> classes = classify_stars(surrogate);
  const std::vector<const Star*> examples = representatives(classes);
  budget.reserve(analysis_bytes(space, examples));
  Factorisers shapes(examples.size());
  parallel_for(std::ssize(shapes), [&](Index s) {
    shapes[s] = std::make_unique<StarFactoriser>(space, *examples[s], part);
  });

  // The largest go first, so that threads finish together.
  const auto entries = [&](const StarClass& equal) {
    return shapes[equal.shape]->panels().entries;
  };
  std::erase_if(classes, [&](const StarClass& equal) { return entries(equal) == 0; });
  std::stable_sort(classes.begin(), classes.end(),
                   [&](const auto& a, const auto& b) { return entries(a) > entries(b); });

  Index slots = 0;
  double workspace = 0;
  first_values_.push_back(0);
  for (const StarClass& equal : classes) {
    const StarFactoriser& shape = *shapes[equal.shape];
    first_values_.push_back(first_values_.back() + entries(equal));
    slots += shape.panels().size * std::ssize(equal.stars);
    stars_ += std::ssize(equal.stars);
    factor_flops_ += shape.flops();
    workspace = std::max(workspace, shape.workspace_bytes());
  }
  factors_ = std::ssize(classes);
  budget.reserve(static_cast<double>(first_values_.back()) * sizeof(double) +
                 static_cast<double>(slots) * bytes_per_slot + thread_count() * workspace);

  factorise(surrogate, classes, shapes);
  for (const auto& shape : shapes) patterns_.push_back(shape->panels());
  form_groups(space, classes, shapes);
  form_tasks();
  sum_ = SharedSum(indices_);
}

void StarSolves::factorise(const Surrogate& surrogate, const std::vector<StarClass>& classes,
                           const Factorisers& shapes) {
  values_.resize(first_values_.back());
  parallel_for(factors_, [&](Index c) {
    shapes[classes[c].shape]->factorise(star_coefficients(surrogate, classes[c].stars.front()),
                                        &values_[first_values_[c]]);
  });
}

void StarSolves::form_groups(const Space& space, const std::vector<StarClass>& classes,
                             const Factorisers& shapes) {
  const Index widest = Index{2} * kernels::lanes();
  std::vector<const Star*> first_stars;
  Index slots = 0;
  for (Index c = 0; c < factors_; ++c) {
    const auto& [shape, stars] = classes[c];
    const kernels::PanelPattern& pattern = patterns_[shape];
    for (Index first = 0; first < std::ssize(stars); first += widest) {
      const Index count = std::min(widest, std::ssize(stars) - first);
      groups_.push_back({shape, first_values_[c], count, slots});
      first_stars.push_back(&stars[first]);
      slots += count * pattern.size;
    }
    work_ = work_ + vector_work(pattern.entries, 0, 2) +
            Work{pattern.flops() * static_cast<double>(stars.size()), 0};
  }
  work_ = work_ + vector_work(slots, 0, 1.625);

  indices_.resize(slots);
  signs_.resize(slots);
  parallel_for(std::ssize(groups_), [&](Index g) {
    Index slot = groups_[g].first_slot;
    for (const Star& star : std::span(first_stars[g], groups_[g].stars)) {
      for (const StarMode& mode : shapes[groups_[g].shape]->modes()) {
        const Unknown unknown = star.unknown(space, mode);
        indices_[slot] = unknown.index;
        signs_[slot++] = static_cast<std::int8_t>(unknown.sign);
      }
    }
  });
}

void StarSolves::form_tasks() {
  constexpr Index smallest_task = 50000;  // in factor entries; tens of microseconds
  Index pending = smallest_task;
  for (Index g = 0; g < std::ssize(groups_); ++g) {
    if (pending >= smallest_task) {
      task_offsets_.push_back(g);
      pending = 0;
    }
    const kernels::PanelPattern& pattern = patterns_[groups_[g].shape];
    pending += pattern.entries + 4 * groups_[g].stars * pattern.size;
  }
  task_offsets_.push_back(std::ssize(groups_));
}

void StarSolves::solve(const Group& group, ConstSpan x) const {
  constexpr Index block = 64;  // unknowns transposed at a time, within the first cache
  const kernels::PanelPattern& pattern = patterns_[group.shape];
  const Index size = pattern.size;
  const Index vectors = divide_up(group.stars, kernels::lanes());
  const Index width = vectors * kernels::lanes();
  double* work = thread_scratch(size * width);
  const auto for_each_slot = [&](auto move) {
    for (Index first = 0; first < size; first += block) {
      const Index end = std::min(size, first + block);
      for (Index star = 0; star < group.stars; ++star) {
        const Index slots = group.first_slot + star * size;
        for (Index k = first; k < end; ++k) move(slots + k, work[k * width + star]);
      }
    }
  };
  const std::int32_t* indices = indices_.data();
  const std::int8_t* signs = signs_.data();
  double* slots = sum_.slots();
  if (group.stars < width) std::fill_n(work, size * width, 0.0);
  for_each_slot([=](Index slot, double& entry) { entry = signs[slot] * x[indices[slot]]; });
  kernels::solve_panels(pattern, &values_[group.first_value], static_cast<int>(vectors), work);
  for_each_slot([=](Index slot, double entry) { slots[slot] = signs[slot] * entry; });
}

void StarSolves::apply(ConstSpan x, Span y) const {
  parallel_for(std::ssize(task_offsets_) - 1, [&](Index task) {
    for (Index g = task_offsets_[task]; g < task_offsets_[task + 1]; ++g) solve(groups_[g], x);
  });
  sum_.assign_to(y);
}

}  // namespace fdmstar
