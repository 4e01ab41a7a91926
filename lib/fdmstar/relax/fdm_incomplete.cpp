#include "fdmstar/relax/methods.hpp"
#include "fdmstar/stars/condensation.hpp"
#include "fdmstar/stars/incomplete_stars.hpp"

namespace fdmstar {
namespace {

/// A_II^-1 + E B E', with B the incomplete star solves. With no reaction, Q1 functions are harmonic
/// for the surrogate on every cell, so E extends their traces exactly, and a coarse level may join
/// B.
class IncompleteRelaxation final : public Relaxation {
 public:
  IncompleteRelaxation(const Surrogate& surrogate, MemoryBudget& budget)
      : space_(&surrogate.space()), stars_(surrogate, budget), condensation_(surrogate) {}

  Index size() const override { return space_->size(); }
  Work work() const override { return stars_.work() + condensation_.work(); }
  double factor_bytes() const override { return stars_.factor_bytes(); }
  std::optional<double> factor_flops() const override { return stars_.factor_flops(); }

  void apply(ConstSpan r, Span x) const override {
    condensation_.eliminate(r, x);
    stars_.apply(x);
    condensation_.substitute(r, 1, x);
  }

  bool absorb_coarse_level(const Space& q1,
                           const std::shared_ptr<const LinearOperator>& solver) override {
    stars_.set_coarse_level(q1, solver);
    return true;
  }

  Description describe() const override {
    Description self{std::string(space_->element().component_count() > 1 ? "SDC/" : "") +
                     "FDM/incomplete, weighted, single precision"};
    if (stars_.coarse_solver() != nullptr)
      self.parts.push_back(in_role("Additive p-coarse", *stars_.coarse_solver()));
    return self;
  }

 private:
  const Space* space_;
  IncompleteStars stars_;
  Condensation condensation_;
};

}  // namespace

std::unique_ptr<Relaxation> make_fdm_incomplete(const RelaxationInput& input) {
  return std::make_unique<IncompleteRelaxation>(Surrogate(input.problem, input.surrogate),
                                                input.budget);
}

}  // namespace fdmstar
