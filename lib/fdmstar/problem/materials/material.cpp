#include "fdmstar/problem/materials/material.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "fdmstar/base/points.hpp"
#include "fdmstar/problem/data.hpp"

namespace fdmstar {
namespace {

/// K = scale L L', with det L = 1.
struct FactoredTensor {
  double scale;
  Tensor factor;
};

FactoredTensor factor_tensor(const Function& f, int dim, const Point& x) {
  Point diagonal = f(x);
  if (f.off_diagonal() == nullptr) return {diagonal[0], Anisotropy().factor(x, 0)};
  Point off = (*f.off_diagonal())(x);
  if (dim == 2 && (diagonal[2] != 0 || off[1] != 0 || off[2] != 0))
    throw InputError("Problem::coefficient has entries along z, but the mesh is in 2D");
  if (dim == 3 && f.off_diagonal()->is_scalar() && off[0] != 0)
    throw InputError("Problem::coefficient needs three entries off its diagonal in 3D, not one");
  if (dim == 2) diagonal[2] = 1;
  Tensor l{};
  l[0][0] = std::sqrt(diagonal[0]);
  l[1][0] = off[0] / l[0][0];
  l[2][0] = off[2] / l[0][0];
  l[1][1] = std::sqrt(diagonal[1] - l[1][0] * l[1][0]);
  l[2][1] = (off[1] - l[2][0] * l[1][0]) / l[1][1];
  l[2][2] = std::sqrt(diagonal[2] - l[2][0] * l[2][0] - l[2][1] * l[2][1]);
  constexpr double rounding = 1e-7;
  for (int a = 0; a < dim; ++a) {
    if (l[a][a] > rounding * std::sqrt(diagonal[a]) && std::isfinite(l[a][a])) continue;
    throw InputError(
        fmt::format("Problem::coefficient has the diagonal ({:.6g}) and the other entries "
                    "({:.6g}){}; it must be "
                    "positive definite and finite",
                    fmt::join(std::span(diagonal).first(dim), ", "),
                    fmt::join(std::span(off).first(2 * dim - 3), ", "),
                    at_position(f.constant() ? nullptr : &x)));
  }
  const double determinant = l[0][0] * l[1][1] * l[2][2];
  const double root = dim == 2 ? std::sqrt(determinant) : std::cbrt(determinant);
  for (int a = 0; a < dim; ++a) l[a] = 1 / root * l[a];
  return {root * root, l};
}

void set_conductivity(const Piecewise& given, const Mesh& base, Form& form) {
  const Datum datum = Datum::positive("Problem::coefficient").taking(Datum::Takes::tensors);
  const auto is_scalar = [](const OnGroup& piece) { return piece.value.off_diagonal() == nullptr; };
  if (std::ranges::all_of(given.pieces, is_scalar)) {
    form.mu = make_coefficient(datum, given, base, 1);
    return;
  }
  const auto pieced = std::make_shared<const Pieced>(datum, given, base, std::nullopt);
  bool diagonal = true;
  for (const Function& f : pieced->functions()) {
    if (f.constant()) factor_tensor(f, base.dim(), {});  // refuses it before any work is done
    diagonal &= f.off_diagonal() == nullptr || f.off_diagonal()->constant() == Point{};
  }
  const auto factored = [pieced, dim = base.dim()](const Point& x, Index cell) {
    return factor_tensor(pieced->on(cell), dim, x);
  };
  const Coefficient::Varies varies = pieced->varies();
  if (varies == Coefficient::Varies::nowhere) {
    const FactoredTensor uniform = factored({}, 0);
    form.mu = uniform.scale;
    form.anisotropy = {[uniform](const Point&, Index) { return uniform.factor; }, true, diagonal};
    return;
  }
  form.mu = {[factored](const Point& x, Index cell) { return factored(x, cell).scale; }, varies};
  form.anisotropy = {[factored](const Point& x, Index cell) { return factored(x, cell).factor; },
                     varies == Coefficient::Varies::between_cells, diagonal,
                     pieced->has_array_functions()};
  if (pieced->has_array_functions()) form.mu = form.mu.on_arrays({});
}

void set_from_lame(const Statement& statement, const Mesh& base, const Problem& problem,
                   Material& material) {
  Form& form = material.form;
  form.mu = make_coefficient(Datum::positive("Problem::mu"), problem.mu, base, 1);
  if (statement.is_saddle_point()) {
    const Datum lambda{"Problem::lambda", "positive, or inf", [](double v) { return v > 0; }};
    material.compliance =
        combined(1, make_coefficient(lambda, problem.lambda, base, HUGE_VAL), std::divides());
    if (problem.plane_stress)
      material.compliance =
          combined(material.compliance, form.mu,
                   [](double compliance, double mu) { return compliance + 0.5 / mu; });
    return;
  }
  if (!problem.mu.pieces.empty() && problem.lambda.pieces.empty()) {
    throw InputError(
        "Problem::mu needs Problem::lambda too, whose default of 1 goes only with the paper's mu = "
        "1; or give Problem::young and Problem::poisson_ratio");
  }
  form.lambda = make_coefficient(Datum::not_negative("Problem::lambda"), problem.lambda, base, 1);
  if (problem.plane_stress && !form.lambda.is(0))
    form.lambda = combined(form.lambda, form.mu, [](double lambda, double mu) {
      return lambda / (1 + lambda / (2 * mu));
    });
}

Datum poisson_ratio_datum(const Statement& statement, bool plane_stress) {
  const char* name = "Problem::poisson_ratio";
  if (statement.is_saddle_point())
    return {name, "above 0 and at most 0.5", [](double v) { return v > 0 && v <= 0.5; }};
  if (plane_stress) return {name, "from 0 to 0.5", [](double v) { return v >= 0 && v <= 0.5; }};
  return {name, "at least 0 and below 0.5; for 0.5 use Problem::equation = \"mixed\"",
          [](double v) { return v >= 0 && v < 0.5; }};
}

void set_from_young(const Statement& statement, const Mesh& base, const Problem& problem,
                    Material& material) {
  if (problem.young.pieces.empty() || problem.poisson_ratio.pieces.empty() ||
      !problem.mu.pieces.empty() || !problem.lambda.pieces.empty()) {
    throw InputError(
        "give both Problem::young and Problem::poisson_ratio, and then neither Problem::mu nor "
        "Problem::lambda");
  }
  const Coefficient young =
      make_coefficient(Datum::positive("Problem::young"), problem.young, base, 1);
  const Coefficient ratio = make_coefficient(poisson_ratio_datum(statement, problem.plane_stress),
                                             problem.poisson_ratio, base, 1);
  material.form.mu = combined(young, ratio, [](double e, double nu) { return e / (2 * (1 + nu)); });
  // lambda = E nu / ((1 + nu) (1 - n nu)), where n counts the directions in which it is confined.
  const double n = problem.plane_stress ? 1 : 2;
  const auto lambda = [n](double e, double nu) { return e * nu / ((1 + nu) * (1 - n * nu)); };
  if (!statement.is_saddle_point() && !ratio.is(0))
    material.form.lambda = combined(young, ratio, lambda);
  if (statement.is_saddle_point() && !ratio.is(1 / n))
    material.compliance = combined(
        young, ratio, [n](double e, double nu) { return (1 + nu) * (1 - n * nu) / (e * nu); });
}

Material material_of_forms(const Mesh& base, const Problem& problem) {
  const Datum reaction{
      "Problem::reaction",
      "positive and finite in H(curl) and H(div), where 0 leaves the solution undetermined",
      Datum::positive("").accepts};
  const auto is_tensor = [](const OnGroup& piece) { return piece.value.off_diagonal() != nullptr; };
  if (std::ranges::any_of(problem.coefficient.pieces, is_tensor))
    throw InputError(
        "Problem::coefficient can be a tensor only for Problem::equation = \"poisson\"");
  return {{Form::Kind::riesz,
           make_coefficient(Datum::positive("Problem::coefficient"), problem.coefficient, base, 1),
           0, make_coefficient(reaction, problem.reaction, base, 1)}};
}

}  // namespace

Material make_material(const Statement& statement, const Mesh& base, const Problem& problem) {
  const bool scalar = !statement.elastic();
  const bool by_young = !problem.young.pieces.empty() || !problem.poisson_ratio.pieces.empty();
  if (scalar && (!problem.mu.pieces.empty() || !problem.lambda.pieces.empty())) {
    throw InputError(fmt::format(
        "Problem::{} is for elasticity; for Poisson, H(curl) and H(div) use Problem::coefficient",
        problem.mu.pieces.empty() ? "lambda" : "mu"));
  }
  if (scalar && (by_young || problem.plane_stress)) {
    throw InputError(
        "Problem::young, Problem::poisson_ratio and Problem::plane_stress need Problem::equation = "
        "\"elasticity\" or mixed");
  }
  if (!scalar && !problem.coefficient.pieces.empty()) {
    throw InputError(
        "Problem::coefficient is for Poisson; for elasticity use Problem::mu and Problem::lambda");
  }
  if (problem.plane_stress && base.dim() == 3)
    throw InputError("Problem::plane_stress needs a mesh in 2D");
  if (statement.is_de_rham()) return material_of_forms(base, problem);

  Material material{
      {scalar ? Form::Kind::poisson : Form::Kind::elasticity}, 0, problem.plane_stress};
  if (scalar) set_conductivity(problem.coefficient, base, material.form);
  if (!scalar) (by_young ? set_from_young : set_from_lame)(statement, base, problem, material);
  material.form.reaction =
      make_coefficient(Datum::not_negative("Problem::reaction"), problem.reaction, base, 0);
  return material;
}

}  // namespace fdmstar
