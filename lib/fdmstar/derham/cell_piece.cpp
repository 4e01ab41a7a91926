#include "fdmstar/derham/cell_piece.hpp"

#include <algorithm>

namespace fdmstar {
namespace {

/// The entries of a sparse row.
using Combination = std::vector<std::pair<std::int32_t, double>>;

/// Calls visit(position, entry) along the row for `at` of a matrix that acts on one axis.
template <class Visit>
void along_row(const kernels::LineMatrix& matrix, int axis, Shape at, Visit visit) {
  const int row = at[axis];
  for (int k = matrix.offsets[row]; k < matrix.offsets[row + 1]; ++k) {
    at[axis] = matrix.columns[k];
    visit(at, matrix.values.data<double>()[k]);
  }
}

/// The rows of G and of G d, on the columns of a piece.
class OrthonormalRows {
 public:
  OrthonormalRows(const AuxiliaryOperator& auxiliary, std::span<const std::int32_t> locals)
      : form_(&auxiliary.space().element()),
        derivative_(&auxiliary.derivative()),
        to_orthonormal_(to_orthonormal(form_->degree())),
        column_of_(form_->size(), -1) {
    for (std::int32_t column = 0; column < std::ssize(locals); ++column)
      column_of_[locals[column]] = column;
    for (const auto& term : derivative_->terms()) slopes_.emplace_back(term.matrix);
  }

  /// Calls visit(row) in the order of the diagonals.
  template <class Visit>
  void for_each(Visit visit) {
    for (const bool derived : {false, true}) {
      const Element& form = derived ? derivative_->range() : *form_;
      for (int c = 0; c < form.component_count(); ++c) {
        for (int k = 0; k < form.components[c].size(); ++k) {
          row_.clear();
          expand(derived, c, unflatten(k, form.components[c].shape), 0, 1);
          visit(row_);
        }
      }
    }
  }

 private:
  /// Applies G1 along the continuous axes from `axis` on, and then d if the row is `derived`.
  void expand(bool derived, int c, const Shape& at, int axis, double factor) {
    const Component& component = (derived ? derivative_->range() : *form_).components[c];
    while (axis < form_->dim &&
           (!component.factors[axis].continuous || at[axis] % form_->degree() != 0))
      ++axis;
    if (axis < form_->dim) {
      return along_row(to_orthonormal_, axis, at, [&](const Shape& next, double entry) {
        expand(derived, c, next, axis + 1, factor * entry);
      });
    }
    if (!derived) return add(c, at, factor);
    for (std::size_t t = 0; t < slopes_.size(); ++t) {
      const auto& term = derivative_->terms()[t];
      if (term.to != c) continue;
      along_row(slopes_[t], term.axis, at,
                [&](const Shape& next, double entry) { add(term.from, next, factor * entry); });
    }
  }

  void add(int c, const Shape& at, double entry) {
    const Component& component = form_->components[c];
    const std::int32_t column = column_of_[component.offset + flatten(at, component.shape)];
    if (column >= 0) row_.emplace_back(column, entry);
  }

  const Element* form_;
  const CellDerivative* derivative_;
  kernels::LineMatrix to_orthonormal_;
  std::vector<kernels::LineMatrix> slopes_;
  std::vector<std::int32_t> column_of_;
  Combination row_;
};

}  // namespace

CellPiece::CellPiece(const AuxiliaryOperator& auxiliary, std::span<const int> slots) {
  const Space& space = auxiliary.space();
  const auto take = [&](int slot) {
    for (int local = 0; local < space.element().size(); ++local) {
      if (space.slot(local) == slot) locals_.push_back(local);
    }
  };
  take(reference::interior_slot(space.dim()));
  const Index interior = std::ssize(locals_);
  std::ranges::for_each(slots, take);

  std::vector<SparseEntry> entries;
  std::int32_t source = 0;
  OrthonormalRows(auxiliary, locals_).for_each([&](const Combination& row) {
    for (const auto& [i, a] : row) {
      for (const auto& [j, b] : row) {
        if (i < j) continue;
        entries.push_back({j, i});
        terms_.push_back({0, source, a * b});
      }
    }
    ++source;
  });
  elimination_ = {kernels::with_fill(make_pattern(std::ssize(locals_), entries), interior),
                  interior};
  for (std::size_t k = 0; k < entries.size(); ++k)
    terms_[k].target = narrow(pattern().position(entries[k]));
}

void CellPiece::factorise(double* diagonals, double* values) const {
  std::fill_n(values, pattern().entries() * kernels::lanes(), 0.0);
  kernels::add_terms(terms_, diagonals, values);
  kernels::eliminate_lanes(elimination_, least_exact_pivot, values, diagonals);
}

}  // namespace fdmstar
