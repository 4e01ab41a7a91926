#include "fdmstar/forms/cell_values.hpp"

#include <algorithm>

#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/space/restriction.hpp"

namespace fdmstar {

std::vector<double> contract_and_rotate(const Matrix& table, const std::vector<double>& tensor) {
  const Index lines = std::ssize(tensor) / table.cols();
  std::vector<double> result(lines * table.rows());
  for (int q = 0; q < table.rows(); ++q) {
    for (Index line = 0; line < lines; ++line) {
      double sum = 0;
      for (int j = 0; j < table.cols(); ++j) sum += table(q, j) * tensor[line * table.cols() + j];
      result[q * lines + line] = sum;
    }
  }
  return result;
}

std::vector<double> cell_coefficients(const Space& space, ConstSpan u,
                                      std::span<const Index> cells) {
  const Restriction& restriction = space.restriction();
  const Batches& batches = space.batches();
  const Index size = space.element().size();
  std::vector<double> coefficients(size * std::ssize(cells));
  restriction.for_each_batch({&restriction, u}, [&](Index batch) {
    const Index first = batches.first(batch);
    const Index begin = std::ranges::lower_bound(cells, first) - cells.begin();
    const Index end = std::ranges::lower_bound(cells, first + batches.lanes) - cells.begin();
    if (begin == end) return;
    double* tensors = thread_scratch(restriction.batch_size());
    restriction.gather(batch, u, tensors);
    for (Index k = begin; k < end; ++k) {
      for (Index local = 0; local < size; ++local)
        coefficients[k * size + local] = tensors[local * batches.lanes + cells[k] - first];
    }
  });
  return coefficients;
}

JetTable::JetTable(const Element& element, const ReferenceGrid& grid) : element_(element) {
  for (const Component& component : element.components) {
    auto& by_axis = tables_.emplace_back();
    for (int a = 0; a < element.dim; ++a)
      by_axis[a] = {component.basis(a).tabulate(grid[a]), component.basis(a).tabulate(grid[a], 1)};
  }
}

std::vector<Jet> JetTable::operator()(ConstSpan coefficients) const {
  std::vector<Jet> jets;
  for (int c = 0; c < element_.component_count(); ++c) {
    const Component& component = element_.components[c];
    const ConstSpan own = coefficients.subspan(component.offset, component.size());
    for (int along = -1; along < element_.dim; ++along) {
      std::vector<double> tensor(own.begin(), own.end());
      for (int a = 0; a < element_.dim; ++a)
        tensor = contract_and_rotate(tables_[c][a][a == along ? 1 : 0], tensor);
      jets.resize(tensor.size());
      for (std::size_t q = 0; q < tensor.size(); ++q)
        (along < 0 ? jets[q].value[c] : jets[q].slopes[c][along]) = tensor[q];
    }
  }
  return jets;
}

}  // namespace fdmstar
