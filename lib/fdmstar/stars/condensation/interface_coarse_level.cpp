#include "fdmstar/stars/condensation/interface_coarse_level.hpp"

#include <vector>

namespace fdmstar {
namespace {

/// The part of a corner's hat function that one shared coefficient of a cell holds.
struct HatEntry {
  int local;
  int coarse_local;
  double value;
};

/// By slot.
std::vector<std::vector<HatEntry>> hat_entries(const Space& fine, const Space& q1) {
  const int dim = fine.dim();
  const Component& first = fine.element().components[0];
  const Matrix hats = first.basis(0).expand(q1.element().components[0].basis(0));
  std::vector<std::vector<HatEntry>> entries(reference::slots(dim));
  for (int local = 0; local < fine.element().size(); ++local) {
    if (!fine.shared(local)) continue;
    const Shape modes = unflatten(local % first.size(), first.shape);
    const Shape digits = reference::digits(fine.slot(local));
    for (int corner = 0; corner < reference::corners(dim); ++corner) {
      double value = 1;
      for (int a = 0; a < dim; ++a) {
        const int end = corner >> a & 1;
        value *= digits[a] == 2 - 2 * end ? 0 : hats(modes[a], end);
      }
      if (value != 0)
        entries[fine.slot(local)].push_back({local, (local / first.size() << dim) + corner, value});
    }
  }
  return entries;
}

/// Its rows are the owned unknowns of the interface.
SparseMatrix interface_prolongation(const Space& fine, const Space& q1) {
  const auto by_slot = hat_entries(fine, q1);
  std::vector<SparseEntry> entries;
  std::vector<double> values;
  fine.mesh().topology().for_each_entity([&](Index cell, int slot) {
    if (cell >= fine.mesh().cells()) return;
    for (const auto& [local, coarse_local, value] : by_slot[slot]) {
      const Unknown row = fine.unknown(cell, local);
      const std::int32_t column = q1.unknown(cell, coarse_local).index;
      if (column >= q1.free_size() || fine.is_constrained(cell, local)) continue;
      entries.push_back({narrow(row.index - fine.interior_size()), column});
      values.push_back(row.sign * value);
    }
  });
  return make_matrix(fine.owned_size() - fine.interior_size(), entries, values);
}

}  // namespace

InterfaceCoarseLevel::InterfaceCoarseLevel(const Space& fine, const Space& q1,
                                           std::shared_ptr<const LinearOperator> solver)
    : first_(fine.interior_size()),
      solver_(std::move(solver)),
      prolongation_(interface_prolongation(fine, q1), q1.size(), q1.cell_halo()),
      coarse_b_(q1.size()),
      coarse_x_(q1.size()),
      correction_(fine.owned_size() - first_) {}

double InterfaceCoarseLevel::bytes(const Space& fine) {
  constexpr double bytes_per_entry = 2 * (sizeof(double) + sizeof(std::int32_t));  // P and P'
  return bytes_per_entry * static_cast<double>(reference::corners(fine.dim() - 1) *
                                               (fine.owned_size() - fine.interior_size()));
}

void InterfaceCoarseLevel::solve(ConstSpan r) const {
  prolongation_.apply_transpose(r.subspan(first_, correction_.size()), coarse_b_);
  solver_->apply(coarse_b_, coarse_x_);
}

void InterfaceCoarseLevel::add_to(Span x) const {
  prolongation_.apply(coarse_x_, correction_);
  axpby(1, correction_, 1, x.subspan(first_, correction_.size()));
}

}  // namespace fdmstar
