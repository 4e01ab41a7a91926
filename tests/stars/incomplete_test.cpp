// The star solves that store no factor, against their definition on dense matrices.

#include <gtest/gtest.h>

#include <Eigen/Dense>
#include <algorithm>
#include <numeric>

#include "fdmstar/space/prolongation.hpp"
#include "fdmstar/stars/factors/incomplete_stars.hpp"
#include "fdmstar/stars/patches/star_shapes.hpp"
#include "support/dense.hpp"
#include "support/meshes.hpp"

namespace fdmstar {
namespace {

using test::Dense;

/// The inverse of (P + L) P^-1 (P + L'), whose product with `hat` is half way between that of the
/// matrix and that of the same form with the matrix's diagonal.
Dense inverse_without_fill(const Dense& a, const Eigen::VectorXd& hat) {
  const Dense lower = a.triangularView<Eigen::StrictlyLower>();
  Eigen::VectorXd pivots = a.diagonal();
  for (Index k = 0; k < a.rows(); ++k) {
    const Dense fill = lower.col(k) * lower.col(k).transpose() / pivots[k];
    pivots -= (fill.diagonal() + (fill * hat).cwiseQuotient(hat)) / 2;
  }
  const Dense factor = lower + Dense(pivots.asDiagonal());
  return test::inverse(factor * pivots.cwiseInverse().asDiagonal() * factor.transpose());
}

/// The free unknowns on a star's interface, in the order of elimination, each with its weight.
std::pair<std::vector<Index>, std::vector<double>> star_interface(
    const Space& space, std::int32_t vertex, const StarShapes::Listing& listing) {
  const Topology& topology = space.mesh().topology();
  std::vector<Index> unknowns;
  std::vector<double> weights;
  const int all = reference::corners(space.dim()) - 1;
  for (int dim = space.dim() - 1; dim >= 0; --dim) {
    for (const auto& [place, axes] : listing.members) {
      const auto [cell, corner] = topology.star(vertex)[place];
      for (int a = 0; a < space.dim(); ++a) {
        const int mask = dim == space.dim() - 1 ? all & ~(1 << axes[a]) : dim << axes[a];
        const Index first = space.first_unknown(
            topology.entity(cell, reference::slot_from_corner(corner, mask)), 0);
        if (first >= space.free_size() || std::ranges::count(unknowns, first) > 0) continue;
        for (int k = 0; k < power(space.element().degree() - 1, dim); ++k) {
          unknowns.push_back(first + k);
          weights.push_back(std::pow(2, -0.5 * dim));
        }
      }
    }
  }
  return {unknowns, weights};
}

void expect_the_definition(const Mesh& mesh, int degree) {
  const Space space(mesh, continuous_element(mesh.dim(), degree), test::left_side(mesh));
  const Surrogate surrogate({space, {Form::Kind::poisson, 2, 0, 5}, gauss_rule(degree + 2)});
  const Index inner = space.interior_size();
  const Index size = space.free_size();
  const Dense a = test::to_dense(*surrogate.make_operator(), size);
  const Dense schur = a - a.leftCols(inner) * a.diagonal().head(inner).cwiseInverse().asDiagonal() *
                              a.topRows(inner);

  std::vector<std::int32_t> vertices;
  for (const auto& [cell, corner] : owned_vertices(mesh))
    vertices.push_back(mesh.topology().entity(cell, reference::corner_slot(corner)));
  const StarShapes shapes(space, vertices);
  const Space q1(mesh, continuous_element(mesh.dim(), 1));
  const Space whole(mesh, space.element());  // a constrained vertex has a hat function too
  Dense expected = Dense::Zero(size, size);
  for (Index k = 0; k < std::ssize(vertices); ++k) {
    const auto [unknowns, weights] = star_interface(space, vertices[k], shapes.listing(k));
    if (unknowns.empty()) continue;
    const auto w = Eigen::VectorXd::Map(weights.data(), std::ssize(weights)).asDiagonal();
    Vector vertex(q1.size());
    vertex[q1.first_unknown(vertices[k], 0)] = 1;
    Vector hat(whole.size());
    Prolongation(q1, whole).apply(vertex, hat);
    Eigen::VectorXd on_free = Eigen::VectorXd::Zero(space.size());
    for (Index cell = 0; cell < mesh.cells(); ++cell) {
      for (int local = 0; local < space.element().size(); ++local)
        on_free[space.unknown(cell, local).index] = hat[whole.unknown(cell, local).index];
    }
    expected(unknowns, unknowns) +=
        w * inverse_without_fill(schur(unknowns, unknowns), on_free(unknowns)) * w;
  }

  MemoryBudget budget;
  const IncompleteStars stars(surrogate, budget);
  Dense found = Dense::Zero(size, size);
  for (Index j = inner; j < size; ++j) {
    Vector x(space.size());
    x[j] = 1;
    stars.apply(x);
    found.col(j) = Eigen::VectorXd::Map(x.data(), size);
  }
  // The reciprocals in the entries between faces have 11 bits or more.
  EXPECT_LT(test::difference(found, expected), 3e-4) << mesh.dim() << "D, p = " << degree;
  EXPECT_LT(test::difference(found, found.transpose()), 1e-6);
}

TEST(IncompleteStars, FollowTheirDefinitionInAnyOrientation) {
  for (const int degree : {2, 3, 4})
    expect_the_definition(test::scrambled(test::distorted(3, 2), degree), degree);
  expect_the_definition(test::scrambled(unstructured_mesh(3, 1), 2), 2);
  expect_the_definition(test::scrambled(test::part_of(test::distorted(3, 2), {0, 1, 3}), 1), 7);
  for (const int degree : {2, 5, 18})
    expect_the_definition(test::scrambled(test::distorted(2, degree < 9 ? 5 : 2), 1), degree);
}

TEST(IncompleteStars, CongruentStarsHaveOneShape) {
  const Mesh mesh = test::scrambled(cartesian_mesh(3, 4), 3);
  const Space space(mesh, continuous_element(3, 2), mesh.topology().boundary());
  std::vector<std::int32_t> vertices;
  for (const auto& [cell, corner] : owned_vertices(mesh))
    vertices.push_back(mesh.topology().entity(cell, reference::corner_slot(corner)));
  // Inside, and on a face, an edge and a corner of the cube.
  EXPECT_EQ(StarShapes(space, vertices).patterns().size(), 4U);
}

}  // namespace
}  // namespace fdmstar
