// Manufactured solutions, and agreement between the formulations.

#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <numbers>

#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/settings/keywords.hpp"
#include "support/meshes.hpp"
#include "support/solved.hpp"

namespace fdmstar {
namespace {

using std::numbers::pi;
using test::Solved;

/// The product of sin(pi x_a), differentiated along up to two axes.
double sines(int dim, const Point& x, int i = -1, int j = -1) {
  double product = 1;
  for (int a = 0; a < dim; ++a) {
    const int order = (a == i ? 1 : 0) + (a == j ? 1 : 0);
    product *= std::pow(pi, order) * std::sin(pi * x[a] + order * pi / 2);
  }
  return product;
}

/// The L2 error for u_i = amplitude_i * sines, which vanishes on the boundary of the unit box.
double manufactured_error(Case settings, const Mesh& mesh) {
  constexpr Point amplitude{1, -0.6, 0.8};
  const int dim = mesh.dim();
  const double coupling = settings.problem == "poisson" ? 0 : 1 + *settings.uniform_lambda();
  const Field source = [=](const Point& x) {  // -laplace u - (mu + lambda) grad div u
    Point f{};
    for (int i = 0; i < dim; ++i) {
      for (int j = 0; j < dim; ++j)
        f[i] -= amplitude[i] * sines(dim, x, j, j) + coupling * amplitude[j] * sines(dim, x, i, j);
    }
    return f;
  };
  settings.solver.quadrature = Quadrature::gauss;
  return Solved(settings, mesh, Solved::Held::everywhere, source).error([=](const Point& x) {
    return Point{amplitude[0] * sines(dim, x), amplitude[1] * sines(dim, x),
                 amplitude[2] * sines(dim, x)};
  });
}

struct Formulation {
  const char* problem;
  const char* element;
  /// The order in h of the L2 error at degree 3. RT_3 holds the full polynomials of degree 2 only,
  /// and a pressure of degree 1 limits the energy error to order 2.
  int order;

  Case at(int degree) const {
    return {.problem = problem,
            .degree = degree,
            .lambda = std::string_view(problem) == "poisson" ? Pieces() : Pieces{"2"},
            .solver = {.element = *value_of<ElementFamily>(element)}};
  }
  bool needs_boxes() const { return element == std::string("rt"); }
};

class Manufactured : public testing::TestWithParam<Formulation> {};
INSTANTIATE_TEST_SUITE_P(
    Solution, Manufactured,
    testing::Values(Formulation{"poisson", "q", 4}, Formulation{"poisson", "dq", 4},
                    Formulation{"elasticity", "q", 4}, Formulation{"mixed", "q", 3},
                    Formulation{"mixed", "rt", 3}, Formulation{"elasticity", "rt", 3}),
    [](const auto& info) { return std::string(info.param.problem) + info.param.element; });

TEST_P(Manufactured, ConvergesExponentiallyInTheDegree) {
  for (const int dim : {2, 3}) {
    const Mesh mesh =
        test::scrambled(GetParam().needs_boxes() ? test::graded(dim, 2) : test::curved(dim, 2), 1);
    double error = manufactured_error(GetParam().at(3), mesh);
    for (const int p : {6, 9}) {
      const double next = manufactured_error(GetParam().at(p), mesh);
      EXPECT_LT(next, error / 100) << "d = " << dim << ", p = " << p;
      error = next;
    }
    EXPECT_LT(error, 1e-6);
  }
}

TEST_P(Manufactured, ConvergesAtItsOrderInTheMeshSize) {
  for (const int dim : {2, 3}) {
    const Mesh mesh = test::scrambled(
        GetParam().needs_boxes() ? test::graded(dim, 2) : test::distorted(dim, 2), 2);
    Case settings = GetParam().at(3);
    settings.solver.refine = dim == 2 ? 3 : 1;
    const double coarse = manufactured_error(settings, mesh);
    ++settings.solver.refine;
    EXPECT_NEAR(std::log2(coarse / manufactured_error(settings, mesh)), GetParam().order, 0.25)
        << "d = " << dim;
  }
}

TEST(Mixed, AgreesWithThePrimalProblemAtModerateLambda) {
  // The corners of the clamped side are singular, so they agree to the discretisation's error.
  const Mesh mesh = test::graded(2, 6);
  const auto energy = [&](const char* problem, const char* element, int degree) {
    return Solved({.problem = problem,
                   .degree = degree,
                   .lambda = {"3"},
                   .solver = {.element = *value_of<ElementFamily>(element)}},
                  mesh, Solved::Held::on_the_left)
        .energy();
  };
  const double primal = energy("elasticity", "q", 15);
  EXPECT_NEAR(energy("mixed", "q", 15) / primal, 1, 2e-4);
  EXPECT_NEAR(energy("mixed", "rt", 15) / primal, 1, 2e-4);
  // The divergence of RT_p is its pressure space, so there they are one discrete problem.
  EXPECT_NEAR(energy("mixed", "rt", 4) / energy("elasticity", "rt", 4), 1, 1e-9);
}

/// The L2 norms of div u and of du_x/dx on a Cartesian mesh, by differentiating samples.
std::array<double, 2> divergence_norms(const Solved& solved) {
  const Space& space = solved.solver.space();
  const Rule rule = gauss_rule(solved.settings.degree + 1);
  const Matrix slope = collocation_derivative(rule.points);
  const Shape shape = cube(rule.size(), space.dim());
  const auto samples = sample(space, solved.x, rule);
  std::array<double, 2> squares{};
  for (Index k = 0; k < std::ssize(samples); ++k) {
    const Index cell = k / volume(shape);
    const Shape at = unflatten(static_cast<int>(k % volume(shape)), shape);
    Point stretch{};
    for (int a = 0; a < space.dim(); ++a) {
      Shape other = at;
      for (other[a] = 0; other[a] < rule.size(); ++other[a]) {
        stretch[a] += slope(at[a], other[a]) *
                      samples[cell * volume(shape) + flatten(other, shape)].value[a] /
                      space.mesh().half_lengths(cell)[a];
      }
    }
    squares[0] += samples[k].measure * std::pow(stretch[0] + stretch[1] + stretch[2], 2);
    squares[1] += samples[k].measure * stretch[0] * stretch[0];
  }
  return {std::sqrt(squares[0]), std::sqrt(squares[1])};
}

TEST(Mixed, OnlyRaviartThomasIsDivergenceFreeWhenIncompressible) {
  for (const int dim : {2, 3}) {
    for (const auto element : {ElementFamily::raviart_thomas, ElementFamily::continuous}) {
      const Case settings{.problem = "mixed",
                          .degree = 4,
                          .lambda = {"inf"},
                          .solver = {.element = element, .krylov = Krylov::gmres}};
      const auto [divergence, stretch] =
          divergence_norms(Solved(settings, test::graded(dim, 3), Solved::Held::on_the_left));
      EXPECT_EQ(divergence < 1e-9 * stretch,
                settings.solver.element == ElementFamily::raviart_thomas)
          << divergence / stretch;
    }
  }
}

}  // namespace
}  // namespace fdmstar
