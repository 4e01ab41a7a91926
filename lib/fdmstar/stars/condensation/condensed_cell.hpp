#pragma once

#include <vector>
#include "fdmstar/assembly/surrogate_cell.hpp"
#include "fdmstar/stars/condensation/cell_complements.hpp"
#include "fdmstar/stars/condensation/schur_complement.hpp"

namespace fdmstar {

/// Those of the surrogate in the FDM basis, with a sparse block for each component.
class CondensedCell final : public CellComplements {
 public:
  explicit CondensedCell(const Surrogate& surrogate);

  int blocks() const override { return surrogate_->space().element().component_count(); }
  std::vector<int> locals(int component) const override;
  const SparsePattern& pattern() const override { return schur_.pattern(); }
  ConstSpan values(Index cell, int component, Vector& room) const override;

 private:
  const Surrogate* surrogate_;
  Index interior_;
  std::vector<int> locals_;         // the interior first
  std::vector<CellEntry> entries_;  // in that numbering, and in the order of lower_
  SparsePattern lower_;
  SchurComplement schur_;
};

}  // namespace fdmstar
