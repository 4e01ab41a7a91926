// What must not change the answer.

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <cmath>

#include "fdmstar/mesh/frames.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/records/run.hpp"
#include "fdmstar/settings/keywords.hpp"
#include "support/meshes.hpp"
#include "support/solved.hpp"

namespace fdmstar {
namespace {

using test::Solved;

/// It has no symmetry, so that odd modes and transposed faces matter.
Point lopsided(const Point& x) {
  return {std::exp(x[0] + 2 * x[1]) + 3 * x[2] * x[1], x[0] - x[2], x[1] * x[1]};
}

TEST(Invariance, TwoHexahedraGluedInEveryRotationAndMirrorImageGiveOneResult) {
  const Mesh pair = test::part_of(test::curved(3, 2), {0, 1});
  for (const auto element : {ElementFamily::continuous, ElementFamily::discontinuous}) {
    const auto energy = [&](const Mesh& mesh) {
      return Solved({.degree = 4, .solver = {.element = element}}, mesh, Solved::Held::on_the_left,
                    lopsided)
          .energy();
    };
    const double expected = energy(pair);
    for (const Shape& axes : axis_orders(3)) {
      for (int origin = 0; origin < 8; ++origin) {
        for (const bool first : {false, true}) {
          CellList list = pair.list();
          std::array<Frame, 2> frames{};
          frames[first ? 0 : 1] = {axes, origin};
          reframe(list, frames);
          EXPECT_NEAR(energy(Mesh(list)) / expected, 1, 1e-11) << word_of(element);
        }
      }
    }
  }
}

TEST(Invariance, RenumberingAndTurningCellsChangesNothing) {
  const std::vector<Case> cases{
      {.degree = 4},
      {.degree = 4, .solver = {.preset = Preset::paper}},
      {.degree = 3, .solver = {.element = ElementFamily::discontinuous}},
      {.degree = 2, .solver = {.refine = 1}},
      {.problem = "elasticity", .degree = 3},
      {.problem = "mixed", .degree = 3, .lambda = {"10"}, .solver = {.krylov = Krylov::gmres}}};
  for (const int dim : {2, 3}) {
    const Mesh mesh = unstructured_mesh(dim, 2);
    std::vector<double> expected;
    expected.reserve(cases.size());
    for (const Case& c : cases)
      expected.push_back(Solved(c, mesh, Solved::Held::on_the_left, lopsided).energy());
    EXPECT_TRUE(rc::check([&](unsigned seed) {
      const auto k = *rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, cases.size()));
      const double found =
          Solved(cases[k], test::scrambled(mesh, seed), Solved::Held::on_the_left, lopsided)
              .energy();
      RC_ASSERT(std::abs(found / expected[k] - 1) < 1e-10);
    }));
  }
}

TEST(Invariance, AnyNumberOfThreadsAgrees) {
  for (Case c :
       {Case{.mesh = "kershaw", .dim = 3},
        Case{.mesh = "unstructured",
        .solver = {.element = ElementFamily::discontinuous, .refine = 1}},
        Case{.problem = "mixed", .degree = 5, .solver = {.element = ElementFamily::raviart_thomas}},
        Case{.problem = "mixed", .mesh = "beam"}}) {
    c.solver.preset = Preset::paper;
    c.solver.threads = 1;
    const Record serial = run(c);
    ASSERT_EQ(serial.status, Status::ok);
    for (const int threads : {2, 3}) {
      c.solver.threads = threads;
      const Record threaded = run(c);
      EXPECT_EQ(threaded.iterations, serial.iterations);
      EXPECT_NEAR(*threaded.energy / *serial.energy, 1, 1e-11);
    }
  }
}

TEST(Invariance, ThreadsThatTakeSeveralRangesEachRepeatExactly) {
  // 884,736 coefficients in the cells: 12 ranges for 2 or 3 threads.
  Case c{
      .mesh = "kershaw", .dim = 3, .cells = 12, .eps = 0.9, .degree = 7, .solver = {.threads = 1}};
  const Record serial = run(c);
  ASSERT_EQ(serial.status, Status::ok);
  for (const int threads : {2, 3}) {
    c.solver.threads = threads;
    const Record threaded = run(c);
    EXPECT_NEAR(*threaded.energy / *serial.energy, 1, 1e-10);
    EXPECT_EQ(run(c).relative_residual, threaded.relative_residual);
  }
}

TEST(Invariance, InSinglePrecisionThreadsChangeTheIterationsByOneAtMost) {
  const Record serial = run({.mesh = "kershaw", .dim = 3, .degree = 5, .solver = {.threads = 1}});
  const Record threaded = run({.mesh = "kershaw", .dim = 3, .degree = 5, .solver = {.threads = 2}});
  EXPECT_NEAR(*threaded.iterations, *serial.iterations, 1);
  EXPECT_NEAR(*threaded.energy / *serial.energy, 1, 1e-10);
}

TEST(Invariance, MovingAndScalingTheMeshOnlyScalesTheEnergy) {
  const Mesh mesh = test::distorted(3, 3);
  const double expected = Solved({}, mesh).energy();
  for (const double unit : {1e-6, 1e5}) {
    const Mesh moved = test::mapped(test::rotated(mesh), [=](Point x) {
      return Point{unit * (x[0] + 100), unit * x[1], unit * x[2]};
    });
    EXPECT_NEAR(Solved({}, moved).energy() / (expected * std::pow(unit, 5)), 1, 1e-10);
  }
}

}  // namespace
}  // namespace fdmstar
