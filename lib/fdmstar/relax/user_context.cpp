#include <fmt/format.h>
#include <algorithm>
#include "fdmstar/assembly/global_matrices.hpp"
#include "fdmstar/forms/diagonal.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/relax/user_level.hpp"

namespace fdmstar {
namespace {

const SparseMatrix& assembled(RelaxationContext::Level& level, MatrixKind kind) {
  const std::scoped_lock lock(level.mutex);
  std::optional<SparseMatrix>& matrix = level.matrices[static_cast<int>(kind)];
  if (!matrix) {
    matrix =
        kind == MatrixKind::exact
            ? assemble_true(level.problem, *level.budget)
            : assemble_surrogate(Surrogate(level.problem, level.surrogate_kind), *level.budget);
  }
  return *matrix;
}

/// Whether the entity in a cell's slot touches one of its corners.
bool touches_corner(int slot, int corner, int dim) {
  for (int a = 0; a < dim; ++a) {
    const int far_end = (corner >> a & 1) != 0 ? 0 : 2;
    if (reference::digits(slot)[a] == far_end) return false;
  }
  return true;
}

}  // namespace

std::size_t RelaxationContext::size() const { return level_->problem.space.size(); }
std::size_t RelaxationContext::free_size() const { return level_->problem.space.free_size(); }
int RelaxationContext::dim() const { return level_->problem.space.dim(); }
int RelaxationContext::degree() const { return level_->problem.space.element().degree(); }
int RelaxationContext::components() const {
  return level_->problem.space.element().component_count();
}
std::size_t RelaxationContext::patch_count() const { return level_->vertices.size(); }

void RelaxationContext::apply_operator(std::span<const double> x, std::span<double> y) const {
  if (x.size() != size() || y.size() != size())
    throw InputError(fmt::format("apply_operator takes vectors of {} entries", size()));
  const std::scoped_lock lock(level_->mutex);
  if (!level_->matrix_free) {
    level_->matrix_free = make_operator(level_->problem);
    level_->in.resize(size());
    level_->out.resize(size());
  }
  copy(x.first(free_size()), Span(level_->in).first(free_size()));
  level_->matrix_free->apply(level_->in, level_->out);
  copy(level_->out, y);
}

std::vector<double> RelaxationContext::diagonal(MatrixKind kind) const {
  const std::scoped_lock lock(level_->mutex);
  const Vector entries =
      kind == MatrixKind::exact
          ? operator_diagonal(level_->problem)
          : surrogate_diagonal(Surrogate(level_->problem, level_->surrogate_kind));
  return {entries.begin(), entries.end()};
}

std::vector<std::size_t> RelaxationContext::patch_unknowns(std::size_t patch) const {
  if (patch >= patch_count())
    throw InputError(
        fmt::format("there is no patch {}, but only {} patches", patch, patch_count()));
  const Space& space = level_->problem.space;
  const Topology& topology = space.mesh().topology();
  const CellCorner first = level_->vertices[patch];
  std::vector<std::size_t> unknowns;
  for (const auto& [cell, corner] :
       topology.star(topology.entity(first.cell, reference::corner_slot(first.corner)))) {
    for (int local = 0; local < space.element().size(); ++local) {
      if (!touches_corner(space.slot(local), corner, space.dim())) continue;
      const Index index = space.unknown(cell, local).index;
      if (index < space.free_size()) unknowns.push_back(index);
    }
  }
  std::ranges::sort(unknowns);
  unknowns.erase(std::unique(unknowns.begin(), unknowns.end()), unknowns.end());
  return unknowns;
}

CompressedRows RelaxationContext::submatrix(MatrixKind kind,
                                            std::span<const std::size_t> unknowns) const {
  const bool ascending =
      std::ranges::adjacent_find(unknowns, std::greater_equal()) == unknowns.end();
  if (!ascending || (!unknowns.empty() && unknowns.back() >= free_size()))
    throw InputError("submatrix takes free unknowns in ascending order");
  const SparseMatrix& whole = assembled(*level_, kind);
  CompressedRows part;
  for (const std::size_t row : unknowns) {
    auto next = unknowns.begin();
    for (Index k = whole.pattern.offsets[row]; k < whole.pattern.offsets[row + 1]; ++k) {
      const std::size_t column = whole.pattern.indices[k];
      next = std::lower_bound(next, unknowns.end(), column);
      if (next == unknowns.end() || *next != column) continue;
      part.columns.push_back(next - unknowns.begin());
      part.values.push_back(whole.values[k]);
    }
    part.row_starts.push_back(part.columns.size());
  }
  return part;
}

void RelaxationContext::reserve_memory(double bytes) const {
  const std::scoped_lock lock(level_->mutex);
  level_->budget->reserve(bytes);
}

void RelaxationContext::parallel_for(std::size_t count,
                                     const std::function<void(std::size_t)>& body) {
  fdmstar::parallel_for(static_cast<Index>(count), body);
}

}  // namespace fdmstar
