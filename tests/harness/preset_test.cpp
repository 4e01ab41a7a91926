#include <gmock/gmock.h>

#include <cmath>

#include "fdmstar/mesh/quality.hpp"
#include "fdmstar/records/run.hpp"
#include "fdmstar/solver.hpp"
#include "fdmstar/solver/planning/fallback.hpp"
#include "support/meshes.hpp"

namespace fdmstar {
namespace {

Difficulty difficulty_of(const Mesh& mesh, Equation equation, const Problem& problem,
                         int refine = 0) {
  return make_domain(make_plan({equation, 3, {.refine = refine}}, traits_of(mesh)), mesh, problem)
      .difficulty;
}

TEST(Difficulty, APlateIsSlenderOnlyWhileBothOfItsSidesAreFree) {
  const Mesh plate = plate_mesh(3, 4, 0.05);
  const Problem clamped{.dirichlet = {{"xmin", 0}}};
  EXPECT_NEAR(difficulty_of(plate, Equation::elasticity, clamped).slenderness, 20, 1e-9);
  EXPECT_NEAR(
      difficulty_of(test::scrambled(plate, 1), Equation::elasticity, clamped, 2).slenderness, 5,
      1e-9);
  EXPECT_LT(difficulty_of(plate, Equation::elasticity, {.dirichlet = {{"ymin", 0}}}).slenderness,
            0.3);
  const Difficulty layers =
      difficulty_of(boundary_layer_mesh(2, 8, 1e-3), Equation::elasticity, clamped);
  EXPECT_NEAR(layers.stretch, 1000, 1e-3);
  EXPECT_LT(layers.slenderness, 1);
}

TEST(Difficulty, TellsAJumpInsideCellsFromSmoothVariationAndFromAJumpBetweenThem) {
  const auto measure = [](const Function& k) {
    const Difficulty found =
        difficulty_of(cartesian_mesh(2, 4), Equation::poisson, {.coefficient = k});
    return std::pair(std::round(found.variation), found.jump);
  };
  EXPECT_EQ(measure([](const Point& x) { return x[0] < 0.5 ? 1.0 : 50.0; }), std::pair(1.0, 1.0));
  EXPECT_EQ(measure([](const Point& x) { return x[0] < 0.4 ? 1.0 : 50.0; }), std::pair(50.0, 50.0));
  const auto [variation, jump] = measure([](const Point& x) { return std::pow(100, 4 * x[0]); });
  EXPECT_NEAR(variation, 100, 25);
  EXPECT_EQ(jump, 1);
}

TEST(Quality, OfAParallelogram) {
  const Mesh mesh = test::mapped(cartesian_mesh(2, 1), [](Point x) {
    return Point{10 * x[0] + x[1], x[1], 0};
  });
  EXPECT_NEAR(aspect_ratio(mesh.list(), 0), 10 / std::sqrt(2), 1e-13);
  EXPECT_NEAR(shear_angle(mesh.list(), 0), 45, 1e-12);
}

TEST(Fallback, PredictsFromTheRecentRate) {
  std::vector<double> residuals(41, 1);
  EXPECT_EQ(iterations_left(residuals, 1e-8), 400);
  for (int k = 0; k <= 40; ++k) residuals[k] = std::pow(10, -k / 10.0);
  EXPECT_NEAR(iterations_left(residuals, 1e-8), 40, 1e-9);
}

TEST(Fallback, TheSolverKeepsItsProgressAndItsNewMethod) {
  const Problem nearly_incompressible{
      .mesh = box_mesh(2, 8), .equation = "elasticity", .degree = 4, .lambda = 1e4};
  Solver solver(nearly_incompressible);
  std::vector<int> counted;
  const Solution first = solver.solve({.monitor = [&](const Progress& progress) {
    counted.push_back(progress.iteration);
    return true;
  }});
  ASSERT_TRUE(first.converged());
  EXPECT_THAT(first.json(), testing::HasSubstr("switched from fdm-incomplete to direct"));
  ASSERT_EQ(counted.size(), first.iterations() + 1);
  for (int k = 0; k <= first.iterations(); ++k) EXPECT_EQ(counted[k], k);
  const Solution second = solver.solve();
  EXPECT_LE(second.iterations(), 3);
  const Solution without = Solver(nearly_incompressible, {.relaxation = "fdm-incomplete"}).solve();
  EXPECT_GT(without.iterations(), 10 * first.iterations());
  EXPECT_NEAR(first.energy() / without.energy(), 1, 1e-8);
  EXPECT_NEAR(second.energy() / without.energy(), 1, 1e-8);
}

}  // namespace
}  // namespace fdmstar
