#include "fdmstar/forms/operators/pressure.hpp"

#include <algorithm>

#include "fdmstar/forms/operators/cartesian.hpp"
#include "fdmstar/forms/operators/quadrature_operator.hpp"
#include "fdmstar/kernels/operators/pointwise.hpp"

namespace fdmstar {
namespace {

/// Takes the pressure to the quadrature points and back.
struct PressureAtPoints {
  PressureAtPoints(const Space& pressure, const Rule& rule)
      : restriction(&pressure.restriction()),
        table(pressure.element().components[0].basis(0).tabulate(rule.points)),
        evaluate(pressure.dim(), table),
        integrate(pressure.dim(), transpose(table)),
        points(volume(evaluate.out_shape())),
        cells(static_cast<double>(pressure.mesh().cells())) {}

  template <class T>
  Index values() const {
    return points * kernels::lanes<T>();
  }
  template <class T>
  Index workspace_size() const {
    return std::max(evaluate.workspace_size<T>(), integrate.workspace_size<T>());
  }

  /// Of both directions, with `at_point` more flops at each point.
  template <class T>
  Work work(double at_point) const {
    const Work cell =
        vector_work(points, at_point, 0) + Work{evaluate.flops() + integrate.flops(), 0};
    return restriction->gather_work<T>() + restriction->assemble_work<T>() + cells * cell;
  }

  const Restriction* restriction;
  Matrix table;
  kernels::TensorProduct evaluate;
  kernels::TensorProduct integrate;
  Index points;  // of a cell
  double cells;
};

/// The batches of the mixed form, with the stiffness operator's geometry.
class MixedBatches {
 public:
  MixedBatches(const Discretisation& displacement, const LinearOperator& stiffness,
               const Space& pressure)
      : dim_(pressure.dim()),
        plane_points_(power(displacement.rule.size(), 2)),
        restriction_(&displacement.space.restriction()),
        stiffness_(&dynamic_cast<const QuadratureOperator&>(stiffness)),
        scale_(pressure.mesh(), displacement.rule, 1, dim_ - 1),
        pressure_(pressure, displacement.rule) {}

 protected:
  template <class T>
  struct Scratch {
    T* displacement;
    T* pressure;
    T* values;
    T* workspace;
  };

  template <class T>
  void prepare() const {
    stiffness_->prepare<T>();
    scale_.prepare<T>();
  }

  template <class T>
  Scratch<T> scratch() const {
    const Index displacement = restriction_->batch_size<T>();
    const Index tensors = displacement + pressure_.restriction->batch_size<T>();
    T* start =
        thread_scratch<T>(tensors + pressure_.values<T>() +
                          std::max(stiffness_->workspace_size<T>(), pressure_.workspace_size<T>()));
    return {start, start + displacement, start + tensors, start + tensors + pressure_.values<T>()};
  }

  int dim_;
  Index plane_points_;
  const Restriction* restriction_;
  const QuadratureOperator* stiffness_;
  PointValues scale_;  // takes the divergence from the geometry's units to the true ones
  PressureAtPoints pressure_;
};

class QuadratureDivergence final : public CouplingInBothPrecisions<QuadratureDivergence>,
                                   MixedBatches {
 public:
  using MixedBatches::MixedBatches;

  template <class T>
  void run(ConstSpanOf<T> x, SpanOf<T> y) const {
    prepare<T>();
    const auto kernel = kernels::point_kernels(dim_).get<T>().divergence;
    pressure_.restriction->assemble<T>({restriction_, x}, y, [&](Index batch) {
      const Scratch<T> s = scratch<T>();
      restriction_->gather(batch, x, s.displacement);
      sweep<FieldGradient::Pass::evaluate>(batch, s, [&](auto geometry, const T* b, T* p, auto g) {
        kernel(plane_points_, geometry, b, g, p);
      });
      pressure_.integrate.apply(s.values, s.pressure, s.workspace);
      return s.pressure;
    });
  }

  template <class T>
  void run_transpose(ConstSpanOf<T> y, SpanOf<T> x) const {
    prepare<T>();
    const auto kernel = kernels::point_kernels(dim_).get<T>().divergence_transpose;
    restriction_->assemble<T>({pressure_.restriction, y}, x, [&](Index batch) {
      const Scratch<T> s = scratch<T>();
      pressure_.restriction->gather(batch, y, s.pressure);
      pressure_.evaluate.apply(s.pressure, s.values, s.workspace);
      sweep<FieldGradient::Pass::integrate>(batch, s, [&](auto geometry, const T* b, T* p, auto g) {
        kernel(plane_points_, geometry, b, p, g);
      });
      return s.displacement;
    });
  }

  template <class T>
  Work cost() const {
    const int at_point =
        kernels::divergence_flops(dim_) + kernels::divergence_transpose_flops(dim_);
    const Work geometry = stiffness_->geometry<double>().work();
    return 0.5 * (pressure_.work<T>(at_point) + restriction_->gather_work<T>() +
                  restriction_->assemble_work<T>() +
                  Work{pressure_.cells * stiffness_->gradient().flops(), 0}) +
           Work{geometry.flops, geometry.bytes * sizeof(T) / sizeof(double)};
  }

 private:
  /// Calls visit(geometry, scale, pressures, gradients) on each plane.
  template <FieldGradient::Pass pass, class T, class Visit>
  void sweep(Index batch, const Scratch<T>& s, Visit visit) const {
    const FieldGradient& gradient = stiffness_->gradient();
    T* room = s.workspace + gradient.workspace_size<T>();
    gradient.run<pass>(s.displacement, s.workspace, [&](int k, T* const* gradients) {
      visit(stiffness_->geometry<T>().inverses(batch, k, room), scale_.plane<T>(batch, 0).first,
            s.values + k * plane_points_ * kernels::lanes<T>(), gradients);
    });
  }
};

/// All four blocks in one pass over the cells, which evaluates and integrates each gradient once.
class FusedSaddlePoint final : public InBothPrecisions<FusedSaddlePoint>, MixedBatches {
 public:
  FusedSaddlePoint(const Discretisation& displacement, const LinearOperator& stiffness,
                   const Space& pressure, const Coefficient& compliance)
      : MixedBatches(displacement, stiffness, pressure),
        pressures_(pressure.size()),
        compliance_(pressure.mesh(), displacement.rule, compliance, dim_) {}

  Index size() const override { return stiffness_->size() + pressures_; }
  Description describe() const override { return stiffness_->describe(); }

  template <class T>
  void run(ConstSpanOf<T> x, SpanOf<T> y) const {
    prepare<T>();
    compliance_.prepare<T>();
    const Index n = stiffness_->size();
    restriction_->assemble<T>({restriction_, x.first(n)}, y.first(n), [&](Index batch) {
      const Scratch<T> s = scratch<T>();
      restriction_->gather(batch, x.first(n), s.displacement);
      pressure_.restriction->gather_interiors(batch, x.subspan(n), s.pressure);
      pressure_.evaluate.apply(s.pressure, s.values, s.workspace);
      stiffness_->apply_with_pressure(batch, scale_.plane<T>(batch, 0).first, compliance_,
                                      s.displacement, s.values, s.workspace);
      pressure_.integrate.apply(s.values, s.pressure, s.workspace);
      pressure_.restriction->store_interiors(batch, s.pressure, y.subspan(n));
      return s.displacement;
    });
  }

  template <class T>
  Work cost() const {
    return stiffness_->work_in<T>() + Work{0, compliance_.bytes<T>()} +
           pressure_.work<T>(kernels::mixed_flops(dim_) - kernels::stress_flops(dim_));
  }

 private:
  Index pressures_;
  PointValues compliance_;
};

class QuadratureMass final : public LinearOperator {
 public:
  QuadratureMass(const Space& pressure, const Rule& rule, const Coefficient& weight)
      : size_(pressure.size()),
        weights_(pressure.mesh(), rule, weight),
        pressure_(pressure, rule) {}

  Index size() const override { return size_; }
  Work work() const override {
    return pressure_.work<double>(1) + Work{0, weights_.bytes<double>()};
  }
  Description describe() const override { return {"mass matrix"}; }

  void apply(ConstSpan x, Span y) const override {
    const Restriction& restriction = *pressure_.restriction;
    restriction.assemble({&restriction, x}, y, [&](Index batch) {
      double* tensor = thread_scratch(restriction.batch_size() + pressure_.values<double>() +
                                      pressure_.workspace_size<double>());
      double* values = tensor + restriction.batch_size();

      restriction.gather(batch, x, tensor);
      pressure_.evaluate.apply(tensor, values, values + pressure_.values<double>());
      kernels::point_kernels(2).of_doubles.multiply(pressure_.points, weights_.plane(batch, 0),
                                                    values, values);
      pressure_.integrate.apply(values, tensor, values + pressure_.values<double>());
      return tensor;
    });
  }

 private:
  Index size_;
  PointValues weights_;
  PressureAtPoints pressure_;
};

class CartesianDivergence final : public CouplingInBothPrecisions<CartesianDivergence> {
 public:
  CartesianDivergence(const Space& displacement, const Space& pressure)
      : forth_(pressure, displacement, terms(displacement, pressure, false)),
        back_(displacement, pressure, terms(displacement, pressure, true)) {}

  template <class T>
  void run(ConstSpanOf<T> x, SpanOf<T> y) const {
    forth_.apply<T>(x, y);
  }
  template <class T>
  void run_transpose(ConstSpanOf<T> y, SpanOf<T> x) const {
    back_.apply<T>(y, x);
  }
  template <class T>
  Work cost() const {
    return 0.5 * (forth_.work<T>() + back_.work<T>());
  }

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

}  // namespace

std::unique_ptr<Coupling> make_divergence(const Discretisation& displacement,
                                          const LinearOperator& stiffness, const Space& pressure) {
  if (displacement.by_kronecker_products())
    return std::make_unique<CartesianDivergence>(displacement.space, pressure);
  return std::make_unique<QuadratureDivergence>(displacement, stiffness, pressure);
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

std::unique_ptr<LinearOperator> make_fused_saddle_point(const Discretisation& displacement,
                                                        const LinearOperator& stiffness,
                                                        const Space& pressure,
                                                        const Coefficient& compliance) {
  if (displacement.by_kronecker_products()) return nullptr;
  return std::make_unique<FusedSaddlePoint>(displacement, stiffness, pressure, compliance);
}

}  // namespace fdmstar
