#include <cmath>

#include "fdmstar/assembly/global_matrices.hpp"
#include "fdmstar/forms/operators/cartesian.hpp"
#include "fdmstar/forms/operators/quadrature_operator.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

Element cell_by_cell(Element element) {
  for (Component& component : element.components) {
    for (int a = 0; a < element.dim; ++a) component.factors[a].continuous = false;
  }
  return element;
}

}  // namespace

void for_each_cell_matrix(const Discretisation& problem, std::span<const int> order,
                          const std::function<void(Index, Span)>& visit) {
  const QuadratureOperator cells(problem);
  const Batches& batches = problem.space.batches();
  const Index n = std::ssize(order);
  const Index lanes = batches.lanes;
  PerThread<Vector> rooms;
  parallel_for(batches.count(), [&](Index batch) {
    Vector& matrices = rooms.local();
    matrices.resize(std::min(lanes, batches.cells) * n * n);
    double* tensors = thread_scratch(n * lanes + cells.workspace_size());
    for (Index column = 0; column < n; ++column) {
      std::fill_n(tensors, n * lanes, 0.0);
      std::fill_n(tensors + order[column] * lanes, lanes, 1.0);
      const double* product = cells.apply_to_batch(batch, tensors, tensors + n * lanes);
      for (Index lane = 0; lane < batches.filled(batch); ++lane) {
        double* entries = &matrices[(lane * n + column) * n];
        for (Index row = column; row < n; ++row) entries[row] = product[order[row] * lanes + lane];
      }
    }
    for (Index lane = 0; lane < batches.filled(batch); ++lane)
      visit(batches.cell(batch, lane), Span(matrices).subspan(lane * n * n, n * n));
  });
}

SparseMatrix assemble_true(const Discretisation& problem, MemoryBudget& budget) {
  const Space& space = problem.space;
  const Index cells = space.mesh().cells();
  const int n = space.element().size();
  // Where the surrogate is the operator, the FDM basis leaves a few entries in each row.
  constexpr double entries_per_sparse_row = 16;
  const bool sparse = problem.separable() && space.element().component_count() == 1 &&
                      space.element().components[0].basis(0).kind() == BasisKind::fdm;
  const double per_cell = sparse ? entries_per_sparse_row * n : std::pow(n, 2);
  budget.reserve(assembly_bytes_per_entry * per_cell * static_cast<double>(cells));

  const Space broken(space.mesh(), cell_by_cell(space.element()));
  const Discretisation on_cells{broken, problem.form, problem.rule};
  const std::unique_ptr<LinearOperator> cell_operator =
      sparse ? make_cartesian_operator(broken, problem.form)
             : std::make_unique<QuadratureOperator>(on_cells);
  std::vector<Unknown> global(broken.size());
  std::vector<std::int32_t> cell_of(broken.size());
  for (Index k = 0; k < cells * n; ++k) {
    const Index index = broken.unknown(k / n, static_cast<int>(k % n)).index;
    global[index] = space.unknown(k / n, static_cast<int>(k % n));
    cell_of[index] = narrow(k / n);
  }
  std::vector<SparseEntry> entries;
  std::vector<double> values;
  entries.reserve(static_cast<Index>(per_cell) * cells);
  values.reserve(entries.capacity());
  Vector x(broken.size());
  Vector y(broken.size());
  std::vector<Unknown> rows(cells);
  for (int local = 0; local < n; ++local) {
    for (Index cell = 0; cell < cells; ++cell) {
      if (local > 0) x[broken.unknown(cell, local - 1).index] = 0;
      x[broken.unknown(cell, local).index] = 1;
      rows[cell] = space.unknown(cell, local);
    }
    cell_operator->apply(x, y);
    // Only the zeros of the separable form are the same on every star.
    for (Index k = 0; k < broken.size(); ++k) {
      if (sparse && y[k] == 0) continue;
      entries.push_back({rows[cell_of[k]].index, global[k].index});
      values.push_back(rows[cell_of[k]].sign * global[k].sign * y[k]);
    }
  }
  return make_free_matrix(space.size(), space.free_size(), entries, values);
}

}  // namespace fdmstar
