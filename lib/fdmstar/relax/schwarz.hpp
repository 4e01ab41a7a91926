#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <utility>

#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/relax/relaxation.hpp"
#include "fdmstar/stars/condensation/condensation.hpp"
#include "fdmstar/stars/merged/merged_stars.hpp"

namespace fdmstar {

struct SchwarzOptions {
  /// If given, the patches hold only interface unknowns, and this sweeps the cells' interiors.
  const Surrogate* condense = nullptr;
  /// Scales each unknown, before and after, by the number of patches that hold it to the -1/2.
  bool weighted = false;
  /// In place of the stars that the patches leave out. They are condensed alike.
  std::shared_ptr<const MergedStars> merged = {};
};

/// Additive Schwarz, from StarSolves or SeparablePatches.
///
/// On a continuous space each interior lies in 2^d stars, so the sum over whole stars is exactly
/// 2^d A_II^-1 + E (sum of R_j' S_j^-1 R_j) E', which sweeps the interiors once. Only that form
/// runs on several processes.
template <class Patches>
class Schwarz final : public InBothPrecisions<Schwarz<Patches>, Relaxation> {
 public:
  Schwarz(std::string label, const Space& space, Patches patches, SchwarzOptions options = {})
      : label_(std::move(label)),
        space_(&space),
        patches_(std::move(patches)),
        merged_(std::move(options.merged)) {
    if (options.condense != nullptr) condensation_.emplace(*options.condense);
    if (!options.weighted && !space.star_halo().active() && !merged_) return;
    Vector counts = patches_.transfer().counts(space.size());
    for (Index k = condensation_ ? space.interior_size() : 0; k < space.free_size(); ++k) {
      if (counts[k] == 0) in_no_patch_.push_back(narrow(k));
    }
    if (!options.weighted) return;
    if (merged_) merged_->add_counts(counts);
    space.star_halo().collect(counts);
    for (double& count : counts) count = count == 0 ? 0 : 1 / std::sqrt(count);
    weights_ = RoundableVector(std::move(counts));
  }

  Index size() const override { return space_->size(); }

  template <class T>
  void run(ConstSpanOf<T> r, SpanOf<T> x) const {
    if constexpr (is_single<T>) {
      // Merged stars have their factors in double precision.
      if (merged_)
        return this->through_double(r, x, [this](auto in, auto out) { this->apply(in, out); });
    }
    const Index first = condensation_ ? space_->interior_size() : 0;
    const auto weigh = [&](std::span<const T> from) {
      multiply(weights_.get<T>().subspan(first), from.subspan(first), x.subspan(first));
    };
    const bool weighted = weights_.size() > 0;
    if (condensation_) condensation_->eliminate<T>(r, x);
    if constexpr (!is_single<T>) {
      if (merged_) merged_->solve(condensation_ ? x : r);
    }
    if (weighted) weigh(condensation_ ? x : r);
    space_->star_halo().fetch(x);
    patches_.template apply<T>(condensation_ || weighted ? x : r, x);
    for (const std::int32_t k : in_no_patch_) x[k] = 0;
    space_->star_halo().collect(x);
    fill(x.subspan(space_->free_size()), 0);
    if (weighted) weigh(x);
    if constexpr (!is_single<T>) {
      if (merged_) merged_->add_to(x);
    }
    if (condensation_)
      condensation_->substitute<T>(r, weighted ? 1 : reference::corners(space_->dim()), x);
  }

  template <class T>
  Work cost() const {
    const Index weighed =
        weights_.size() == 0 ? 0 : space_->size() - (condensation_ ? space_->interior_size() : 0);
    return patches_.template work<T>() + (merged_ ? merged_->work() : Work{}) +
           vector_work<T>(weighed, 2, 6) + (condensation_ ? condensation_->work<T>() : Work{});
  }

  double factor_bytes() const override {
    return patches_.factor_bytes() + (merged_ ? merged_->factor_bytes() : 0);
  }
  std::optional<double> factor_flops() const override {
    const std::optional<double> flops = patches_.factor_flops();
    return flops && merged_ ? *flops + merged_->factor_flops() : flops;
  }
  Description describe() const override {
    return {label_ + " (" + patches_.summary() + (merged_ ? merged_->summary() : "") + ")"};
  }

 private:
  std::string label_;
  const Space* space_;
  Patches patches_;
  std::shared_ptr<const MergedStars> merged_;
  std::optional<Condensation> condensation_;
  RoundableVector weights_;
  std::vector<std::int32_t> in_no_patch_;  // in none of patches_
};

/// The vertices whose stars a relaxation is asked to merge.
inline MergedVertices merged_vertices(const RelaxationInput& input, const Surrogate& surrogate) {
  return input.merges_stars ? MergedVertices(surrogate) : MergedVertices();
}

template <class Patches>
std::unique_ptr<Relaxation> make_schwarz(std::string label, const Space& space, Patches patches,
                                         SchwarzOptions options = {}) {
  if (space.element().component_count() > 1) label = "SDC/" + label;
  return std::make_unique<Schwarz<Patches>>(std::move(label), space, std::move(patches),
                                            std::move(options));
}

}  // namespace fdmstar
