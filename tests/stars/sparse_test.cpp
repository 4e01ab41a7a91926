#include <gtest/gtest.h>

#include "fdmstar/assembly/q1.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/external/cholesky.hpp"
#include "fdmstar/external/direct_solver.hpp"
#include "fdmstar/linalg/sparse_operators.hpp"
#include "fdmstar/mesh/groups.hpp"
#include "fdmstar/mesh/refine.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/stars/patches/star_classes.hpp"
#include "fdmstar/stars/patches/star_matrix.hpp"
#include "support/dense.hpp"
#include "support/meshes.hpp"

namespace fdmstar {
namespace {

/// The star of the vertex in the middle of a box of 2^d cells.
Star middle_star(const Mesh& box) {
  return walk_star(box.topology(), 0, {0, {Frame().axes, reference::corners(box.dim()) - 1}});
}

TEST(StarMatrix, InteriorRowsHaveTheEntriesThatThePaperCounts) {
  constexpr int p = 5;
  for (const int dim : {2, 3}) {
    const Mesh mesh = cartesian_mesh(dim, 2);
    for (const bool broken : {false, true}) {
      const Space space(mesh, broken ? broken_element(dim, p) : continuous_element(dim, p));
      const StarMatrix matrix(space, middle_star(mesh));
      EXPECT_EQ(matrix.unknowns().size(), power(broken ? 2 * p + 2 : 2 * p - 1, dim));
      ASSERT_EQ(matrix.unknowns().interior_size(), power(2 * (p - 1), dim));
      // Interiors come first and do not meet each other, so a column is the whole row.
      for (Index row = 0; row < matrix.unknowns().interior_size(); ++row) {
        ASSERT_EQ(matrix.pattern().line(row).size(), broken ? 3 * dim + 1 : dim + 1);
      }
    }
  }
}

Index count_classes(const Mesh& mesh) {
  const Space space(mesh, continuous_element(mesh.dim(), 3), mesh.topology().boundary());
  return std::ssize(classify_stars(Surrogate({space, Form::poisson(), gauss_rule(5)})));
}

TEST(StarClasses, CongruentStarsShareAClassWhateverTheirOrientation) {
  // In a box a vertex lies at a corner, on an edge, on a face or inside.
  EXPECT_EQ(count_classes(cartesian_mesh(3, 4)), 4);
  EXPECT_EQ(count_classes(test::scrambled(test::rotated(cartesian_mesh(3, 4)), 1)), 4);
  EXPECT_EQ(count_classes(test::distorted(2, 4)), 25);
  EXPECT_EQ(count_classes(test::scrambled(kershaw_mesh(3, 6, 0.3), 2)),
            count_classes(kershaw_mesh(3, 6, 0.3)));
}

TEST(Cholesky, SolvesAndRefusesAnIndefiniteMatrix) {
  set_thread_count(1);
  const SparsePattern lower{{0, 2, 3}, {0, 1, 1}};
  const CholeskyAnalysis analysis(lower, CholeskyAnalysis::Ordering::given);
  std::array<double, 2> x{};
  CholeskyFactor(analysis, std::array{4.0, 1.0, 3.0}).solve(std::array{6.0, 7.0}, x);
  EXPECT_NEAR(x[0], 1, 1e-15);
  EXPECT_NEAR(x[1], 2, 1e-15);
  EXPECT_THROW(CholeskyFactor(analysis, std::array{1.0, 2.0, 1.0}), SolverError);
}

TEST(DirectSolver, InvertsTheFreeBlock) {
  const Mesh mesh = test::distorted(3, 3);
  const Space space(mesh, continuous_element(3, 1, 3), test::left_side(mesh));
  const SparseOperator a(assemble_q1(space, Form::elasticity(1, 4)));
  const DirectSolver solver(a.matrix(), space);
  EXPECT_LT(test::difference(test::to_dense(solver, space.free_size()),
                             test::inverse(test::to_dense(a, space.free_size()))),
            1e-12);
}

TEST(Q1Refinement, GivesTheCoarseMatrixAsAGalerkinProduct) {
  for (const int dim : {2, 3}) {
    const Form form = Form::elasticity(1, 2);
    const Mesh base = test::scrambled(test::rotated(test::graded(dim, 2)), 3);
    const Mesh refined = refine(base);
    const std::vector<CellFacet> held{base.topology().boundary().front()};
    const Space coarse(base, continuous_element(dim, 1, dim), held);
    const Space fine(refined, continuous_element(dim, 1, dim), facets_from_base(refined, held));
    const SparseMatrix interpolation = q1_refinement(coarse, fine);
    test::Dense p = test::Dense::Zero(fine.free_size(), coarse.free_size());
    for (Index row = 0, k = 0; row < p.rows(); ++row) {
      for (const Index col : interpolation.pattern.line(row))
        p(row, col) = interpolation.values[k++];
    }
    const test::Dense galerkin =
        p.transpose() * test::assemble_dense({fine, form, gauss_rule(2)}) * p;
    EXPECT_LT(test::difference(galerkin, test::assemble_dense({coarse, form, gauss_rule(2)})),
              1e-13);
  }
}

}  // namespace
}  // namespace fdmstar
