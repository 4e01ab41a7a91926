#pragma once

#include <memory>
#include <vector>

#include "fdmstar/forms/form.hpp"
#include "fdmstar/forms/penalty.hpp"
#include "fdmstar/kernels/contract.hpp"

namespace fdmstar {

/// A cell operator plus the symmetric interior penalty terms
///
///     tau [v] [u] - [v] {F(u)} - {F(v)} [u],    F(u) = mu n . grad u,
///
/// for each component, on the facets across which it is broken. One pass leaves every cell's
/// values and fluxes on its facets; a second reads both sides and integrates.
class InteriorPenalty final : public LinearOperator {
 public:
  InteriorPenalty(const Discretisation& problem, std::unique_ptr<LinearOperator> cells);

  Index size() const override { return space_->size(); }
  void apply(ConstSpan x, Span y) const override;
  Work work() const override;
  Description describe() const override;

 private:
  /// One component on the two facets normal to one axis.
  struct Trace {
    Index offset;  // of the component in a batch's tensors
    int axis;
    /// The axes whose derivatives enter the flux.
    std::vector<int> flux_axes;
    /// To the values, then to each of those derivatives; and the transposes.
    std::vector<kernels::TensorProduct> evaluate;
    std::vector<kernels::TensorProduct> integrate;
  };

  void add_trace(const Component& component, int axis, const Rule& rule);
  void index_points(const Rule& rule);
  void store_metrics(const Rule& rule, double mu);
  void evaluate_traces(Index batch, ConstSpan x) const;
  void combine_sides(Index batch, Index trace, double* value_tests, double* flux_tests) const;
  double* integrate_traces(Index batch) const;

  /// Row `axis` of the metric, signed as the outward normal.
  Index metric_at(Index batch, int axis, int b) const {
    return ((batch * space_->dim() + axis) * space_->dim() + b) * pair_size_;
  }
  /// The values, followed by the outward fluxes.
  double* stored(Index batch, Index trace) const {
    return stored_.data() + (batch * std::ssize(traces_) + trace) * 2 * pair_size_;
  }

  const Space* space_;
  const Restriction* restriction_;
  std::unique_ptr<LinearOperator> cells_;
  std::vector<double> penalties_;
  std::vector<Trace> traces_;
  Index pair_size_ = 0;  // the doubles at the points of two opposite facets of a batch
  Index workspace_ = 0;
  /// By facet, orientation and point of the facet's entity: where that point lies in a pair.
  std::vector<std::vector<Index>> positions_;
  std::vector<double> weights_;
  Buffer metrics_;
  mutable Buffer stored_;
};

}  // namespace fdmstar
