#include "fdmstar/forms/pressure.hpp"

#include <algorithm>

#include "fdmstar/forms/cartesian.hpp"
#include "fdmstar/forms/quadrature_operator.hpp"
#include "fdmstar/kernels/pointwise.hpp"

namespace fdmstar {
namespace {

/// Takes the pressure to the quadrature points and back.
struct PressureAtPoints {
  PressureAtPoints(const Space& pressure, const Rule& rule)
      : restriction(&pressure.restriction()),
        table(pressure.element().components[0].basis(0).tabulate(rule.points)),
        evaluate(pressure.dim(), table),
        integrate(pressure.dim(), transpose(table)),
        values(Index{volume(evaluate.out_shape())} * kernels::lanes()),
        cells(static_cast<double>(pressure.mesh().cells())) {}

  Index workspace_size() const {
    return std::max(evaluate.workspace_size(), integrate.workspace_size());
  }

  /// Of both directions, with `at_point` more flops and one stored number at each point.
  Work work(double at_point) const {
    const Work cell = vector_work(volume(evaluate.out_shape()), at_point, 1) +
                      Work{evaluate.flops() + integrate.flops(), 0};
    return restriction->gather_work() + restriction->assemble_work() + cells * cell;
  }

  const Restriction* restriction;
  Matrix table;
  kernels::TensorProduct evaluate;
  kernels::TensorProduct integrate;
  Index values;  // the doubles at the points of a batch
  double cells;
};

class QuadratureDivergence final : public Coupling {
 public:
  QuadratureDivergence(const Discretisation& displacement, const PointGeometry& geometry,
                       const Space& pressure)
      : dim_(pressure.dim()),
        restriction_(&displacement.space.restriction()),
        gradient_(displacement.space, displacement.rule.points, kernels::SweepPath::fastest),
        geometry_(&geometry),
        pressure_(pressure, displacement.rule) {}

  void apply(ConstSpan x, Span y) const override {
    pressure_.restriction->assemble({restriction_, x}, y, [&](Index batch) {
      const Scratch s = scratch();
      restriction_->gather(batch, x, s.displacement);
      gradient_.run<FieldGradient::Pass::evaluate>(
          s.displacement, s.workspace, [&](int k, double* const* g) {
            kernels::take_divergence(dim_, geometry_->plane_points(), geometry_->plane(batch, k),
                                     geometry_->roots(batch, k), g, s.values + k * s.plane);
          });
      pressure_.integrate.apply(s.values, s.pressure, s.workspace);
      return s.pressure;
    });
  }

  void apply_transpose(ConstSpan y, Span x) const override {
    restriction_->assemble({pressure_.restriction, y}, x, [&](Index batch) {
      const Scratch s = scratch();
      pressure_.restriction->gather(batch, y, s.pressure);
      pressure_.evaluate.apply(s.pressure, s.values, s.workspace);
      gradient_.run<FieldGradient::Pass::integrate>(
          s.displacement, s.workspace, [&](int k, double* const* g) {
            kernels::spread_divergence(dim_, geometry_->plane_points(), geometry_->plane(batch, k),
                                       geometry_->roots(batch, k), s.values + k * s.plane, g);
          });
      return s.displacement;
    });
  }

  Work work() const override {
    const int at_point =
        kernels::divergence_flops(dim_) + kernels::divergence_transpose_flops(dim_);
    return 0.5 *
           (pressure_.work(at_point) + restriction_->gather_work() + restriction_->assemble_work() +
            Work{pressure_.cells * gradient_.flops(), 2 * geometry_->bytes()});
  }

 private:
  struct Scratch {
    double* displacement;
    double* pressure;
    double* values;
    double* workspace;
    Index plane;
  };

  Scratch scratch() const {
    const Index tensors = restriction_->batch_size() + pressure_.restriction->batch_size();
    double* start =
        thread_scratch(tensors + pressure_.values +
                       std::max(gradient_.workspace_size(), pressure_.workspace_size()));
    return {start, start + restriction_->batch_size(), start + tensors,
            start + tensors + pressure_.values, geometry_->plane_points() * kernels::lanes()};
  }

  int dim_;
  const Restriction* restriction_;
  FieldGradient gradient_;
  const PointGeometry* geometry_;
  PressureAtPoints pressure_;
};

class QuadratureMass final : public LinearOperator {
 public:
  QuadratureMass(const Space& pressure, const Rule& rule, const Coefficient& weight)
      : size_(pressure.size()),
        weights_(pressure.mesh(), rule, weight, PointValues::Times::measure),
        pressure_(pressure, rule) {}

  Index size() const override { return size_; }
  Work work() const override { return pressure_.work(1); }
  Description describe() const override { return {"mass matrix"}; }

  void apply(ConstSpan x, Span y) const override {
    const Restriction& restriction = *pressure_.restriction;
    restriction.assemble({&restriction, x}, y, [&](Index batch) {
      double* tensor =
          thread_scratch(restriction.batch_size() + pressure_.values + pressure_.workspace_size());
      double* values = tensor + restriction.batch_size();

      restriction.gather(batch, x, tensor);
      pressure_.evaluate.apply(tensor, values, values + pressure_.values);
      kernels::multiply_points(volume(pressure_.evaluate.out_shape()), weights_.plane(batch, 0),
                               values, values);
      pressure_.integrate.apply(values, tensor, values + pressure_.values);
      return tensor;
    });
  }

 private:
  Index size_;
  PointValues weights_;
  PressureAtPoints pressure_;
};

class CartesianDivergence final : public Coupling {
 public:
  CartesianDivergence(const Space& displacement, const Space& pressure)
      : forth_(pressure, displacement, terms(displacement, pressure, false)),
        back_(displacement, pressure, terms(displacement, pressure, true)) {}

  void apply(ConstSpan x, Span y) const override { forth_.apply(x, y); }
  void apply_transpose(ConstSpan y, Span x) const override { back_.apply(y, x); }
  Work work() const override { return 0.5 * (forth_.work() + back_.work()); }

 private:
  static std::vector<KroneckerTerm> terms(const Space& displacement, const Space& pressure,
                                          bool transposed) {
    std::vector<KroneckerTerm> result;
    for (int a = 0; a < pressure.dim(); ++a) {
      const KroneckerTerm term = cell_integral(pressure, {}, displacement, {a, a}, 1);
      result.push_back(transposed ? term.transposed() : term);
    }
    return result;
  }

  KroneckerSum forth_;
  KroneckerSum back_;
};

const PointGeometry& geometry_of(const LinearOperator& stiffness) {
  return dynamic_cast<const QuadratureOperator&>(stiffness).geometry();
}

}  // namespace

std::unique_ptr<Coupling> make_divergence(const Discretisation& displacement,
                                          const LinearOperator& stiffness, const Space& pressure) {
  if (displacement.separable())
    return std::make_unique<CartesianDivergence>(displacement.space, pressure);
  return std::make_unique<QuadratureDivergence>(displacement, geometry_of(stiffness), pressure);
}

std::unique_ptr<LinearOperator> make_pressure_mass(const Discretisation& displacement,
                                                   const Space& pressure,
                                                   const Coefficient& weight) {
  if (displacement.separable() && weight.cellwise()) {
    return std::make_unique<CartesianOperator>(
        pressure, std::vector{cell_integral(pressure, {}, pressure, {}, weight)});
  }
  return std::make_unique<QuadratureMass>(pressure, displacement.rule, weight);
}

}  // namespace fdmstar
