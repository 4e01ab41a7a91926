#include "fdmstar/forms/operators/general_operator.hpp"

#include <numeric>
#include "fdmstar/forms/form_at_points.hpp"

#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/space/restriction.hpp"

namespace fdmstar {
namespace {

/// A thread's geometry and coefficients on one plane of a batch.
struct Plane {
  explicit Plane(const Discretisation& problem)
      : dim(problem.space.dim()),
        geometry(problem.space.mesh(), {problem.rule, problem.rule, problem.rule},
                 needs_of(problem.form)),
        strain(geometry.size()) {}

  void evaluate(const Form& form, int plane) {
    geometry.evaluate(plane);
    coefficients.evaluate(form, geometry);
  }

  /// Sets `strain` to a square's D u. `fields` are as FieldGradient gives them.
  void take(const Square& square, double* const* fields) {
    const Index size = geometry.size();
    std::fill_n(strain.begin(), size, 0.0);
    for (const auto [c, i] : square.sum) {
      if (i < 0) std::copy_n(fields[FieldGradient::first_value + c], size, strain.begin());
      if (i >= 0) {
        for (int a = 0; a < dim; ++a) {
          const double* slope = fields[c * dim + a];
          const double* inverse = geometry.inverse(a, i);
          for (Index k = 0; k < size; ++k) strain[k] += slope[k] * inverse[k];
        }
      }
    }
  }

  /// Adds D' (C strain) to `fluxes`, which has one array per reference derivative.
  void spread(const Square& square, double* fluxes) const {
    const Index size = geometry.size();
    const double* weight = coefficients.coefficient(square.coefficient);
    for (const auto [c, i] : square.sum) {
      for (int a = 0; a < dim; ++a) {
        double* flux = fluxes + (c * dim + a) * size;
        const double* inverse = geometry.inverse(a, i);
        for (Index k = 0; k < size; ++k)
          flux[k] += square.factor * weight[k] * strain[k] * inverse[k];
      }
    }
  }

  int dim;
  BatchGeometry geometry;
  FormAtPoints coefficients;
  Vector strain;
};

}  // namespace

GeneralOperator::GeneralOperator(const Discretisation& problem)
    : problem_(problem),
      squares_(problem.form.squares(problem.space.dim())),
      gradient_(problem.space, problem.rule.points, kernels::SweepPath::fastest),
      robin_(problem) {}

void GeneralOperator::apply(ConstSpan x, Span y) const {
  const Space& space = problem_.space;
  const Restriction& restriction = space.restriction();
  const Index derivatives = Index{space.element().component_count()} * space.dim();
  const Index at_points = power(problem_.rule.size(), space.dim()) * space.batches().lanes;
  PerThread planes{Plane(problem_)};
  restriction.assemble({&restriction, x}, y, [&](Index batch) {
    Plane& plane = planes.local();
    const Index size = plane.geometry.size();
    double* tensors = thread_scratch(restriction.batch_size() + at_points + derivatives * size +
                                     robin_.room_size() + gradient_.workspace_size());
    double* on_facets = tensors + restriction.batch_size();
    double* mass = on_facets + robin_.room_size();  // all components have the same
    double* fluxes = mass + at_points;
    restriction.gather(batch, x, tensors);
    robin_.multiply(batch, tensors, on_facets);
    plane.geometry.load(batch);
    const auto at_plane = [&](int k, double* const* fields) {
      plane.evaluate(problem_.form, k);
      std::fill_n(fluxes, derivatives * size, 0.0);
      std::fill_n(mass + k * size, size, 0.0);
      for (const Square& square : squares_) {
        if (square.sum[0].is_value()) {
          const double* weight = plane.coefficients.coefficient(square.coefficient);
          for (Index point = 0; point < size; ++point)
            mass[k * size + point] = square.factor * weight[point];
          continue;
        }
        plane.take(square, fields);
        plane.spread(square, fluxes);
      }
      for (Index d = 0; d < derivatives; ++d) std::copy_n(fluxes + d * size, size, fields[d]);
    };
    gradient_.run<FieldGradient::Pass::both>(tensors, fluxes + derivatives * size, at_plane, mass);
    robin_.add_products(batch, on_facets, tensors);
    return tensors;
  });
}

Work GeneralOperator::work() const {
  const Space& space = problem_.space;
  double at_point = 0;  // without the geometry
  for (const Square& square : squares_)
    at_point += 6.0 * space.dim() * static_cast<double>(square.sum.size());
  const double cell = gradient_.flops() + at_point * power(problem_.rule.size(), space.dim());
  return space.restriction().gather_work() + space.restriction().assemble_work() +
         Work{cell * static_cast<double>(space.mesh().cells()), 0};
}

double strain_energy(const Discretisation& problem, ConstSpan u) {
  const Space& space = problem.space;
  const Restriction& restriction = space.restriction();
  const Batches& batches = space.batches();
  const FieldGradient gradient(space, problem.rule.points, kernels::SweepPath::fastest);
  const std::vector<Square> squares = problem.form.squares(space.dim());
  PerThread planes{Plane(problem)};
  std::vector<double> by_batch(batches.count());
  const RobinTerm robin(problem);
  restriction.for_each_batch({&restriction, u}, [&](Index batch) {
    Plane& plane = planes.local();
    double* tensors = thread_scratch(restriction.batch_size() +
                                     std::max(gradient.workspace_size(), robin.room_size()));
    restriction.gather(batch, u, tensors);  // with zeros in spare lanes
    by_batch[batch] = robin.energy(batch, tensors, tensors + restriction.batch_size());
    plane.geometry.load(batch);
    const auto at_plane = [&](int k, double* const* fields) {
      plane.evaluate(problem.form, k);
      for (const Square& square : squares) {
        plane.take(square, fields);
        const double* weight = plane.coefficients.coefficient(square.coefficient);
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (Index point = 0; point < plane.geometry.size(); ++point)
          sum += weight[point] * plane.strain[point] * plane.strain[point];
        by_batch[batch] += square.factor * sum;
      }
    };
    gradient.run<FieldGradient::Pass::evaluate>(tensors, tensors + restriction.batch_size(),
                                                at_plane);
  });
  return space.communicator().sum(std::accumulate(by_batch.begin(), by_batch.end(), 0.0));
}

}  // namespace fdmstar
