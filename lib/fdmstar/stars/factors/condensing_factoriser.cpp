#include "fdmstar/stars/factors/condensing_factoriser.hpp"

#include <cmath>
#include <utility>

namespace fdmstar {

CondensingFactoriser::CondensingFactoriser(const Surrogate& surrogate, const Star& star,
                                           StarPart part)
    : surrogate_(&surrogate),
      matrix_(surrogate, star),
      schur_(matrix_.pattern(), matrix_.unknowns().interior_size()),
      kept_interior_(part == StarPart::whole ? matrix_.unknowns().interior_size() : 0) {
  const StarUnknowns& unknowns = matrix_.unknowns();
  modes_.assign(unknowns.modes().begin(), unknowns.modes().begin() + kept_interior_);
  if (schur_.pattern().lines() > 0) {
    interface_.emplace(schur_.pattern(), unknowns.separator_ends());
    for (const Index k : interface_->permutation())
      modes_.push_back(unknowns.modes()[unknowns.interior_size() + k]);
  }
  kernels::PanelPattern panels;
  panels.size = std::ssize(modes_);
  add_interior_panels(panels);
  if (interface_) add_interface_panels(panels);
  solver_ = panel_solver(std::move(panels));
}

void CondensingFactoriser::add_interior_panels(kernels::PanelPattern& panels) const {
  std::vector<Index> position(schur_.pattern().lines());
  for (Index k = 0; k < std::ssize(position); ++k) position[interface_->permutation()[k]] = k;
  for (Index column = 0; column < kept_interior_; ++column) {
    const auto rows = matrix_.pattern().line(column).subspan(1);
    panels.panels.push_back(
        {narrow(column), 1, narrow(std::ssize(panels.rows)), narrow(std::ssize(rows))});
    for (const Index row : rows)
      panels.rows.push_back(narrow(kept_interior_ + position[row - kept_interior_]));
  }
}

void CondensingFactoriser::add_interface_panels(kernels::PanelPattern& panels) const {
  const kernels::PanelPattern& own = interface_->panels();
  for (kernels::Panel panel : own.panels) {
    panel.first_column += narrow(kept_interior_);
    panel.first_row += narrow(std::ssize(panels.rows));
    panels.panels.push_back(panel);
  }
  for (const Index row : own.rows) panels.rows.push_back(narrow(kept_interior_ + row));
}

void CondensingFactoriser::factorise(ConstSpan coefficients, double* values) const {
  const Vector matrix = matrix_.values(coefficients);
  const std::vector<Index>& offsets = matrix_.pattern().offsets;
  for (Index column = 0; column < kept_interior_; ++column) {
    const double reciprocal = 1 / std::sqrt(matrix[offsets[column]]);
    *values++ = reciprocal;
    for (Index k = offsets[column] + 1; k < offsets[column + 1]; ++k)
      *values++ = matrix[k] * reciprocal;
  }
  if (interface_) interface_->factorise(schur_.values(matrix), values);
}

double CondensingFactoriser::flops() const {
  return schur_.flops() + (interface_ ? interface_->flops() : 0);
}

double CondensingFactoriser::workspace_bytes() const {
  // CHOLMOD's factor and its largest update, and three copies of the matrix.
  const double matrices =
      3.0 * static_cast<double>(matrix_.pattern().entries() + schur_.pattern().entries());
  return sizeof(double) * (matrices + (interface_ ? 1.5 * interface_->stored_values() : 0));
}

}  // namespace fdmstar
