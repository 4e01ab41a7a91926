#include "fdmstar/solver/planning/precision.hpp"

#include <fmt/format.h>

#include <cmath>

#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/mesh/cell_shape.hpp"
#include "fdmstar/mesh/search/point_map.hpp"
#include "fdmstar/solver/planning/preset.hpp"

namespace fdmstar {
namespace {

/// Binary exponents: the middle of a range, and the distance to its ends.
struct Magnitudes {
  double middle;
  double spread;
};

/// Of entry(mu, reaction, size) on a sample of the cells. Overflow in a cell that the sample misses
/// ends the single-precision iteration, and double takes over.
template <class Entry>
Magnitudes magnitudes(const Domain& domain, Entry entry) {
  constexpr Index samples = 500;
  const CellList& cells = domain.finest().list();
  const Form& form = domain.model.form;
  const PointMap map(cells);
  std::vector<double> exponents;
  with_array_calls([&] {
    exponents.clear();
    for (Index cell = 0; cell < domain.finest().cells(); cell += 1 + cells.cells() / samples) {
      const Point middle = generic_point(map, cell);
      const Index base_cell = cells.origin(cell).cell;
      exponents.push_back(std::log2(entry(
          form.mu(middle, base_cell), form.reaction(middle, base_cell), cell_size(cells, cell))));
    }
  });
  const double least = domain.communicator().min(std::ranges::min(exponents));
  const double most = domain.communicator().max(std::ranges::max(exponents));
  return {(least + most) / 2, (most - least) / 2};
}

/// Empty if there is none. Beyond these limits, mixed solves took a tenth to a third more
/// iterations.
std::string reason_for_double(const Domain& domain, const Plan& plan) {
  constexpr double largest_stretch = 2000;
  const double largest_contrast = plan.is_saddle_point() ? 100 : 5000;
  if (domain.difficulty.slenderness > 2) return "a thin part bends";
  if (domain.difficulty.stretch > largest_stretch)
    return "single would cost iterations at this stretch";
  if (domain.contrast.overall > largest_contrast)
    return "single would cost iterations at this contrast";
  return "";
}

class InTrueUnits final : public InBothPrecisions<InTrueUnits> {
 public:
  InTrueUnits(std::shared_ptr<const LinearOperator> inner, double factor)
      : inner_(std::move(inner)), factor_(factor) {}

  Index size() const override { return inner_->size(); }
  Description describe() const override { return inner_->describe(); }
  template <class T>
  void run(ConstSpanOf<T> x, SpanOf<T> y) const {
    inner_->apply(x, y);
    if (!is_single<T>) scale(factor_, y, y);
  }
  template <class T>
  Work cost() const {
    return inner_->work_in<T>();
  }

 private:
  std::shared_ptr<const LinearOperator> inner_;
  double factor_;
};

/// Rounding a residual to single precision puts a load on the kernel of d, which 1 / c amplifies.
/// Below this c h^2 / k, mixed solves took a third more iterations.
bool reaction_is_too_small(const Domain& domain) {
  constexpr double least_ratio = 1e-6;
  const Magnitudes ratios =
      magnitudes(domain, [](double k, double c, double size) { return c * size * size / k; });
  return ratios.middle - ratios.spread < std::log2(least_ratio);
}

}  // namespace

Plan with_suitable_precision(const Domain& domain, Plan plan) {
  // Vectors need the rest of the exponent's range of 126.
  constexpr double harmless_exponent = 30;
  constexpr double largest_exponent = 70;
  if (!plan.mixed_precision()) return plan;
  const SolverOptions& given = plan.request.options;
  const int form_degree = solution_element(plan).form_degree.value_or(0);
  const Magnitudes stiffness = magnitudes(domain, [&](double mu, double reaction, double size) {
    return (mu + reaction * size * size) * std::pow(size, plan.dim - 2 - 2 * form_degree);
  });
  // The two blocks of a saddle point have different units, and MINRES's norm depends on them.
  const bool rescales = plan.krylov != Krylov::minres && !plan.is_saddle_point() &&
                        std::abs(stiffness.middle) > harmless_exponent;
  double reach = stiffness.spread + (rescales ? 0 : std::abs(stiffness.middle));
  if (plan.is_saddle_point()) {
    const Magnitudes pressure = magnitudes(
        domain, [&](double mu, double, double size) { return std::pow(size, plan.dim) / mu; });
    reach = std::max(reach, pressure.spread + std::abs(pressure.middle));
  }
  std::string reason = given.precision ? "" : reason_for_double(domain, plan);
  if (!(reach <= largest_exponent)) reason = "the matrix exceeds the range of single precision";
  if (reason.empty()) {
    plan.unit = rescales ? std::exp2(std::round(stiffness.middle)) : 1;
    if (plan.is_de_rham() && !given.precision && reaction_is_too_small(domain)) {
      plan.precision = Arithmetic::double_precision;  // the factors do not depend on so small a c
      explain(plan, "double precision, because the reaction is too small for single");
    }
    return plan;
  }
  plan.precision = Arithmetic::double_precision;
  if (plan.factors && !given.factors) plan.factors = Precision::double_precision;
  explain(plan, "double precision, because " + reason);
  return plan;
}

std::shared_ptr<const LinearOperator> in_true_units(std::shared_ptr<const LinearOperator> inner,
                                                    double factor) {
  return factor == 1 ? inner : std::make_shared<InTrueUnits>(std::move(inner), factor);
}

}  // namespace fdmstar
