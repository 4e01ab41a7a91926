// Single precision against double: each operator, each relaxation, and whole solves.

#include <gtest/gtest.h>

#include "fdmstar/forms/operators/general_operator.hpp"
#include "fdmstar/forms/operators/pressure.hpp"
#include "fdmstar/forms/operators/quadrature_operator.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/multigrid/saddle_point.hpp"
#include "fdmstar/records/run.hpp"
#include "support/dense.hpp"
#include "support/meshes.hpp"
#include "support/solved.hpp"

namespace fdmstar {
namespace {

double relative_gap(const Vector& found, Vector expected) {
  const double size = local_norm(expected);
  axpby(-1, found, 1, expected);
  return local_norm(expected) / size;
}

Vector product_in_double(const LinearOperator& op, const Vector& x) {
  Vector y(x.size());
  op.apply(x, y);
  return y;
}

Vector product_in_single(const LinearOperator& op, Vector x) {
  VectorOf<float> rounded(x.size());
  VectorOf<float> y(x.size(), 7);
  scale(1, x, rounded);
  op.apply(rounded, y);
  scale(1, y, x);
  return x;
}

/// A row of cells that are boxes, then sheared, then twisted, then curved: 16 of each.
Mesh mesh_of_every_shape(int dim) {
  CellList list;
  list.dim = dim;
  list.geometry_degree = 2;
  constexpr int cells = 69;
  for (int cell = 0; cell < cells; ++cell) {
    for (int corner = 0; corner < reference::corners(dim); ++corner)
      list.vertices.push_back(4 * (cell + corner % 2) + corner / 2);
    for (int node = 0; node < list.nodes_per_cell(); ++node) {
      const Shape at = unflatten(node, cube(3, dim));
      const double x = cell + at[0] / 2.0;
      const auto beyond = [x](double start) { return std::max(0.0, x - start); };
      const double lift =
          0.3 * beyond(16) + 0.01 * beyond(32) * at[1] + 0.02 * std::pow(beyond(48), 2);
      list.nodes.push_back({x, 0.4 * at[1] + lift, 0.7 * at[2]});
    }
  }
  return test::rotated(Mesh(std::move(list)));
}

TEST(Geometry, EachBatchTakesItsOwnPathInBothPrecisionsStoredOrComputed) {
  for (const int dim : {2, 3}) {
    const Mesh mesh = mesh_of_every_shape(dim);
    for (const auto& [cell, shape] : {std::pair{3, CellShape::box},
                                      {20, CellShape::affine},
                                      {40, CellShape::multilinear},
                                      {60, CellShape::curved}})
      EXPECT_EQ(cell_shape(mesh, cell), shape);
    for (const Form& form : test::forms()) {
      const Space space(mesh, continuous_element(dim, 3, form.components(dim)));
      const Vector x = space.noise(1);
      Discretisation problem{space, form, gauss_rule(5)};
      const Vector expected = product_in_double(GeneralOperator(problem), x);
      for (const bool frugal : {false, true}) {
        problem.saves_memory = frugal;
        const QuadratureOperator tuned(problem);
        EXPECT_LT(relative_gap(product_in_double(tuned, x), expected), 1e-12);
        EXPECT_LT(relative_gap(product_in_single(tuned, x), expected), 3e-6);
        const bool has_boxes = form.kind == Form::Kind::poisson && form.cellwise();
        EXPECT_EQ(tuned.geometry<float>().box_cells(), has_boxes ? 16 : 0);
      }
    }
  }
}

TEST(Geometry, MapsOfAHighDegreeAreStoredInBothPrecisions) {
  CellList list;
  list.dim = 3;
  list.geometry_degree = 4;
  list.vertices = {0, 1, 2, 3, 4, 5, 6, 7};
  const std::vector<double> grid = lobatto_rule(5).points;
  for (int node = 0; node < list.nodes_per_cell(); ++node) {
    const auto [i, j, k] = unflatten(node, cube(5, 3));
    list.nodes.push_back(
        {1e-3 * grid[i], 1e-3 * (grid[j] + 0.2 * std::pow(grid[k], 4)), 1e-3 * grid[k]});
  }
  const Mesh mesh(std::move(list));
  for (const Form& form : {Form::poisson(), Form::elasticity(1, 2)}) {
    const Space space(mesh, continuous_element(3, 4, form.components(3)));
    const Discretisation problem{space, form, gauss_rule(6)};
    const QuadratureOperator tuned(problem);
    const Vector x = space.noise(1);
    const Vector expected = product_in_double(GeneralOperator(problem), x);
    EXPECT_LT(relative_gap(product_in_double(tuned, x), expected), 1e-12);
    EXPECT_LT(relative_gap(product_in_single(tuned, x), expected), 3e-6);
    EXPECT_NE(tuned.describe().label.find("stored geometry"), std::string::npos);
  }
}

TEST(Precision, OperatorsAgreeAtEveryDegreeInBothBases) {
  for (int p = 1; p <= 17; ++p) {
    for (const Mesh& mesh : {test::graded(2, 5), test::scrambled(test::distorted(2, 5), p),
                             test::scrambled(test::graded(3, p < 6 ? 3 : 1), p),
                             test::scrambled(test::distorted(3, p < 6 ? 3 : 1), p)}) {
      for (const BasisKind basis : {BasisKind::fdm, BasisKind::lobatto}) {
        const Space space(mesh, continuous_element(mesh.dim(), p, 1, basis), test::left_side(mesh));
        const Discretisation problem{space, {Form::Kind::poisson, 2, 0, 3}, gauss_rule(p + 2)};
        const Vector x = space.noise(p);
        const Vector expected = product_in_double(GeneralOperator(problem), x);
        const auto tuned = make_operator(problem);
        EXPECT_LT(relative_gap(product_in_double(*tuned, x), expected), 1e-12) << p;
        EXPECT_LT(relative_gap(product_in_single(*tuned, x), expected), 1e-5) << p;
      }
    }
  }
}

TEST(Precision, TheFusedSaddlePointEqualsItsBlocks) {
  for (const int dim : {2, 3}) {
    const Mesh mesh = test::scrambled(test::curved(dim, 3), 2);
    const Space space(mesh, continuous_element(dim, 4, dim), test::left_side(mesh));
    const Space pressure(mesh, broken_element(dim, 2, BasisKind::gauss));
    const Discretisation problem{space, Form::elasticity(0.7, 0), gauss_rule(6)};
    const Coefficient compliance([](const Point& x, Index) { return 30 + 9 * x[0]; },
                                 Coefficient::Varies::within_cells);
    const std::shared_ptr<const LinearOperator> stiffness = make_operator(problem);
    const SaddlePoint blocks(stiffness, make_divergence(problem, *stiffness, pressure),
                             make_pressure_mass(problem, pressure, compliance), pressure.size());
    const auto fused = make_fused_saddle_point(problem, *stiffness, pressure, compliance);
    Vector x = space.noise(1);
    for (const double entry : pressure.noise(2)) x.push_back(100 * entry);
    const Vector expected = product_in_double(blocks, x);
    EXPECT_LT(relative_gap(product_in_double(*fused, x), expected), 1e-13);
    EXPECT_LT(relative_gap(product_in_single(*fused, x), expected), 3e-6);
    EXPECT_LT(relative_gap(product_in_single(blocks, x), expected), 3e-6);
  }
}

TEST(Precision, EveryPreconditionerAgrees) {
  for (const RelaxationEntry* entry : relaxations()) {
    if (!entry->make) continue;
    for (const int dim : {2, 3}) {
      const test::Solved solved(
          {.degree = 4, .solver = {.relaxation = entry->name, .precision = Arithmetic::mixed}},
          test::scrambled(test::distorted(dim, 7 - dim - dim / 3), 1));
      const Vector r = solved.solver.space().noise(1);
      const LinearOperator& m = solved.solver.preconditioner();
      EXPECT_LT(relative_gap(product_in_single(m, r), product_in_double(m, r)), 1e-4)
          << entry->name;
    }
  }
}

/// Returns the record of the mixed solve.
Record expect_the_same_solve(Case c, double more_iterations) {
  c.solver.precision = Arithmetic::double_precision;
  const Record in_double = run(c);
  c.solver.precision = Arithmetic::mixed;
  Record mixed = run(c);
  EXPECT_EQ(mixed.status, Status::ok) << mixed.message;
  EXPECT_NEAR(*mixed.energy / *in_double.energy, 1, 1e-8);
  EXPECT_LE(*mixed.iterations, more_iterations * *in_double.iterations + 1);
  EXPECT_LT(*mixed.error_estimate, 10 * *in_double.error_estimate);
  return mixed;
}

TEST(Precision, MixedSolvesKeepTheAnswerAndTheTolerance) {
  for (const Case& c :
       {Case{.mesh = "kershaw", .dim = 3, .degree = 4},
        Case{.mesh = "shaken", .degree = 20, .solver = {.rtol = 1e-11}},
        Case{.mesh = "shaken", .cells = 150, .degree = 2},
        Case{.problem = "elasticity", .mesh = "unstructured", .degree = 5},
        Case{.mesh = "shaken", .degree = 5, .source = {"x-.5"}, .neumann = {"xmin=0"}},
        Case{.mesh = "shaken", .degree = 5, .solver = {.relaxation = "chebyshev"}},
        Case{.mesh = "shaken", .solver = {.element = ElementFamily::discontinuous}}}) {
    const Record mixed = expect_the_same_solve(c, 1.05);
    EXPECT_EQ(mixed.settings.solver.precision, Arithmetic::mixed) << mixed.choice;
    EXPECT_LE(*mixed.relative_residual, c.solver.rtol);
  }
  for (const Krylov krylov : {Krylov::minres, Krylov::gmres}) {
    const Record mixed = expect_the_same_solve(
        {.problem = "mixed", .mesh = "shaken", .degree = 4, .solver = {.krylov = krylov}}, 1.2);
    EXPECT_EQ(mixed.settings.solver.precision, Arithmetic::mixed) << mixed.choice;
  }
}

TEST(Precision, UnitsCannotOverflow) {
  for (const char* relaxation : {"fdm-incomplete", "fdm-weighted", "chebyshev"}) {
    Case c{
        .mesh = "shaken", .dim = 3, .cells = 3, .degree = 4, .solver = {.relaxation = relaxation}};
    const Record plain = run(c);
    for (const auto& [k, f] : {std::pair{"1e-60", "1e-70"}, {"1e60", "1"}, {"1e8", "1e-45"}}) {
      c.coefficient = {k};
      c.source = {f};
      const Record scaled = run(c);
      EXPECT_EQ(scaled.settings.solver.precision, Arithmetic::mixed) << scaled.choice;
      EXPECT_NEAR(*scaled.iterations, *plain.iterations, 1);
      EXPECT_NEAR(*scaled.energy * std::stod(k) / std::pow(std::stod(f), 2) / *plain.energy, 1,
                  1e-9);
    }
  }
  const Mesh mesh = test::curved(3, 2);
  const double energy = test::Solved({.degree = 4}, mesh).energy();
  for (const double size : {1e-15, 1e15}) {
    const test::Solved scaled({.degree = 4}, test::mapped(mesh, [=](const Point& x) {
                                return Point{size * x[0], size * x[1], size * x[2]};
                              }));
    EXPECT_TRUE(scaled.solver.plan().mixed_precision());
    EXPECT_NEAR(scaled.energy() / std::pow(size, 5) / energy, 1, 1e-9);
  }
}

TEST(Precision, ASolveThatSingleCannotResolveGoesOnInDouble) {
  const Record mixed =
      expect_the_same_solve({.degree = 4,
                             .coefficient = {"max(abs(x-.5),abs(y-.5))<1/6?1e12:1"},
                             .source = {"1"},
                             .dirichlet = {"xmin=1", "xmax=0"}},
                            2);
  EXPECT_EQ(mixed.settings.solver.precision, Arithmetic::double_precision);
  EXPECT_NE(mixed.choice.find("double precision from iteration"), std::string::npos);
}

TEST(Precision, ThePapersPresetStaysInDouble) {
  EXPECT_EQ(run({.solver = {.preset = Preset::paper}}).settings.solver.precision,
            Arithmetic::double_precision);
  EXPECT_EQ(run({}).settings.solver.precision, Arithmetic::mixed);
}

}  // namespace
}  // namespace fdmstar
