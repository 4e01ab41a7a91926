#pragma once

#include <vector>
#include "fdmstar/forms/form.hpp"
#include "fdmstar/parallel/memory_budget.hpp"
#include "fdmstar/stars/condensation/cell_complements.hpp"
#include "fdmstar/stars/patches/shared_sum.hpp"

namespace fdmstar {

/// Static condensation of the true operator on a continuous space, by a dense Cholesky
/// factorisation of each cell's interior I. G is the interface, and E = [-A_II^-1 A_IG; I].
class TrueCondensation final : public CellComplements {
 public:
  /// Throws MemoryLimitError or SolverError.
  TrueCondensation(const Discretisation& problem, MemoryBudget& budget);

  int blocks() const override { return 1; }
  std::vector<int> locals(int) const override { return {order_.begin() + interior_, order_.end()}; }
  const SparsePattern& pattern() const override { return pattern_; }
  /// The ghosts' are there only after `fetch_ghosts`, and none after `free_complements`.
  ConstSpan values(Index cell, int, Vector&) const override {
    return ConstSpan(complements_).subspan(cell * pattern_.entries(), pattern_.entries());
  }
  void fetch_ghosts();
  void free_complements() { complements_ = Vector(); }

  /// x_G = E' r, and x_I = L_II^-1 r_I.
  void eliminate(ConstSpan r, Span x) const;
  /// x = E x_G + A_II^-1 r_I, where x_I is as `eliminate` left it.
  void substitute(Span x) const;

  /// Of the two together.
  Work work() const;
  double factor_bytes() const {
    return sizeof(double) * static_cast<double>(cells_ * n_ * interior_);
  }
  double factor_flops() const;

 private:
  void list_unknowns();
  void condense(Span cell_matrix) const;
  void eliminate_cell(Index cell, Span x) const;
  void substitute_cell(Index cell, Span x) const;

  const Space* space_;
  Index cells_;
  /// The coefficients of one cell: all, those of its interior, and the others.
  Index n_, interior_, shared_;
  std::vector<int> order_;         // those coefficients, the interior first
  std::vector<Unknown> unknowns_;  // by cell, in that order
  Vector columns_;                 // by cell: those of the interior in its Cholesky factor
  SparsePattern pattern_;
  Vector complements_;
  SharedSum sum_;
};

}  // namespace fdmstar
