#include "fdmstar/assembly/form_matrices.hpp"

#include "fdmstar/forms/geometry/piola.hpp"
#include "fdmstar/forms/operators/riesz_operator.hpp"
#include "fdmstar/mesh/cell_map.hpp"
#include "fdmstar/mesh/search/point_map.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

/// For the lowest-order elements, which have at most 12 functions.
using SmallMatrix = std::array<std::array<double, 12>, 12>;

std::vector<Point> lobatto_positions(const Space& space, Index cell) {
  const CellList& cells = space.mesh().list();
  const Matrix table = Basis::get(BasisKind::lobatto, cells.geometry_degree)
                           .tabulate(lobatto_rule(space.element().degree() + 1).points);
  return evaluate_map(cells.cell_nodes(cell), cells.dim, {&table, &table, &table});
}

Shape shifted_by(Shape at, int axes) {
  for (int a = 0; a < 3; ++a) at[a] += axes >> a & 1;
  return at;
}

/// The lowest-order element on one cell of the Lobatto grid, which is the unit cube in its own
/// coordinates.
class SubCell {
 public:
  SubCell(const Element& form, bool aligned)
      : forms_{similar_element(form, 1, BasisKind::lobatto),
               along_complex(similar_element(form, 1, BasisKind::lobatto), 1)},
        aligned_(aligned) {
    const CellDerivative derivative(forms_[0]);
    for (const auto& [from, to, axis, matrix] : derivative.terms()) {
      for (int corner = 0; corner < reference::corners(form.dim); ++corner) {
        if ((corner & forms_[0].components[from].differentials) != 0) continue;
        incidences_.push_back({local_at(1, to, corner), local_at(0, from, corner),
                               std::round(matrix(0, corner >> axis & 1))});
      }
    }
  }

  const Element& element() const { return forms_[0]; }

  SmallMatrix matrix(const std::array<Point, 8>& corners, const Form& form, Index base_cell) const {
    const int dim = forms_[0].dim;
    std::array<SmallMatrix, 2> masses{};
    for (int corner = 0; corner < reference::corners(dim); ++corner) {
      MapAtPoint map{{}, corners[corner], {{{}, {}, {0, 0, 1}}}};
      for (int a = 0; a < dim; ++a) {
        map.tangents[a] = corners[corner | 1 << a] - corners[corner & ~(1 << a)];
        // The coefficients come from inside the element, because they may jump at its vertices.
        map.position = map.position + ((corner >> a & 1) != 0 ? -0.25 : 0.25) * map.tangents[a];
      }
      const double measure =
          std::abs(inner(map.tangents[0], cross(map.tangents[1], map.tangents[2]))) /
          reference::corners(dim);
      const Tensor gradients = map.gradients();
      for (int k = 0; k < 2; ++k) {
        const Tensor rows = piola_rows(forms_[k], gradients);
        const double weight = measure * (k == 0 ? form.reaction : form.mu)(map.position, base_cell);
        for (int a = 0; a < forms_[k].component_count(); ++a) {
          for (int b = 0; b < forms_[k].component_count(); ++b) {
            if (a == b || !aligned_)
              masses[k][local_at(k, a, corner)][local_at(k, b, corner)] +=
                  weight * inner(rows[a], rows[b]);
          }
        }
      }
    }
    SmallMatrix weighted{};
    for (const auto& [row, column, sign] : incidences_) {
      for (int k = 0; k < forms_[1].size(); ++k) weighted[k][column] += sign * masses[1][k][row];
    }
    for (const auto& [row, column, sign] : incidences_) {
      for (int k = 0; k < forms_[0].size(); ++k) masses[0][column][k] += sign * weighted[row][k];
    }
    return masses[0];
  }

 private:
  /// The one function of a component that does not vanish at a corner.
  int local_at(int k, int c, int corner) const {
    const Component& component = forms_[k].components[c];
    return component.offset +
           flatten(shifted_by({}, corner & ~component.differentials), component.shape);
  }

  std::array<Element, 2> forms_;
  bool aligned_;
  /// The entries of d.
  std::vector<std::tuple<int, int, double>> incidences_;
};

/// Entries in any order, of which the zeros are left out.
struct FormEntries {
  FormEntries(Index count, MemoryBudget& budget) {
    budget.reserve(assembly_bytes_per_entry * static_cast<double>(count));
    entries.resize(count);
    values.resize(count);
  }

  void set(Index k, const Space& space, Unknown row, Unknown column, double value) {
    entries[k] = {value == 0 ? narrow(space.free_size()) : row.index, column.index};
    values[k] = row.sign * column.sign * value;
  }
  SparseMatrix finish(const Space& space) {
    return make_free_matrix(space.size(), space.free_size(), entries, values);
  }

  std::vector<SparseEntry> entries;
  Buffer values;
};

/// Calls visit(cell, component, position, unknown) once for each free unknown that this process
/// owns, cell by cell.
template <class Visit>
void for_each_owned(const Space& space, Visit visit) {
  std::vector<bool> seen(space.owned_size());
  for (Index cell = 0; cell < space.mesh().cells(); ++cell) {
    for (const Component& component : space.element().components) {
      for (int k = 0; k < component.size(); ++k) {
        const Unknown unknown = space.unknown(cell, component.offset + k);
        if (unknown.index >= space.owned_size() || seen[unknown.index]) continue;
        seen[unknown.index] = true;
        visit(cell, component, unflatten(k, component.shape), unknown);
      }
    }
  }
}

}  // namespace

SparseMatrix assemble_lowest_order_form(const Discretisation& problem, MemoryBudget& budget) {
  const Space& space = problem.space;
  const RieszOperator cells({space, problem.form, problem.rule});
  const Batches& batches = space.batches();
  const int n = space.element().size();
  FormEntries matrix(batches.cells * n * n, budget);
  parallel_each(batches.count(), 4, [&](Index batch) {
    double* tensors = thread_scratch(n * batches.lanes + cells.workspace_size());
    for (int column = 0; column < n; ++column) {
      std::fill_n(tensors, n * batches.lanes, 0.0);
      std::fill_n(tensors + column * batches.lanes, batches.lanes, 1.0);
      cells.apply_to_batch(batch, tensors, tensors + n * batches.lanes);
      for (Index lane = 0; lane < batches.filled(batch); ++lane) {
        const Index cell = batches.cell(batch, lane);
        for (int row = 0; row < n; ++row)
          matrix.set((cell * n + column) * n + row, space, space.unknown(cell, row),
                     space.unknown(cell, column), tensors[row * batches.lanes + lane]);
      }
    }
  });
  return matrix.finish(space);
}

SparseMatrix assemble_low_order_form(const Space& space, const Form& form, MemoryBudget& budget) {
  const Element& element = space.element();
  const SubCell sub_cell(element, space.mesh().cartesian());
  const int n = sub_cell.element().size();
  const Shape grid = cube(element.degree(), element.dim);
  FormEntries matrix(space.mesh().cells() * volume(grid) * n * n, budget);
  const auto add_cell = [&](Index cell) {
    const std::vector<Point> positions = lobatto_positions(space, cell);
    Index next = cell * volume(grid) * n * n;
    std::vector<Unknown> unknowns;
    for (int k = 0; k < volume(grid); ++k) {
      const Shape at = unflatten(k, grid);
      std::array<Point, 8> corners{};
      for (int corner = 0; corner < reference::corners(element.dim); ++corner)
        corners[corner] =
            positions[flatten(shifted_by(at, corner), cube(element.degree() + 1, element.dim))];
      unknowns.clear();
      for (const Component& component : element.components) {
        for (int corner = 0; corner < reference::corners(element.dim); ++corner) {
          if ((corner & component.differentials) == 0)
            unknowns.push_back(space.unknown(
                cell, component.offset + flatten(shifted_by(at, corner), component.shape)));
        }
      }
      const SmallMatrix values =
          sub_cell.matrix(corners, form, space.mesh().list().origin(cell).cell);
      for (int e = 0; e < n * n; ++e)
        matrix.set(next++, space, unknowns[e / n], unknowns[e % n], values[e / n][e % n]);
    }
  };
  with_array_calls([&] { parallel_for(space.mesh().cells(), add_cell); });
  return matrix.finish(space);
}

SparseMatrix incidence_matrix(const Space& from, const Space& to) {
  std::vector<SparseEntry> entries;
  std::vector<double> values;
  for_each_owned(to, [&](Index cell, const Component& component, const Shape& at, Unknown row) {
    for (int a = 0; a < to.dim(); ++a) {
      if (component.factors[a].continuous) continue;
      const Component& source = from.element().with_differentials(component.differentials ^ 1 << a);
      for (const int end : {0, 1}) {
        const Unknown column =
            from.unknown(cell, source.offset + flatten(shifted_by(at, end << a), source.shape));
        if (column.index >= from.free_size()) continue;
        entries.push_back({row.index, column.index});
        values.push_back(row.sign * column.sign * (2 * end - 1) *
                         derivative_sign(source.differentials, a));
      }
    }
  });
  return make_matrix(to.size(), entries, values);
}

std::vector<SparseMatrix> nodal_interpolations(const Space& nodes, const Space& to) {
  const Shape& grid = nodes.element().components[0].shape;
  std::vector<SparseEntry> entries;
  std::array<std::vector<double>, 3> values;
  std::vector<Point> positions;
  Index cell_at_hand = -1;
  for_each_owned(to, [&](Index cell, const Component& component, const Shape& at, Unknown row) {
    if (std::exchange(cell_at_hand, cell) != cell) positions = lobatto_positions(to, cell);
    std::array<int, 4> corners{};
    int count = 0;
    for (int axes = 0; axes < reference::corners(to.dim()); ++axes) {
      if ((axes & ~component.differentials) == 0)
        corners[count++] = flatten(shifted_by(at, axes), grid);
    }
    const auto between = [&](int i, int j) {
      return positions[corners[j]] - positions[corners[i]];
    };
    const Point measure = count == 2 ? between(0, 1) : 0.5 * cross(between(0, 3), between(1, 2));
    for (int k = 0; k < count; ++k) {
      const std::int32_t column = nodes.unknown(cell, corners[k]).index;
      if (column >= nodes.free_size()) continue;
      entries.push_back({row.index, column});
      for (int i = 0; i < to.dim(); ++i) values[i].push_back(row.sign * measure[i] / count);
    }
  });
  std::vector<SparseMatrix> matrices(to.dim());
  for (int i = 0; i < to.dim(); ++i) matrices[i] = make_matrix(to.size(), entries, values[i]);
  return matrices;
}

}  // namespace fdmstar
