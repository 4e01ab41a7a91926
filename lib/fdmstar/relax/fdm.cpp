#include "fdmstar/relax/fdm.hpp"

#include <fmt/core.h>

#include <optional>

#include "fdmstar/base/vector_ops.hpp"
#include "fdmstar/relax/condensation.hpp"
#include "fdmstar/relax/star_solves.hpp"

namespace fdmstar {
namespace {

class FdmRelaxation final : public Relaxation {
 public:
  FdmRelaxation(const Surrogate& surrogate, MemoryBudget& budget)
      : space_(&surrogate.space()),
        stars_(surrogate, space_->element().continuous() ? StarPart::interface : StarPart::whole,
               budget) {
    if (space_->element().continuous()) condensation_.emplace(surrogate);
  }

  Index size() const override { return space_->size(); }

  void apply(ConstSpan r, Span x) const override {
    if (!condensation_) {
      stars_.apply(r, x);
      fill(x.subspan(space_->free_size()), 0);
      return;
    }
    condensation_->eliminate(r, x);
    stars_.apply(x, x);
    condensation_->substitute(r, reference::corners(space_->dim()), x);
  }

  Work work() const override {
    return stars_.work() + (condensation_ ? condensation_->work() : Work{});
  }
  double factor_bytes() const override { return stars_.factor_bytes(); }
  double factor_flops() const override { return stars_.factor_flops(); }

  Description describe() const override {
    return {fmt::format("{}FDM/sparse ({} stars, {} factors)",
                        space_->element().component_count() > 1 ? "SDC/" : "", stars_.stars(),
                        stars_.factors())};
  }

 private:
  const Space* space_;
  StarSolves stars_;
  std::optional<Condensation> condensation_;
};

}  // namespace

std::unique_ptr<Relaxation> make_fdm(const Discretisation& problem, MemoryBudget& budget) {
  return std::make_unique<FdmRelaxation>(Surrogate(problem), budget);
}

}  // namespace fdmstar
