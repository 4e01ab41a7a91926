#pragma once

#include <algorithm>

#include "fdmstar/forms/geometry/batch_geometry.hpp"
#include "fdmstar/space/element.hpp"

namespace fdmstar {

/// For each component, the Kronecker product of some function of its 1D tables of values.
struct Tabulation {
  Tabulation(const Element& element, const TensorRule& rule, Matrix (*transform)(const Matrix&)) {
    for (const Component& component : element.components) {
      std::array<Matrix, 3> factors;
      for (int a = 0; a < element.dim; ++a)
        factors[a] = transform(component.basis(a).tabulate(rule[a].points));
      products.emplace_back(element.dim, factors);
      workspace = std::max(workspace, products.back().workspace_size());
    }
    for (int a = 0; a < element.dim; ++a) values *= rule[a].size();
  }

  std::vector<kernels::TensorProduct> products;
  Index workspace = 0;
  Index values = kernels::lanes();  // the doubles of one component at the points of a batch
};

}  // namespace fdmstar
