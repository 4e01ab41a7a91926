#pragma once

#include "fdmstar/problem/materials/material.hpp"

namespace fdmstar {

/// The cells of a base mesh, sorted by their coefficients. Where those are functions of the
/// position, cells whose values lie between the same powers of 2 count as one material.
class Materials {
 public:
  Materials(const Mesh& base, const Material& material);

  Index count() const { return std::ssize(examples_); }
  Index of(Index base_cell) const { return of_cell_.empty() ? 0 : of_cell_[base_cell]; }

  /// A material's first cell.
  struct Example {
    std::int64_t label;
    double mu;
    double lambda;
    double reaction;
  };
  const Example& example(Index material) const { return examples_[material]; }

 private:
  std::vector<std::int32_t> of_cell_;
  std::vector<Example> examples_;
};

}  // namespace fdmstar
