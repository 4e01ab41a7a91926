#include "fdmstar/relax/condensed_relaxation.hpp"
#include "fdmstar/relax/methods.hpp"
#include "fdmstar/relax/schwarz.hpp"
#include "fdmstar/stars/condensation/interface_coarse_level.hpp"
#include "fdmstar/stars/factors/incomplete_stars.hpp"
#include "fdmstar/stars/merged/long_edge_level.hpp"
#include "fdmstar/stars/merged/merged_stars.hpp"

namespace fdmstar {
namespace {

/// A_II^-1 + E B E', with B the incomplete star solves. With no reaction, Q1 functions are harmonic
/// for the surrogate on every cell, so E extends their traces exactly, and a coarse level may join
/// B.
class IncompleteRelaxation final
    : public InBothPrecisions<IncompleteRelaxation, CondensedRelaxation> {
 public:
  IncompleteRelaxation(const Surrogate& surrogate, const MergedVertices& merged,
                       MemoryBudget& budget)
      : space_(&surrogate.space()),
        stars_(surrogate, budget, merged),
        merged_(merge_stars(surrogate, merged, {.weighted = true, .exact = false}, budget)),
        condensation_(surrogate) {
    if (!merged_) return;
    budget.reserve(InterfaceCoarseLevel::bytes(*space_));
    long_edges_ = LongEdgeLevel::make(surrogate, merged, budget);
  }

  Index size() const override { return space_->size(); }
  template <class T>
  Work cost() const {
    return stars_.work<T>() + condensation_.work<T>() + (merged_ ? merged_->work() : Work{}) +
           (long_edges_ ? long_edges_->work() : Work{}) + (coarse_ ? coarse_->work() : Work{});
  }
  double factor_bytes() const override {
    return stars_.factor_bytes() + (merged_ ? merged_->factor_bytes() : 0) +
           (long_edges_ ? long_edges_->factor_bytes() : 0);
  }
  std::optional<double> factor_flops() const override {
    return stars_.factor_flops() + (merged_ ? merged_->factor_flops() : 0) +
           (long_edges_ ? long_edges_->factor_flops() : 0);
  }

  template <class T>
  void run(ConstSpanOf<T> r, SpanOf<T> x) const {
    if constexpr (is_single<T>) {
      // Merged stars have their factors in double precision.
      if (merged_) return through_double(r, x, [this](auto in, auto out) { this->apply(in, out); });
    }
    condensation_.eliminate<T>(r, x);
    solve_interface(x);
    condensation_.substitute<T>(r, 1, x);
  }

  bool absorb_coarse_level(const Space& q1,
                           const std::shared_ptr<const LinearOperator>& solver) override {
    if (merged_) {
      coarse_.emplace(*space_, q1, solver);
    } else {
      stars_.set_coarse_level(q1, solver);
    }
    return true;
  }

  Description describe() const override {
    Description self{std::string(space_->element().component_count() > 1 ? "SDC/" : "") +
                     "FDM/incomplete, weighted, single precision" +
                     (merged_ ? merged_->summary() : "")};
    if (stars_.coarse_solver() != nullptr)
      self.parts.push_back(in_role("Additive p-coarse", *stars_.coarse_solver()));
    if (coarse_) self.parts.push_back(in_role("Additive p-coarse", coarse_->solver()));
    return self;
  }

  const Condensation& condensation() const override { return condensation_; }
  bool solves_in_single() const override { return !merged_; }
  void solve_interface(SingleSpan x) const override { stars_.apply(x); }
  void solve_interface(Span x) const override {
    if (merged_) merged_->solve(x);
    if (long_edges_) long_edges_->solve(x);
    if (coarse_) coarse_->solve(x);
    stars_.apply(x);
    if (coarse_) coarse_->add_to(x);
    if (long_edges_) long_edges_->add_to(x);
    if (merged_) merged_->add_to(x);
  }

 private:
  const Space* space_;
  IncompleteStars stars_;
  std::shared_ptr<const MergedStars> merged_;
  std::unique_ptr<const LongEdgeLevel> long_edges_;
  std::optional<InterfaceCoarseLevel> coarse_;  // the vertex stars hold it unless some are merged
  Condensation condensation_;
};

}  // namespace

std::unique_ptr<Relaxation> make_fdm_incomplete(const RelaxationInput& input) {
  const Surrogate surrogate(input.problem, input.surrogate);
  return std::make_unique<IncompleteRelaxation>(surrogate, merged_vertices(input, surrogate),
                                                input.budget);
}

}  // namespace fdmstar
