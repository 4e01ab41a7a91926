#include "fdmstar/stars/factors/star_solves.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "fdmstar/errors.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

/// Splits a class by a random projection of its stars' matrices.
std::vector<StarClass> split_by_matrix(const StarClass& similar, const StarFactoriser& factoriser) {
  if (similar.stars.size() == 1) return {similar};
  std::vector<StarClass> parts;
  std::vector<double> projections;
  for (const Star& star : similar.stars) {
    const std::vector<double> data = factoriser.data(star);
    double projection = 0;
    for (std::size_t k = 0; k < data.size(); ++k) projection += uniform_noise(k) * data[k];
    const double tolerance = 1e-11 * std::sqrt(local_dot(data, data));
    const auto equal = std::find_if(projections.begin(), projections.end(), [&](double p) {
      return std::abs(p - projection) <= tolerance;
    });
    const Index part = equal - projections.begin();
    if (equal == projections.end()) {
      projections.push_back(projection);
      parts.push_back({similar.shape, {}});
    }
    parts[part].stars.push_back(star);
  }
  return parts;
}

}  // namespace

StarSolves::StarSolves(const Surrogate& surrogate, const StarMethod& method, MemoryBudget& budget,
                       const MergedVertices& left_out) {
  const Space& space = surrogate.space();
  std::vector<StarClass> classes = classify_stars(surrogate, left_out);
  const std::vector<const Star*> examples = star_of_each_shape(classes);
  budget.reserve(method.analysis_bytes * coefficients_in(space, examples));
  Factorisers shapes(examples.size());
  parallel_for(std::ssize(shapes), [&](Index s) { shapes[s] = method.factoriser(*examples[s]); });
  for (const auto& shape : shapes) solvers_.push_back(shape->solver());

  const auto entries = [&](const StarClass& equal) { return solvers_[equal.shape].entries; };
  std::erase_if(classes, [&](const StarClass& equal) { return entries(equal) == 0; });
  if (method.compare_matrices) {
    std::vector<std::vector<StarClass>> parts(classes.size());
    parallel_for(std::ssize(parts), [&](Index c) {
      parts[c] = split_by_matrix(classes[c], *shapes[classes[c].shape]);
    });
    classes.clear();
    for (auto& part : parts) std::move(part.begin(), part.end(), std::back_inserter(classes));
  }
  // The largest go first, so that threads finish together.
  std::stable_sort(classes.begin(), classes.end(),
                   [&](const auto& a, const auto& b) { return entries(a) > entries(b); });

  const double entry_bytes = method.single ? sizeof(float) : sizeof(double);
  Index copies = 0;
  std::vector<double> workspaces;
  for (const StarClass& equal : classes) {
    const StarSolver& solver = solvers_[equal.shape];
    first_values_.push_back(first_values_.back() + solver.entries);
    copies += solver.unknowns * std::ssize(equal.stars);
    stars_ += std::ssize(equal.stars);
    work_ = work_ + vector_work(solver.entries, 0, 2 * entry_bytes / sizeof(double)) +
            Work{solver.flops * static_cast<double>(equal.stars.size()), 0};
    factor_flops_ += shapes[equal.shape]->flops();
    const double unrounded =
        method.single ? sizeof(double) * static_cast<double>(solver.entries) : 0;
    workspaces.push_back(shapes[equal.shape]->workspace_bytes() + unrounded);
  }
  budget.reserve(static_cast<double>(first_values_.back()) * entry_bytes +
                 static_cast<double>(copies) * PatchTransfer::bytes_per_copy +
                 concurrent_bytes(workspaces));

  factorise(classes, shapes, method.single);
  transfer_.resize(copies);
  form_groups(space, classes, shapes);
  shapes.clear();
  transfer_.finish();
  form_tasks();
}

void StarSolves::factorise(const std::vector<StarClass>& classes, const Factorisers& shapes,
                           bool single) {
  values_.resize(single ? 0 : first_values_.back());
  singles_.resize(single ? first_values_.back() : 0);
  parallel_for(std::ssize(classes), [&](Index c) {
    const StarFactoriser& shape = *shapes[classes[c].shape];
    const std::vector<double> data = shape.data(classes[c].stars.front());
    if (!single) return shape.factorise(data, &values_[first_values_[c]]);
    Buffer factor(shape.solver().entries);
    shape.factorise(data, factor.data());
    // The diagonal is stored inverted, so this also finds a factor that is too small.
    if (std::ranges::any_of(factor, [](double v) { return std::abs(v) > 1e30; }))
      throw SolverError(
          "the factors are beyond the range of single precision; use SolverOptions::factors = "
          "Precision::double_precision");
    std::ranges::copy(factor, &singles_[first_values_[c]]);
  });
}

void StarSolves::form_groups(const Space& space, const std::vector<StarClass>& classes,
                             const Factorisers& shapes) {
  const Index lanes = kernels::lanes();
  std::vector<const Star*> first_stars;
  for (Index c = 0, copy = 0; c < std::ssize(classes); ++c) {
    const auto& [shape, stars] = classes[c];
    for (Index first = 0; first < std::ssize(stars); first += 2 * lanes) {
      const Index count = std::min(2 * lanes, std::ssize(stars) - first);
      groups_.push_back({shape,
                         first_values_[c],
                         {copy, count, solvers_[shape].unknowns, divide_up(count, lanes) * lanes}});
      first_stars.push_back(&stars[first]);
      copy += count * solvers_[shape].unknowns;
    }
  }
  parallel_for(std::ssize(groups_), [&](Index g) {
    Index copy = groups_[g].stars.first_copy;
    for (const Star& star : std::span(first_stars[g], groups_[g].stars.patches)) {
      for (const StarMode& mode : shapes[groups_[g].shape]->modes())
        transfer_.set(copy++, star.unknown(space, mode));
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
    pending +=
        solvers_[groups_[g].shape].entries + 4 * groups_[g].stars.patches * groups_[g].stars.size;
  }
  task_offsets_.push_back(std::ssize(groups_));
}

template <class X, class T>
void StarSolves::solve_all(std::span<const T> x, std::span<T> y) const {
  parallel_for(std::ssize(task_offsets_) - 1, [&](Index task) {
    for (Index g = task_offsets_[task]; g < task_offsets_[task + 1]; ++g) {
      auto [shape, first_value, stars] = groups_[g];
      if (is_single<X>) stars.width = Index{2} * kernels::lanes();
      const StarSolver& solver = solvers_[shape];
      X* lanes = thread_scratch<X>(solver.rows * stars.width);
      transfer_.gather(stars, x, lanes);
      if constexpr (is_single<X>) {
        solver.solve_in_single(&singles_[first_value], lanes);
      } else if (singles_.empty()) {
        solver.solve(&values_[first_value], narrow(stars.width / kernels::lanes()), lanes);
      } else {
        solver.solve_single(&singles_[first_value], narrow(stars.width / kernels::lanes()), lanes);
      }
      transfer_.deposit(stars, lanes);
    }
  });
  transfer_.sum_into<X>(y);
}

template <class T>
void StarSolves::apply(ConstSpanOf<T> x, SpanOf<T> y) const {
  if (singles_.empty()) return solve_all<double>(x, y);
  solve_all<T>(x, y);
}

template void StarSolves::apply<double>(ConstSpan, Span) const;
template void StarSolves::apply<float>(ConstSingleSpan, SingleSpan) const;

std::string StarSolves::summary() const {
  return fmt::format("{} stars, {} factors", stars_, first_values_.size() - 1);
}

}  // namespace fdmstar
