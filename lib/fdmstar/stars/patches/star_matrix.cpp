#include "fdmstar/stars/patches/star_matrix.hpp"

#include <algorithm>
#include <map>

#include "fdmstar/forms/penalty.hpp"

namespace fdmstar {
namespace {

constexpr int facet_terms = 4;

int coefficients_per_member(const Space& space) {
  return space.dim() * (space.element().continuous() ? 1 : 1 + 2 * facet_terms);
}

struct Triplet {
  int row;
  int col;
  double value;
};
using Triplets = std::vector<Triplet>;

Triplets nonzeros(const Matrix& matrix) {
  Triplets triplets;
  for (int i = 0; i < matrix.rows(); ++i) {
    for (int j = 0; j < matrix.cols(); ++j) {
      if (matrix(i, j) != 0) triplets.push_back({i, j, matrix(i, j)});
    }
  }
  return triplets;
}

}  // namespace

std::vector<double> star_coefficients(const Surrogate& surrogate, const Star& star) {
  const Space& space = surrogate.space();
  const bool continuous = space.element().continuous();
  std::vector<double> values;
  values.reserve(star.cells.size() * coefficients_per_member(space));
  for (int member = 0; member < std::ssize(star.cells); ++member) {
    const auto& [cell, frame] = star.cells[member];
    const Point& mu = surrogate.mu(cell, star.component);
    const double scale = space.scale(star.component, cell);
    for (int a = 0; a < space.dim(); ++a) values.push_back(scale * scale * mu[frame.axes[a]]);
    if (!continuous) {
      for (int f = 0; f < 2 * space.dim(); ++f) {
        const int facet = frame.facet_to_cell(f);
        const CellFacet other = space.mesh().topology().neighbour(cell, facet);
        const double own = star.factor(space.element(), member, f / 2).continuous ? 0 : scale;
        const double across =
            f % 2 == 0 && other.exists() ? space.scale(star.component, other.cell) : 0;
        const double penalty = surrogate.penalty(cell, facet);
        const double flux = average_weight(space, cell, facet) * mu[facet / 2];
        // Both sides add the penalty between them, so each adds half.
        values.insert(values.end(), {own * own * penalty, own * own * flux,
                                     own * across * penalty / 2, own * across * flux});
      }
    }
  }
  if (surrogate.has_mass()) {
    for (std::size_t member = 0; member < star.cells.size(); ++member) {
      const Index cell = star.cells[member].cell;
      const double scale = space.scale(star.component, cell);
      values.push_back(scale * scale * surrogate.means(cell).mass);
    }
  }
  if (surrogate.has_robin()) {
    for (const auto& [cell, frame] : star.cells) {
      for (int a = 0; a < space.dim(); ++a)
        values.push_back(surrogate.robin(cell, frame.facet_to_cell(2 * a)));
    }
  }
  return values;
}

std::array<Matrix, 4> facet_matrices(const Basis& basis, int side) {
  const int n = basis.size();
  const int end = side * basis.degree();
  const double normal = 2.0 * side - 1;
  const Matrix slopes = basis.tabulate(std::array{normal}, 1);
  std::array terms{Matrix(n, n), Matrix(n, n), Matrix(n, n), Matrix(n, n)};
  terms[0](end, end) = 1;
  terms[2](end, 0) = -1;
  for (int i = 0; i < n; ++i) {
    terms[1](end, i) -= normal * slopes(0, i);
    terms[1](i, end) -= normal * slopes(0, i);
    terms[3](i, 0) = normal * slopes(0, i);
  }
  return terms;
}

LineMatrices exact_line_matrices(const Basis& basis) { return {basis.mass(), basis.stiffness()}; }

class StarMatrix::Builder {
 public:
  Builder(const Space& space, const Star& star, const StarUnknowns& unknowns,
          const LineMatrixSource& source, bool with_mass, bool with_robin)
      : space_(space), star_(star), unknowns_(unknowns) {
    for (int a = 0; a < space.dim(); ++a) {
      const Basis& basis = space.element().components[star.component].basis(a);
      if (lines_.contains(&basis)) continue;
      const LineMatrices line = source(basis);
      lines_[&basis] = {nonzeros(line.mass), nonzeros(line.stiffness)};
    }
    const int members = narrow(std::ssize(star.cells));
    for (int member = 0; member < members; ++member) {
      add_member(member);
      if (with_mass)
        add_block(member, {member}, 0, lines_.at(factor(member, 0).basis)[0],
                  members * coefficients_per_member(space) + member);
      const int first_robin = members * (coefficients_per_member(space) + (with_mass ? 1 : 0));
      for (int a = 0; with_robin && a < space.dim(); ++a)
        add_block(member, {member}, a, {{0, 0, 1}}, first_robin + member * space.dim() + a);
    }
  }

  std::vector<SparseEntry> entries;
  std::vector<Term> terms;

 private:
  /// The member that a block's columns belong to, and its axis for each axis of the rows' frame.
  struct Columns {
    int member;
    Shape axes{0, 1, 2};
  };

  const Factor& factor(int member, int axis) const {
    return star_.factor(space_.element(), member, axis);
  }

  void add_member(int member) {
    const int dim = space_.dim();
    const int first = member * coefficients_per_member(space_);
    for (int axis = 0; axis < dim; ++axis) {
      const Basis& basis = *factor(member, axis).basis;
      add_block(member, {member}, axis, lines_.at(&basis)[1], first + axis);
      if (!factor(member, axis).continuous) {
        for (int side = 0; side < 2; ++side) {
          const auto matrices = facet_matrices(basis, side);
          const int at = first + dim + facet_terms * (2 * axis + side);
          const Columns across = side == 0 ? neighbour(member, axis) : Columns{-1};
          for (int k = 0; k < facet_terms; ++k) {
            const Columns columns = k < 2 ? Columns{member} : across;
            if (columns.member >= 0)
              add_block(member, columns, axis, nonzeros(matrices[k]), at + k);
          }
        }
      }
    }
  }

  Columns neighbour(int member, int axis) const {
    Columns columns{star_.across(space_.mesh().topology(), member, axis)};
    if (columns.member < 0) return columns;
    const Frame continued = continued_frame(space_.mesh().topology(), star_.cells[member], axis);
    const Shape& listed = star_.cells[columns.member].frame.axes;
    for (int a = 0; a < 3; ++a) {
      columns.axes[a] = static_cast<int>(
          std::find(listed.begin(), listed.end(), continued.axes[a]) - listed.begin());
    }
    return columns;
  }

  /// Adds `along` on one axis times the mass matrix on the others. A block between two members
  /// stands for its transpose too.
  void add_block(int member, const Columns& columns, int axis, const Triplets& along,
                 int coefficient) {
    static const Triplets unit{{0, 0, 1}};
    std::array factors{&unit, &unit, &unit};
    for (int a = 0; a < space_.dim(); ++a) factors[a] = &lines_.at(factor(member, a).basis)[0];
    factors[axis] = &along;
    for (const Triplet& z : *factors[2]) {
      for (const Triplet& y : *factors[1]) {
        for (const Triplet& x : *factors[0]) {
          Shape modes{};
          modes[columns.axes[0]] = x.col;
          modes[columns.axes[1]] = y.col;
          modes[columns.axes[2]] = z.col;
          const Unknown row = unknowns_.find(member, {x.row, y.row, z.row});
          const Unknown col = unknowns_.find(columns.member, modes);
          if (row.index < 0 || col.index < 0 || (columns.member == member && row.index < col.index))
            continue;
          entries.push_back({std::min(row.index, col.index), std::max(row.index, col.index)});
          terms.push_back({0, coefficient, row.sign * col.sign * x.value * y.value * z.value});
        }
      }
    }
  }

  const Space& space_;
  const Star& star_;
  const StarUnknowns& unknowns_;
  std::map<const Basis*, std::array<Triplets, 2>> lines_;  // mass and stiffness
};

StarMatrix::StarMatrix(const Space& space, const Star& star, const LineMatrixSource& source,
                       StarUnknowns::Order order, bool with_mass, bool with_robin)
    : unknowns_(space, star, order) {
  Builder builder(space, star, unknowns_, source, with_mass, with_robin);
  pattern_ = make_pattern(unknowns_.size(), builder.entries);
  terms_ = std::move(builder.terms);
  terms_.shrink_to_fit();
  for (std::size_t k = 0; k < terms_.size(); ++k) {
    terms_[k].position = static_cast<std::int32_t>(pattern_.position(builder.entries[k]));
  }
}

Vector StarMatrix::values(ConstSpan coefficients) const {
  Vector result(pattern_.entries());
  for (const Term term : terms_)
    result[term.position] += coefficients[term.coefficient] * term.value;
  return result;
}

}  // namespace fdmstar
