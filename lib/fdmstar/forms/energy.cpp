#include "fdmstar/forms/energy.hpp"

#include <numeric>

#include "fdmstar/forms/field_gradient.hpp"
#include "fdmstar/forms/form_at_points.hpp"
#include "fdmstar/parallel/communicator.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/space/restriction.hpp"

namespace fdmstar {
namespace {

/// The integrand times the measure, at entry k of a plane of points.
template <int dim>
double energy_at(const Form& form, const BatchGeometry& geometry, const FormAtPoints& weights,
                 double* const* fields, Index k) {
  std::array<Point, dim> gradient{};
  double squares = 0;
  for (int c = 0; c < form.components(dim); ++c) {
    for (int i = 0; i < dim; ++i) {
      for (int a = 0; a < dim; ++a)
        gradient[c][i] += fields[c * dim + a][k] * geometry.inverse(a, i)[k];
    }
    squares +=
        fields[FieldGradient::first_value + c][k] * fields[FieldGradient::first_value + c][k];
  }
  double strain = 0;
  double divergence = 0;
  for (int i = 0; i < dim; ++i) {
    if (form.kind == Form::Kind::poisson) {
      strain += gradient[0][i] * gradient[0][i];
      continue;
    }
    divergence += gradient[i][i];
    for (int j = 0; j < dim; ++j)
      strain += (gradient[i][j] + gradient[j][i]) * (gradient[i][j] + gradient[j][i]) / 2;
  }
  return weights.mu[k] * strain + weights.lambda[k] * divergence * divergence +
         weights.reaction[k] * squares;
}

}  // namespace

double strain_energy(const Discretisation& problem, ConstSpan u) {
  const auto& [space, form, rule] = problem;
  const Restriction& restriction = space.restriction();
  const Batches& batches = space.batches();
  const FieldGradient gradient(space, rule.points, kernels::SweepPath::fastest);
  PerThread geometries(BatchGeometry(space.mesh(), {rule, rule, rule}, positions_for(form)));
  PerThread<FormAtPoints> weights;
  std::vector<double> by_cell(batches.count() * batches.lanes);
  const auto density = space.dim() == 2 ? energy_at<2> : energy_at<3>;
  restriction.for_each_batch({&restriction, u}, [&](Index batch) {
    double* tensors = thread_scratch(restriction.batch_size() + gradient.workspace_size());
    BatchGeometry& geometry = geometries.local();
    FormAtPoints& at_points = weights.local();
    restriction.gather(batch, u, tensors);
    geometry.load(batch);
    gradient.run<FieldGradient::Pass::evaluate>(
        tensors, tensors + restriction.batch_size(), [&](int plane, double* const* fields) {
          geometry.evaluate(plane);
          at_points.evaluate(problem.form, geometry);
          for (Index point = 0; point < geometry.plane_points(); ++point) {
            for (Index lane = 0; lane < batches.lanes; ++lane) {
              by_cell[batches.first(batch) + lane] +=
                  density(problem.form, geometry, at_points, fields, point * batches.lanes + lane);
            }
          }
        });
  });
  return Team::current().sum(
      std::accumulate(by_cell.begin(), by_cell.begin() + batches.cells, 0.0));
}

}  // namespace fdmstar
