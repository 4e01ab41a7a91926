#include <gtest/gtest.h>

#include <filesystem>

#include "fdmstar/base/files.hpp"
#include "fdmstar/solver.hpp"
#include "support/errors.hpp"

namespace fdmstar {
namespace {

TEST(Refusals, DataOfTheWrongShapeAreRefused) {
  const auto mesh = box_mesh(2, 2);
  const auto elastic = [&](const Function& traction) {
    return solve({.mesh = mesh,
                  .equation = "elasticity",
                  .dirichlet = {{"xmin"}},
                  .neumann = {{"xmax", traction}}});
  };
  EXPECT_REFUSED(elastic(1), "must be a Point of 2 components");
  EXPECT_REFUSED(elastic([](const Point& x) { return x[1]; }), "must be a Point");
  EXPECT_REFUSED(elastic(Point{1, 0, 1}), "only two components in 2D");
  EXPECT_REFUSED(elastic([](const Point& x) { return Point{0, 0, x[1]}; }), "only two components");
  EXPECT_REFUSED(solve({.mesh = mesh, .coefficient = Point{2, 30}}), "Function::tensor");
  EXPECT_REFUSED(solve({.mesh = mesh, .coefficient = Function::tensor(Point{2, 3, 1})}), "along z");
  EXPECT_REFUSED(solve({.mesh = mesh, .source = Point{1, 1}}), "must be one number");
  EXPECT_REFUSED(solve({.mesh = mesh, .lambda = 5}), "is for elasticity");
  EXPECT_REFUSED(solve({.mesh = mesh, .equation = "elasticity", .mu = 80e9}),
                 "needs Problem::lambda");
}

TEST(Refusals, GivenDataSwitchThePapersLoadOff) {
  const auto mesh = box_mesh(2, 3);
  EXPECT_NEAR(solve({.mesh = mesh, .dirichlet = {{"xmin", 0}, {"xmax", 1}}}).at({0.5, 0.5}).u[0],
              0.5, 1e-7);
  EXPECT_REFUSED(solve({.mesh = mesh, .dirichlet = {{"xmin"}}}), "nothing loads");
  Solver solver({.mesh = mesh});
  EXPECT_NEAR(solver.solve({.dirichlet = {{"boundary", 2}}}).at({0.5, 0.5}).u[0], 2, 1e-7);
  EXPECT_REFUSED(solver.solve({.neumann = {{"xmax", 1}}}), "default Dirichlet condition");
}

TEST(Refusals, ASolveThatDoesNotConvergeThrowsItsLastIterate) {
  const Problem problem{.mesh = box_mesh(2, 4)};
  EXPECT_THROW(solve(problem, {{"max-iterations", "2"}}), NotConverged);
  try {
    Solver(problem, {.max_iterations = 2}).solve();
    ADD_FAILURE();
  } catch (const NotConverged& error) {
    EXPECT_EQ(error.solution().iterations(), 2);
    EXPECT_FALSE(error.solution().converged());
    EXPECT_EQ(error.what(), error.solution().message());
  }
}

TEST(Refusals, ASolutionHasItsFluxWithoutTheProgramsFunctions) {
  bool alive = true;
  const auto diagonal = [&](const Point& x) {
    EXPECT_TRUE(alive);
    return Point{2 + x[1], 1};
  };
  const Solution u = solve({.mesh = box_mesh(2, 3),
                            .coefficient = Function::tensor(diagonal),
                            .dirichlet = {{"xmin", 0}, {"xmax", 1}}});
  alive = false;
  EXPECT_NEAR(u.at({0.4, 0.7}).flux[0], -2.7, 1e-6);
  const std::filesystem::path path = testing::TempDir() + "flux_without_functions.vtu";
  u.write(path);
  EXPECT_NE(read_file(path).find("Name=\"flux\""), std::string::npos);
  std::filesystem::remove(path);
}

}  // namespace
}  // namespace fdmstar
