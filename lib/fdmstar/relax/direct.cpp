#include <algorithm>
#include "fdmstar/external/direct_solver.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/relax/methods.hpp"
#include "fdmstar/stars/condensation/true_condensation.hpp"

namespace fdmstar {
namespace {

/// This process's complements, on the free unknowns.
DirectSolver::Triplets list_entries(const Space& space, const CellComplements& cells,
                                    MemoryBudget& budget) {
  const std::vector<int> locals = cells.locals(0);
  std::vector<Index> firsts{0};
  for (Index cell = 0; cell < space.mesh().cells(); ++cell) {
    const Index free = std::ranges::count_if(
        locals, [&](int local) { return !space.is_constrained(cell, local); });
    firsts.push_back(firsts.back() + free * (free + 1) / 2);
  }
  const auto count = static_cast<std::size_t>(firsts.back());
  budget.reserve((sizeof(double) + 2 * sizeof(int)) * static_cast<double>(count));
  DirectSolver::Triplets matrix{std::vector<int>(count), std::vector<int>(count),
                                std::vector<double>(count)};
  parallel_for(space.mesh().cells(), [&](Index cell) {
    std::vector<Unknown> unknowns(locals.size());
    std::ranges::transform(locals, unknowns.begin(),
                           [&](int local) { return space.unknown(cell, local); });
    Vector room;
    const ConstSpan complement = cells.values(cell, 0, room);
    Index next = firsts[cell];
    for (std::size_t j = 0, k = 0; j < locals.size(); ++j) {
      for (std::size_t i = j; i < locals.size(); ++i, ++k) {
        if (std::max(unknowns[i].index, unknowns[j].index) >= space.free_size()) continue;
        matrix.rows[next] = unknowns[i].index;
        matrix.columns[next] = unknowns[j].index;
        matrix.values[next++] = unknowns[i].sign * unknowns[j].sign * complement[k];
      }
    }
  });
  return matrix;
}

/// The inverse of the true operator: the cells' interiors are eliminated, and MUMPS factorises the
/// Schur complement on the interface.
class Direct final : public Relaxation {
 public:
  Direct(const Discretisation& problem, MemoryBudget& budget)
      : space_(&problem.space), cells_(problem, budget), condensed_(space_->size()) {
    DirectSolver::Triplets complement = list_entries(*space_, cells_, budget);
    cells_.free_complements();
    interface_.emplace(std::move(complement), *space_, budget);
  }

  Index size() const override { return space_->size(); }

  void apply(ConstSpan r, Span x) const override {
    cells_.eliminate(r, condensed_);
    interface_->apply(condensed_, x);
    cells_.substitute(x);
  }

  Work work() const override { return cells_.work() + interface_->work(); }
  double factor_bytes() const override {
    return cells_.factor_bytes() + sizeof(double) * interface_->factor_entries();
  }
  std::optional<double> factor_flops() const override {
    return cells_.factor_flops() + interface_->factor_flops();
  }
  Description describe() const override {
    return {"Static condensation", {in_role("Interface", *interface_)}};
  }

 private:
  const Space* space_;
  TrueCondensation cells_;
  std::optional<DirectSolver> interface_;
  mutable Vector condensed_;
};

}  // namespace

std::unique_ptr<Relaxation> make_direct(const RelaxationInput& input) {
  return std::make_unique<Direct>(input.problem, input.budget);
}

}  // namespace fdmstar
