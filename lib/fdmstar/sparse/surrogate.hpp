#pragma once

#include <vector>

#include "fdmstar/operators/form.hpp"

namespace fdmstar {

/// The separable stand-in for a form: on each cell, and for each component alone,
/// the sum over the axes of mu_a (d_a v, d_a u) in reference coordinates. The coefficient mu_a is
/// the cell's mean of the true one. Broken spaces keep the true form's penalties.
class Surrogate {
 public:
  explicit Surrogate(const Discretisation& problem);

  const Space& space() const { return *space_; }
  const Point& mu(Index cell, int component) const {
    return mu_[cell * space_->element().component_count() + component];
  }
  double penalty(Index cell, int facet) const {
    return penalties_[cell * 2 * space_->dim() + facet];
  }

  /// Its cell integrals, matrix-free.
  std::unique_ptr<LinearOperator> make_operator() const;

 private:
  const Space* space_;
  std::vector<Point> mu_;
  std::vector<double> penalties_;
};

}  // namespace fdmstar
