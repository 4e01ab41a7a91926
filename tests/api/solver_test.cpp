// Only the installed headers. What these tests use must keep working in every later release.
#include "fdmstar/solver.hpp"

#include <gmock/gmock.h>
#include <malloc.h>

#include <cmath>
#include <future>
#include <numbers>

#include "support/errors.hpp"

namespace fdmstar {
namespace {

/// The largest difference at the nodes.
double distance(const Solution& u, const Function& exact) {
  const auto positions = u.positions();
  const auto values = u.values();
  double largest = 0;
  for (std::size_t k = 0; k < values.size(); ++k) {
    for (int c = 0; c < 3; ++c)
      largest = std::max(largest, std::abs(values[k][c] - exact(positions[k])[c]));
  }
  return largest;
}

/// Four cells on the unit square, round a vertex that is off its centre.
std::shared_ptr<const Mesh> skewed_square() {
  const std::vector<Point> vertices{{0, 0},   {0.5, 0}, {1, 0},   {0, 0.5}, {0.6, 0.35},
                                    {1, 0.5}, {0, 1},   {0.5, 1}, {1, 1}};
  return make_mesh(2, vertices, std::vector{0, 1, 3, 4, 1, 2, 4, 5, 3, 4, 6, 7, 4, 5, 7, 8});
}

TEST(ReusedSolver, TakesNewDataAndThenForgetsThem) {
  for (const auto& mesh : {box_mesh(2, 3), skewed_square()}) {
    Solver solver({.mesh = mesh, .source = 0, .dirichlet = {{"xmin", 1}}, .neumann = {{"xmax", 2}}},
                  {.rtol = 1e-11});
    const auto own = [](const Point& x) { return 1 + 2 * x[0]; };
    for (const double t : {0.0, 1.0, 300.0}) {
      const auto u = [t](const Point& x) { return t + x[0] * x[0] + t * x[1]; };
      const auto flux = [t](const Point& x, const Point& n) { return 2 * x[0] * n[0] + t * n[1]; };
      const Solution changed =
          solver.solve({.source = -2, .dirichlet = {{"xmin", u}}, .neumann = {{"boundary", flux}}});
      EXPECT_TRUE(changed.converged());
      EXPECT_LT(distance(changed, u), 1e-9 * (1 + t));
      EXPECT_LT(distance(solver.solve(), own), 1e-9);
    }
  }
}

TEST(ReusedSolver, StepsAnEigenfunctionOfTheHeatEquation) {
  using std::numbers::pi;
  constexpr double dt = 0.01;
  constexpr double wall = 300;
  const auto mode = [](double amplitude) {
    return [=](const Point& x) {
      return wall + amplitude * std::sin(pi * x[0]) * std::sin(pi * x[1]);
    };
  };
  for (const auto& mesh : {box_mesh(2, 2), skewed_square()}) {
    Solver solver({.mesh = mesh,
                   .degree = 10,
                   .reaction = 1 / dt,
                   .source = 0,
                   .dirichlet = {{"boundary", wall}}});
    Solution u = solver.solve({.source = [&](const Point& x) { return mode(1)(x) / dt; }});
    for (int step = 2; step <= 10; ++step)
      u = solver.solve({.source_terms = {{1 / dt, u}}, .guess = u});
    EXPECT_TRUE(u.converged());
    EXPECT_LT(distance(u, mode(std::pow(1 + 2 * pi * pi * dt, -10))), 1e-6);
  }
}

TEST(ReusedSolver, TakesAnotherSolversSolutionAsItsSource) {
  const auto line = [](const Point& x) { return x[0]; };
  const auto cubic = [](const Point& x) { return std::pow(x[0], 3); };
  for (const auto& mesh : {box_mesh(2, 3), skewed_square()}) {
    const Solution first =
        solve({.mesh = mesh, .degree = 2, .source = 0, .dirichlet = {{"boundary", line}}});
    Solver second({.mesh = mesh, .degree = 4, .source = 0, .dirichlet = {{"xmin"}, {"xmax", 1}}},
                  {.relaxation = "jacobi"});
    EXPECT_LT(distance(second.solve({.source_terms = {{-2, first}, {-4, first}}}), cubic), 1e-6);
    EXPECT_REFUSED(second.solve({.guess = first}), "SolveData::guess");
    EXPECT_REFUSED(second.solve({.source_terms = {{1, solve({.mesh = box_mesh(2, 3)})}}}),
                   "same Problem::mesh");
  }
}

TEST(ReusedSolver, AGoodGuessSavesIterationsAndABadOneCostsNone) {
  for (const auto& [equation, krylov] : {std::pair{"poisson", Krylov::cg},
                                         {"elasticity", Krylov::cg},
                                         {"mixed", Krylov::minres},
                                         {"mixed", Krylov::gmres}}) {
    const double y = std::string_view(equation) == "poisson" ? 0 : 1;
    Solver solver({.mesh = box_mesh(2, 4), .equation = equation, .source = Point{1, y, 0}},
                  {.krylov = krylov});
    const Solution first = solver.solve();
    const Solution near = solver.solve({.source = Point{1.0001, y, 0}, .guess = first});
    EXPECT_TRUE(near.converged());
    EXPECT_LT(near.iterations(), 0.8 * first.iterations()) << equation;
    EXPECT_NEAR(near.energy() / solver.solve({.source = Point{1.0001, y, 0}}).energy(), 1, 1e-7);
    const Solution far = solver.solve({.source = Point{-1, -y, 0}, .guess = first});
    EXPECT_EQ(far.iterations(), first.iterations());
  }
}

TEST(ReusedSolver, AMonitorSeesEveryIterationAndCanStop) {
  for (const Krylov krylov : {Krylov::cg, Krylov::minres, Krylov::gmres}) {
    Solver solver({.mesh = box_mesh(2, 4)}, {.krylov = krylov});
    std::vector<double> seen;
    const Solution whole = solver.solve({.monitor = [&](const Progress& now) {
      EXPECT_EQ(now.iteration, std::ssize(seen));
      seen.push_back(now.relative_residual);
      return true;
    }});
    EXPECT_EQ(std::ssize(seen), whole.iterations() + 1);
    EXPECT_TRUE(seen.front() == 1 && seen.back() <= 1e-8);
    const Solution part =
        solver.solve({.monitor = [](const Progress& now) { return now.iteration < 3; }});
    EXPECT_TRUE(part.iterations() == 3 && !part.converged());
    EXPECT_THAT(part.message(), testing::HasSubstr("monitor"));
    EXPECT_THROW(
        solver.solve({.monitor = [](const Progress&) -> bool { throw std::logic_error(""); }}),
        std::logic_error);
    EXPECT_EQ(solver.solve().energy(), whole.energy());
  }
}

TEST(ReusedSolver, ALaterSolveAllocatesNoVector) {
  if (std::getenv("FDMSTAR_SANITIZED") != nullptr) GTEST_SKIP() << "the sanitizer has its own heap";
  const auto in_use = [] { return static_cast<double>(mallinfo2().uordblks + mallinfo2().hblkhd); };
  const auto plane = [](const Point& x) { return x[0]; };
  Solver solver({.mesh = box_mesh(3, 5),
                 .degree = 8,
                 .reaction = 1,
                 .source = 1,
                 .dirichlet = {{"xmin"}, {"xmax"}}},
                {.threads = 1});
  Solution u = solver.solve();
  double before = 0;
  double most = 0;
  const auto watch = [&] { most = std::max(most, in_use()); };
  for (int step = 0; step < 4; ++step) {
    most = before = in_use();
    const Solution next = solver.solve({.source = plane,
                                        .source_terms = {{0.01, u}},
                                        .dirichlet = {{"xmax", plane}},
                                        .guess = u,
                                        .monitor = [&](const Progress&) { return watch(), true; }});
    watch();
    u = next;
  }
  EXPECT_LT(most - before, 0.25 * sizeof(double) * std::pow(41, 3));
}

TEST(ReusedSolver, TwoRunOnTwoThreadsAndTheirSolutionsOutliveThem) {
  const auto mesh = box_mesh(2, 8);
  const auto last_of_many = [&](CoarseSolver coarse, const char* relaxation) {
    Solver solver({.mesh = mesh, .degree = 5},
                  {.relaxation = relaxation, .coarse = coarse, .threads = 1});
    for (int k = 0; k < 20; ++k) solver.solve({.source = k});
    return solver.solve();
  };
  for (const CoarseSolver coarse : {CoarseSolver::direct, CoarseSolver::amg}) {
    auto one = std::async(std::launch::async, last_of_many, coarse, "fdm");
    auto other = std::async(std::launch::async, last_of_many, coarse, "fdm-incomplete");
    const std::array found{one.get(), other.get()};
    EXPECT_EQ(found[0].values(), last_of_many(coarse, "fdm").values());
    EXPECT_EQ(found[1].values(), last_of_many(coarse, "fdm-incomplete").values());
  }
}

TEST(ReusedSolver, ErrorsNameMembersAndLeaveItUsable) {
  const auto mesh = box_mesh(2, 2);
  EXPECT_REFUSED(Solver({}), "Problem::mesh");
  EXPECT_REFUSED(Solver({.mesh = mesh, .equation = "heat"}), "Problem::equation");
  EXPECT_REFUSED(Solver({.mesh = mesh, .degree = 0}), "Problem::degree");
  EXPECT_REFUSED(Solver({.mesh = mesh, .coefficient = -1}), "Problem::coefficient is -1");
  EXPECT_REFUSED(Solver({.mesh = mesh}, {.relaxation = "sor"}), "SolverOptions::relaxation");
  EXPECT_REFUSED(Solver({.mesh = mesh}, {.rtol = NAN}), "SolverOptions::rtol");
  EXPECT_REFUSED(Solver({.mesh = mesh}, {.memory_limit = 1}), "SolverOptions::memory_limit");
  EXPECT_REFUSED(Solver({.mesh = mesh, .equation = "mixed"}, {.krylov = Krylov::cg}),
                 "Krylov::minres");
  EXPECT_REFUSED(solve({.mesh = mesh}, {{"rtol", "2"}}), "the option \"rtol\"");

  Solver solver({.mesh = mesh, .source = 1, .dirichlet = {{"xmin"}}},
                {.factors = Precision::single_precision});
  const Solution first = solver.solve();
  EXPECT_THAT(first.message(), testing::HasSubstr("SolverOptions::factors does not apply"));
  EXPECT_REFUSED(solver.solve({.dirichlet = {{"xmax", 1}}}), "no Dirichlet condition");
  EXPECT_REFUSED(solver.solve({.source = [](const Point& x) { return std::sqrt(x[0] - 0.7); }}),
                 "SolveData::source");
  EXPECT_EQ(solver.solve().energy(), first.energy());
}

}  // namespace
}  // namespace fdmstar
