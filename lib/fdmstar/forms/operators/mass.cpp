#include "fdmstar/forms/operators/mass.hpp"

#include "fdmstar/kernels/operators/pointwise.hpp"
#include "fdmstar/space/restriction.hpp"

namespace fdmstar {

MassMatrix::MassMatrix(const Space& test, const Space& trial, const Rule& rule)
    : test_(&test), trial_(&trial) {
  if (test.mesh().cartesian() && !test.element().form_degree) {
    for (int c = 0; c < test.element().component_count(); ++c) {
      std::array<Matrix, 3> factors;
      for (int a = 0; a < test.dim(); ++a)
        factors[a] = test.element().components[c].basis(a).integrate(
            0, trial.element().components[c].basis(a), 0);
      workspace_ =
          std::max(workspace_, evaluate_.emplace_back(test.dim(), factors).workspace_size());
    }
    return;
  }
  const Tabulation values(trial.element(), {rule, rule, rule},
                          [](const Matrix& table) { return table; });
  const Tabulation tests(test.element(), {rule, rule, rule}, transpose);
  evaluate_ = values.products;
  integrate_ = tests.products;
  if (test.element().form_degree) {
    form_metric_.emplace(test.mesh(), test.element(), rule, 1, FormMass::Method::stored);
  } else {
    measure_.emplace(test.mesh(), rule, 1);
  }
  workspace_ =
      (form_metric_ ? test.dim() : 1) * values.values + std::max(values.workspace, tests.workspace);
}

void MassMatrix::add_form(Index batch, const double* in, const double* weights, double* out,
                          double* workspace) const {
  const Index lanes = kernels::lanes();
  const Shape& shape = evaluate_[0].out_shape();
  const Index size = volume(shape) * lanes;
  double* room = workspace + test_->dim() * size;
  for (int c = 0; c < test_->dim(); ++c)
    evaluate_[c].apply(in + trial_->element().components[c].offset * lanes, workspace + c * size,
                       room);
  for (int k = 0; k < shape[2]; ++k) {
    double* plane = workspace + k * size / shape[2];
    form_metric_->weigh(batch, k, std::array{plane, plane + size, plane + 2 * size}.data());
  }
  for (int c = 0; c < test_->dim(); ++c)
    integrate_[c].apply(workspace + c * size, out + test_->element().components[c].offset * lanes,
                        room, weights);
}

void MassMatrix::add(double factor, ConstSpan u, Span b) const {
  const Restriction& from = trial_->restriction();
  const Restriction& to = test_->restriction();
  const Batches& batches = test_->batches();
  const auto kernel = [&](Index batch) {
    double* in = thread_scratch(from.batch_size() + to.batch_size() + workspace_);
    double* out = in + from.batch_size();
    double* values = out + to.batch_size();
    from.gather(batch, u, in);
    std::fill_n(out, to.batch_size(), 0.0);
    alignas(64) std::array<double, kernels::max_lanes> weights{};
    for (Index lane = 0; lane < batches.lanes; ++lane) {
      const Point half = !integrate_.empty()
                             ? Point{1, 1, 1}
                             : test_->mesh().half_lengths(batches.cell(batch, lane));
      weights[lane] = factor * half[0] * half[1] * half[2];
    }
    if (form_metric_) {
      add_form(batch, in, weights.data(), out, values);
      return out;
    }
    for (std::size_t c = 0; c < evaluate_.size(); ++c) {
      const double* coefficients = in + trial_->element().components[c].offset * batches.lanes;
      double* loads = out + test_->element().components[c].offset * batches.lanes;
      if (!measure_) {
        evaluate_[c].apply(coefficients, loads, values, weights.data());
        continue;
      }
      const Index points = volume(evaluate_[c].out_shape());
      double* workspace = values + points * batches.lanes;
      evaluate_[c].apply(coefficients, values, workspace);
      kernels::point_kernels(test_->dim())
          .of_doubles.multiply(points, measure_->plane(batch, 0), values, values);
      integrate_[c].apply(values, loads, workspace, weights.data());
    }
    return out;
  };
  to.accumulate({&from, u}, b.first(test_->size()), kernel, Restriction::Constrained::kept);
}

}  // namespace fdmstar
