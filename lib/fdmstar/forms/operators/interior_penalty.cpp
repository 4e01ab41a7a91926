#include "fdmstar/forms/operators/interior_penalty.hpp"

#include <algorithm>
#include <utility>

#include "fdmstar/forms/geometry/batch_geometry.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/space/restriction.hpp"

namespace fdmstar {

InteriorPenalty::InteriorPenalty(const Discretisation& problem,
                                 std::unique_ptr<LinearOperator> cells)
    : space_(&problem.space),
      restriction_(&space_->restriction()),
      cells_(std::move(cells)),
      penalties_(facet_penalties(problem)) {
  const Element& element = space_->element();
  const Rule rule = problem.separable() ? gauss_rule(element.degree() + 1) : problem.rule;
  pair_size_ = 2 * space_->batches().lanes * power(rule.size(), element.dim - 1);
  for (const Component& component : element.components) {
    for (int axis = 0; axis < element.dim; ++axis) {
      if (!component.factors[axis].continuous) add_trace(component, axis, rule);
    }
  }
  index_points(rule);
  store_metrics(rule, problem.form.mu({}, 0));
  stored_.resize(space_->batches().count() * std::ssize(traces_) * 2 * pair_size_);
}

void InteriorPenalty::add_trace(const Component& component, int axis, const Rule& rule) {
  const int dim = space_->dim();
  const TensorRule points = facet_rule(rule, axis);
  Trace trace{component.offset * space_->batches().lanes, axis, {}, {}, {}};
  for (int derivative = -1; derivative < dim; ++derivative) {
    if (derivative >= 0 && derivative != axis && space_->mesh().cartesian()) continue;
    if (derivative >= 0) trace.flux_axes.push_back(derivative);
    std::array<Matrix, 3> forth;
    std::array<Matrix, 3> back;
    for (int a = 0; a < dim; ++a) {
      forth[a] = component.basis(a).tabulate(points[a].points, a == derivative ? 1 : 0);
      back[a] = transpose(forth[a]);
    }
    workspace_ = std::max({workspace_, trace.evaluate.emplace_back(dim, forth).workspace_size(),
                           trace.integrate.emplace_back(dim, back).workspace_size()});
  }
  traces_.push_back(std::move(trace));
}

void InteriorPenalty::index_points(const Rule& rule) {
  const int dim = space_->dim();
  const int q = rule.size();
  const Shape on_facet{q, dim == 3 ? q : 1, 1};
  for (int point = 0; point < volume(on_facet); ++point) {
    weights_.push_back(rule.weights[point % q] * (dim == 3 ? rule.weights[point / q] : 1));
  }
  for (int facet = 0; facet < 2 * dim; ++facet) {
    const int axis = facet / 2;
    Shape pair = cube(q, dim);
    pair[axis] = 2;
    for (std::uint8_t code = 0; code < Orientation::count; ++code) {
      const Orientation seen{code};
      std::vector<Index>& positions = positions_.emplace_back();
      for (int point = 0; point < volume(on_facet); ++point) {
        Shape along = unflatten(point, on_facet);
        for (int k = 0; k < 2; ++k)
          along[k] = seen.reversed(k) ? on_facet[k] - 1 - along[k] : along[k];
        if (seen.transposed()) std::swap(along[0], along[1]);
        Shape at{};
        for (int a = 0, k = 0; a < 3; ++a) at[a] = a == axis ? facet % 2 : along[k++];
        positions.push_back(flatten(at, pair) * space_->batches().lanes);
      }
    }
  }
}

void InteriorPenalty::store_metrics(const Rule& rule, double mu) {
  const int dim = space_->dim();
  const Index lanes = space_->batches().lanes;
  metrics_.resize(metric_at(space_->batches().count(), 0, 0));
  for (int axis = 0; axis < dim; ++axis) {
    const Index side_stride = power(rule.size(), axis) * lanes;
    const auto write = [&](const BatchGeometry& geometry, Index batch, int plane) {
      for (int b = 0; b < dim; ++b) {
        const Index first = plane * geometry.size();
        double* row = metrics_.data() + metric_at(batch, axis, b);
        geometry.write_metric(axis, b, row + first, lanes);
        for (Index k = first; k < first + geometry.size(); ++k)
          row[k] *= k / side_stride % 2 == 0 ? -mu : mu;
      }
    };
    for_each_plane(space_->mesh(), facet_rule(rule, axis), BatchGeometry::Positions::without,
                   write);
  }
}

void InteriorPenalty::evaluate_traces(Index batch, ConstSpan x) const {
  double* tensors = thread_scratch(restriction_->batch_size() + pair_size_ + workspace_);
  double* derivative = tensors + restriction_->batch_size();
  double* workspace = derivative + pair_size_;
  restriction_->gather(batch, x, tensors);
  for (Index t = 0; t < std::ssize(traces_); ++t) {
    const Trace& trace = traces_[t];
    double* flux = stored(batch, t) + pair_size_;
    trace.evaluate[0].apply(tensors + trace.offset, stored(batch, t), workspace);
    std::fill_n(flux, pair_size_, 0.0);
    for (Index d = 0; d < std::ssize(trace.flux_axes); ++d) {
      trace.evaluate[d + 1].apply(tensors + trace.offset, derivative, workspace);
      const double* metric = &metrics_[metric_at(batch, trace.axis, trace.flux_axes[d])];
      for (Index k = 0; k < pair_size_; ++k) flux[k] += metric[k] * derivative[k];
    }
  }
}

void InteriorPenalty::combine_sides(Index batch, Index trace, double* value_tests,
                                    double* flux_tests) const {
  const Topology& topology = space_->mesh().topology();
  const Batches& batches = space_->batches();
  const int axis = traces_[trace].axis;
  const auto positions_of = [&](Index cell, int facet) {
    const Orientation seen =
        topology.orientation(cell, reference::facet_slot(topology.dim(), facet));
    return positions_[facet * Orientation::count + seen.code].data();
  };
  for (Index lane = 0; lane < batches.lanes; ++lane) {
    const Index cell = batches.cell(batch, lane);
    for (const int facet : {2 * axis, 2 * axis + 1}) {
      const double weight = average_weight(*space_, cell, facet);
      const double penalty = penalties_[cell * 2 * topology.dim() + facet];
      const CellFacet other = topology.neighbour(cell, facet);
      const double* own = stored(batch, trace) + lane;
      const Index* here = positions_of(cell, facet);
      // DQ_p has one trace per axis, and Raviart-Thomas cells all have the same axes.
      const double* across =
          other.exists() ? stored(other.cell / batches.lanes, trace - axis + other.facet / 2) +
                               other.cell % batches.lanes
                         : nullptr;
      const Index* there = other.exists() ? positions_of(other.cell, other.facet) : nullptr;
      for (Index point = 0; point < std::ssize(weights_); ++point) {
        double jump = own[here[point]];
        double flux = own[pair_size_ + here[point]];
        if (across != nullptr) {
          jump -= across[there[point]];
          flux -= across[pair_size_ + there[point]];
        }
        value_tests[here[point] + lane] = penalty * weights_[point] * jump - weight * flux;
        flux_tests[here[point] + lane] = -weight * jump;
      }
    }
  }
}

double* InteriorPenalty::integrate_traces(Index batch) const {
  double* tensors = thread_scratch(restriction_->batch_size() + 2 * pair_size_ + workspace_);
  double* tests = tensors + restriction_->batch_size();
  double* flux_tests = tests + pair_size_;
  double* workspace = flux_tests + pair_size_;
  std::fill_n(tensors, restriction_->batch_size(), 0.0);
  for (Index t = 0; t < std::ssize(traces_); ++t) {
    const Trace& trace = traces_[t];
    combine_sides(batch, t, tests, flux_tests);
    trace.integrate[0].add(tests, tensors + trace.offset, workspace);
    for (Index d = 0; d < std::ssize(trace.flux_axes); ++d) {
      const double* metric = &metrics_[metric_at(batch, trace.axis, trace.flux_axes[d])];
      for (Index k = 0; k < pair_size_; ++k) tests[k] = metric[k] * flux_tests[k];
      trace.integrate[d + 1].add(tests, tensors + trace.offset, workspace);
    }
  }
  return tensors;
}

void InteriorPenalty::apply(ConstSpan x, Span y) const {
  cells_->apply(x, y);
  parallel_for(space_->batches().count(), [&](Index batch) { evaluate_traces(batch, x); });
  restriction_->accumulate({}, y, [&](Index batch) { return integrate_traces(batch); });
}

Work InteriorPenalty::work() const {
  const Index points = 2 * std::ssize(weights_);
  Work cell;
  for (const Trace& trace : traces_) {
    const auto terms = static_cast<double>(trace.flux_axes.size());
    cell = cell + vector_work(points, 7 + 3 * terms, 6 + 2 * terms);
    for (const auto& product : trace.evaluate) cell.flops += product.flops();
    for (const auto& product : trace.integrate) cell.flops += product.flops(true);
  }
  return cells_->work() + restriction_->gather_work() + restriction_->assemble_work() +
         vector_work(space_->interior_size(), 1, 1) +
         static_cast<double>(space_->mesh().cells()) * cell;
}

Description InteriorPenalty::describe() const {
  return {cells_->describe().label + ", with interior penalty"};
}

}  // namespace fdmstar
