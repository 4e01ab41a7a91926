// The preconditioners of H(curl) and H(div).
#include <gtest/gtest.h>

#include "fdmstar/assembly/form_matrices.hpp"
#include "fdmstar/external/direct_solver.hpp"
#include "fdmstar/forms/loads/loads.hpp"
#include "fdmstar/forms/operators/riesz_operator.hpp"
#include "fdmstar/linalg/diagonal.hpp"
#include "fdmstar/linalg/lanczos.hpp"
#include "fdmstar/mesh/frames.hpp"
#include "fdmstar/mesh/groups.hpp"
#include "fdmstar/relax/methods.hpp"
#include "fdmstar/solver.hpp"
#include "fdmstar/space/prolongation.hpp"
#include "support/dense.hpp"
#include "support/errors.hpp"
#include "support/meshes.hpp"
#include "support/solved.hpp"

namespace fdmstar {
namespace {

using test::Dense;
using test::Solved;

TEST(Riesz, TwoCellsGluedInEveryRotationAndMirrorImageGiveOneResult) {
  for (const int dim : {2, 3}) {
    const Mesh pair = test::part_of(test::curved(dim, 2), {0, 1});
    for (const char* problem : {"hcurl", "hdiv"}) {
      const Case settings{
          .problem = problem, .degree = 3, .solver = {.precision = Arithmetic::double_precision}};
      const Solved expected(settings, pair, Solved::Held::on_the_left);
      int count = 0;
      for (const Shape& axes : axis_orders(dim)) {
        for (int origin = 0; origin < reference::corners(dim); ++origin, ++count) {
          CellList cells = pair.list();
          reframe(cells, std::array{Frame{}, Frame{axes, origin}});
          const Solved found(settings, Mesh(cells), Solved::Held::on_the_left);
          EXPECT_NEAR(found.energy() / expected.energy(), 1, 1e-12) << problem << " " << count;
          EXPECT_NEAR(found.result.iterations(), expected.result.iterations(), 1);
        }
      }
      EXPECT_EQ(count, dim == 2 ? 8 : 48);
    }
  }
}

TEST(Riesz, EachRelaxationIsSymmetricAndPositiveAndReachesTheSameEnergy) {
  for (const auto& [dim, problem] : {std::pair{2, "hdiv"}, {3, "hcurl"}, {3, "hdiv"}}) {
    // The second has cells that meet only at an edge or a vertex.
    for (const Mesh& mesh :
         {test::scrambled(test::curved(dim, 5 - dim), 1),
          test::part_of(test::distorted(dim, 2),
                        dim == 2 ? std::vector{0, 3} : std::vector{0, 3, 4, 7})}) {
      for (const int p : {1, 3}) {
        std::optional<double> expected;
        for (const char* name : {"fdm", "fdm-hiptmair", "jacobi", "lor-amg"}) {
          SCOPED_TRACE(testing::Message()
                       << dim << "D " << problem << ", p = " << p << ", " << name);
          const Solved solved({.problem = problem, .degree = p, .solver = {.relaxation = name}},
                              mesh, Solved::Held::on_the_left);
          if (!expected) expected = solved.energy();
          EXPECT_NEAR(solved.energy() / *expected, 1, 1e-10);
          const Dense m =
              test::to_dense(solved.solver.preconditioner(), solved.solver.space().free_size());
          EXPECT_LT(test::difference(m, m.transpose()), 1e-5);  // one is in single precision
          EXPECT_GT(test::eigenvalues(m)[0], 0);
        }
      }
    }
  }
}

/// The unknowns of the entities that have a vertex.
std::vector<int> unknowns_around(const Space& space, Index vertex) {
  std::set<int> unknowns;
  for (const auto& [cell, corner] : space.mesh().topology().star(vertex)) {
    for (int local = 0; local < space.element().size(); ++local) {
      if (reference::in_closure(reference::corner_slot(corner), space.slot(local)) &&
          !space.is_constrained(cell, local))
        unknowns.insert(space.unknown(cell, local).index);
    }
  }
  return {unknowns.begin(), unknowns.end()};
}

TEST(Riesz, OnBoxesFdmIsTheSumOfExactStarSolves) {
  for (const auto& [dim, k] : {std::pair{2, 1}, {3, 1}, {3, 2}}) {
    // Turned boxes are not Cartesian, so their cells keep their own axes.
    for (const Mesh& mesh : {test::scrambled(test::rotated(test::graded(dim, 5 - dim)), 2),
                             cartesian_mesh(dim, dim == 2 ? 7 : 2)}) {
      const Space space(
          mesh, form_element(dim, k, 3),
          mesh.cartesian() ? test::left_side(mesh) : std::vector{mesh.topology().boundary()[0]});
      const Discretisation problem{space, {Form::Kind::riesz, 2, 0, 0.5}, gauss_rule(5)};
      const Dense a = test::to_dense(RieszOperator(problem), space.free_size());
      Dense expected = Dense::Zero(a.rows(), a.cols());
      for (const std::int32_t vertex : mesh.topology().vertices()) {
        const std::vector<int> star = unknowns_around(space, vertex);
        expected(star, star) += test::inverse(a(star, star));
      }
      const Index inner = space.interior_size();
      expected.topLeftCorner(inner, inner) -=
          reference::corners(dim - 1) * test::inverse(a.topLeftCorner(inner, inner));
      MemoryBudget budget;
      EXPECT_LT(
          test::difference(test::to_dense(*make_form_fdm({problem, budget}), a.rows()), expected),
          1e-10);
    }
  }
}

/// The L2 projection of the Gaussian bump of Firedrake's test, without its constrained unknowns.
Vector firedrake_solution(const Space& space) {
  const Space whole(space.mesh(), space.element());
  const int dim = space.dim();
  const Discretisation mass{
      whole, {Form::Kind::riesz, 0, 0, 1}, gauss_rule(space.element().degree() + 2)};
  const Vector load =
      load_vector(whole, mass.rule, CellField([dim](const Point& x, Index) {
                    const Point y{x[0] - 0.5, x[1] - 0.5, dim == 3 ? x[2] - 0.5 : 0};
                    const double bump = std::exp(-10 * (y[0] * y[0] + y[1] * y[1] + y[2] * y[2]));
                    Point u{};
                    for (int a = 0; a < dim; ++a) u[a] = (dim * y[a] - y[0] - y[1] - y[2]) * bump;
                    return u;
                  }));
  Vector projection(whole.size());
  cg({}, RieszOperator(mass), InverseDiagonal(riesz_diagonal(mass)), load, projection, {1e-12});
  Vector u(space.size());
  for (Index cell = 0; cell < space.mesh().cells(); ++cell) {
    for (int local = 0; local < space.element().size(); ++local) {
      if (!space.is_constrained(cell, local))
        u[space.unknown(cell, local).index] = projection[whole.unknown(cell, local).index];
    }
  }
  return u;
}

// The bounds are the lower ones of Firedrake's tests/regression/test_fdm.py, for condensed stars.
TEST(Riesz, FiredrakesBoundsHoldOnItsMeshInItsNorm) {
  for (const auto& [dim, problem, bound] : {std::tuple{2, Equation::hcurl, 6},
                                            {2, Equation::hdiv, 6},
                                            {3, Equation::hcurl, 10},
                                            {3, Equation::hdiv, 6}}) {
    const Mesh mesh = test::mapped(cartesian_mesh(dim, 4), [dim = dim](Point x) {
      for (int a = 0; a < dim; ++a) x[a] = std::acos(1 - 2 * x[a]) / std::numbers::pi;
      return x;
    });
    std::vector<CellFacet> held;
    for (const char* side : {"xmin", "ymin", dim == 3 ? "zmax" : "xmin"})
      std::ranges::copy(facet_group(mesh, side), std::back_inserter(held));
    for (const int p : {3, 4, 5}) {
      const Space space(mesh, solution_element({problem, dim, p}), held);
      const Space lowest(space, similar_element(space.element(), 1, BasisKind::lobatto));
      const Discretisation fine{space, {Form::Kind::riesz, 1, 0, 1e-4}, gauss_rule(p + 2)};
      MemoryBudget budget;
      const auto a = std::make_shared<RieszOperator>(fine);
      const std::shared_ptr<const LinearOperator> stars = make_form_fdm({fine, budget});
      const Spectrum spectrum = estimate_spectrum({}, *a, *stars, space.noise(0), 10);
      const VCycle cycle(
          {a, stars, 2 / (0.5 * spectrum.smallest + 1.5 * spectrum.largest),
           std::make_shared<Prolongation>(lowest, space),
           std::make_shared<DirectSolver>(
               assemble_lowest_order_form({lowest, fine.form, gauss_rule(2)}, budget), lowest)},
          "", "");
      Vector x = firedrake_solution(space);
      Vector b(space.size());
      a->apply(x, b);
      const KrylovResult result =
          cg({}, *a, cycle, b, x, {.rtol = 1e-8, .preconditioned_norm = true});
      EXPECT_LE(result.iterations(), bound) << dim << "D, p = " << p;
    }
  }
}

TEST(Riesz, ASolverStepsInTimeWithEarlierSolutionsAsSources) {
  const auto mesh = std::make_shared<const Mesh>(test::scrambled(test::distorted(3, 2), 5));
  const Function field = [](const Point& x) { return Point{x[1], x[2] - x[0], 1 + x[0]}; };
  for (const char* equation : {"hcurl", "hdiv"}) {
    // The field is linear, so curl curl and grad div leave nothing of it.
    const Problem problem{.mesh = mesh,
                          .equation = equation,
                          .degree = 4,
                          .reaction = 1,
                          .source = field,
                          .dirichlet = {{"boundary", field}},
                          .exact = field};
    const Solution first = Solver(problem, {.rtol = 1e-11}).solve();
    EXPECT_LT(*first.h1_error(), 1e-9);
    Problem later = problem;
    later.degree = 3;
    later.reaction = 5;
    later.source = 0;
    Solver solver(later, {.rtol = 1e-11});
    EXPECT_GT(*solver.solve().l2_error(), 1e-2);
    EXPECT_LT(*solver.solve({.source_terms = {{5, first}}}).h1_error(), 1e-9);
    const Solution elastic = solve({.mesh = mesh, .equation = "elasticity"});
    EXPECT_REFUSED(solver.solve({.source_terms = {{1, elastic}}}), "same space");
    EXPECT_REFUSED(LobattoSystem{problem}, "Poisson or elasticity");
  }
}

}  // namespace
}  // namespace fdmstar
