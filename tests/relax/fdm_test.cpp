#include <gtest/gtest.h>

#include <set>

#include "fdmstar/relax/methods.hpp"
#include "support/dense.hpp"
#include "support/meshes.hpp"

namespace fdmstar {
namespace {

using test::Dense;

/// The free unknowns of one component on entities that touch the vertex, or inside its cells.
std::vector<Index> star_of(const Space& space, Index vertex, const Component& component) {
  std::set<Index> unknowns;
  for (const auto& [cell, corner] : space.mesh().topology().star(vertex)) {
    for (int local = component.offset; local < component.offset + component.size(); ++local) {
      bool touches = true;
      for (int a = 0; a < space.dim(); ++a)
        touches &= reference::digits(space.slot(local))[a] != 2 - 2 * (corner >> a & 1);
      const Index index = space.unknown(cell, local).index;
      if (touches && index < space.free_size()) unknowns.insert(index);
    }
  }
  return {unknowns.begin(), unknowns.end()};
}

/// Checks the relaxation against the sum of the inverses of a dense matrix's star blocks.
void expect_schwarz_of(const Dense& a, const Discretisation& problem) {
  const Space& space = problem.space;
  Dense expected = Dense::Zero(a.rows(), a.cols());
  for (Index vertex = 0; vertex < space.mesh().topology().entities(); ++vertex) {
    for (const Component& component : space.element().components) {
      const auto star = star_of(space, vertex, component);
      if (!star.empty()) expected(star, star) += test::inverse(a(star, star));
    }
  }
  MemoryBudget budget;
  EXPECT_LT(test::difference(test::to_dense(*make_fdm({problem, budget}), a.rows()), expected),
            1e-9)
      << "d = " << space.dim() << ", p = " << space.element().degree();
}

/// On boxes the surrogate is the operator, component by component.
void expect_exact_stars(const Mesh& mesh, const Element& element, const Form& form) {
  auto dirichlet = mesh.topology().boundary();
  dirichlet.resize(dirichlet.size() / 3);
  const Space space(mesh, element, dirichlet);
  const Discretisation problem{space, form, gauss_rule(element.degree() + 2)};
  expect_schwarz_of(test::to_dense(*make_operator(problem), space.free_size()), problem);
}

TEST(Fdm, IsExactAdditiveSchwarzOnBoxes) {
  for (const int dim : {2, 3}) {
    const int cells = dim == 2 ? 4 : 2;
    const Mesh aligned = test::graded(dim, cells);
    const Mesh turned = test::scrambled(test::rotated(aligned), 1);
    for (const int p : {1, 2, 4}) {
      expect_exact_stars(turned, continuous_element(dim, p), Form::poisson());
      expect_exact_stars(turned, broken_element(dim, p), Form::poisson());
    }
    expect_exact_stars(aligned, continuous_element(dim, 3, dim), Form::elasticity(0.7, 3));
    expect_exact_stars(aligned, raviart_thomas_element(dim, 3), Form::elasticity(0.7, 0));
  }
}

TEST(Fdm, IsExactWhereManyStarsShareAFactor) {
  const Mesh mesh = test::scrambled(test::rotated(cartesian_mesh(2, 8)), 2);
  expect_exact_stars(mesh, continuous_element(2, 4), Form::poisson());
  expect_exact_stars(mesh, broken_element(2, 2), Form::poisson());
}

TEST(Fdm, IsExactOnStarsThatNeedSeveralBlocks) {
  expect_exact_stars(test::scrambled(test::rotated(test::graded(3, 2)), 3),
                     continuous_element(3, 6), Form::poisson());
}

TEST(Fdm, IsExactWhereCellsMeetOnlyAtAnEdgeOrAVertex) {
  const Mesh mesh =
      test::scrambled(test::rotated(test::part_of(test::graded(3, 3), {0, 4, 13, 14, 26})), 4);
  const Space space(mesh, continuous_element(3, 4), mesh.topology().boundary());
  const Discretisation problem{space, Form::poisson(), gauss_rule(6)};
  expect_schwarz_of(test::assemble_dense(problem), problem);
}

TEST(Fdm, IsAdditiveSchwarzOfTheSurrogateOnIrregularStars) {
  for (const int dim : {2, 3}) {
    const Mesh mesh = test::scrambled(unstructured_mesh(dim, 2), 5);
    const Space space(mesh, continuous_element(dim, 3), mesh.topology().boundary());
    const Discretisation problem{space, Form::poisson(), gauss_rule(5)};
    expect_schwarz_of(test::to_dense(*Surrogate(problem).make_operator(), space.free_size()),
                      problem);
  }
}

TEST(Surrogate, OnAParallelogramIsTheDiagonalOfTheMetric) {
  // Sides of lengths 2 and 5 that meet with a sine of 4/5.
  const Mesh mesh = test::mapped(cartesian_mesh(2, 1), [](Point x) {
    return Point{2 * x[0] + 3 * x[1], 4 * x[1], 0};
  });
  const Space space(mesh, continuous_element(2, 2));
  const Surrogate surrogate({space, Form::poisson(), gauss_rule(3)});
  EXPECT_NEAR(surrogate.mu(0, 0)[0], 5 / (2 * 0.8), 1e-14);
  EXPECT_NEAR(surrogate.mu(0, 0)[1], 2 / (5 * 0.8), 1e-14);
}

}  // namespace
}  // namespace fdmstar
