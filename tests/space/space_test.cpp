#include <gtest/gtest.h>

#include <cmath>
#include <map>

#include "fdmstar/forms/functions.hpp"
#include "fdmstar/forms/loads/loads.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/space/prolongation.hpp"
#include "support/meshes.hpp"

namespace fdmstar {
namespace {

/// The largest difference between two cells' values of a component at one position.
double largest_jump(const Space& space, int component) {
  std::map<std::array<long, 3>, double> seen;
  double jump = 0;
  for (const Sample& s : sample(space, space.noise(1), lobatto_rule(6))) {
    const auto snap = [&](int a) { return std::lround(s.position[a] * 987654.321); };
    const auto entry = seen.try_emplace({snap(0), snap(1), snap(2)}, s.value[component]).first;
    jump = std::max(jump, std::abs(entry->second - s.value[component]));
  }
  return jump;
}

TEST(Space, ContinuousFunctionsDoNotJumpUnderAnyOrientation) {
  for (const int dim : {2, 3}) {
    const Mesh mesh = test::scrambled(unstructured_mesh(dim, 2), 3);
    for (const BasisKind kind : {BasisKind::fdm, BasisKind::lobatto}) {
      EXPECT_LT(largest_jump(Space(mesh, continuous_element(dim, 5, 2, kind)), 1), 1e-13);
    }
    EXPECT_GT(largest_jump(Space(mesh, broken_element(dim, 5)), 0), 0.1);
  }
}

TEST(Space, CountsFreeAndConstrainedUnknowns) {
  const Mesh mesh = test::scrambled(test::graded(3, 3), 4);
  const auto boundary = mesh.topology().boundary();
  const auto sizes = [&](const Element& element) {
    const Space space(mesh, element, boundary);
    EXPECT_EQ(count_unknowns(mesh, element), space.size());
    return std::pair<int, int>(space.size(), space.free_size());
  };
  EXPECT_EQ(sizes(continuous_element(3, 4)), std::pair(13 * 13 * 13, 11 * 11 * 11));
  EXPECT_EQ(sizes(broken_element(3, 4)), std::pair(27 * 125, 27 * 125));
  EXPECT_EQ(sizes(raviart_thomas_element(3, 4)), std::pair(3 * 13 * 12 * 12, 3 * 11 * 12 * 12));
}

TEST(Restriction, GatherThenScatterCountsTheCellsOfEachUnknownOnAnyNumberOfThreads) {
  const Mesh mesh = test::scrambled(unstructured_mesh(3, 3), 5);
  for (const int threads : {1, 2, 5}) {
    set_thread_count(threads);
    const Space space(mesh, continuous_element(3, 4), test::left_side(mesh));
    const Vector x = space.noise(1);
    Vector expected(space.size());
    for (Index cell = 0; cell < mesh.cells(); ++cell) {
      for (int k = 0; k < space.element().size(); ++k)
        expected[space.unknown(cell, k).index] += x[space.unknown(cell, k).index];
    }
    Vector y(space.size(), 7);
    space.restriction().assemble({&space.restriction(), x}, y, [&](Index batch) {
      double* tensors = thread_scratch(space.restriction().batch_size());
      space.restriction().gather(batch, x, tensors);
      return tensors;
    });
    axpby(-1, expected, 1, y);
    EXPECT_LT(local_norm(y), 1e-13);
  }
}

void check_prolongation(const Mesh& mesh, const Element& from, const Element& to) {
  const Space coarse(mesh, from, test::left_side(mesh));
  const Space fine(mesh, to, test::left_side(mesh));
  const Prolongation prolongation(coarse, fine);
  const Vector u = coarse.noise(1);
  Vector lifted(fine.size());
  prolongation.apply(u, lifted);
  const auto expected = sample(coarse, u, gauss_rule(3));
  const auto found = sample(fine, lifted, gauss_rule(3));
  for (std::size_t k = 0; k < found.size(); ++k) {
    for (int c = 0; c < 3; ++c) ASSERT_NEAR(found[k].value[c], expected[k].value[c], 1e-13);
  }
  const Vector v = fine.noise(2);
  Vector lowered(coarse.size());
  prolongation.apply_transpose(v, lowered);
  EXPECT_NEAR(local_dot(lowered, u), local_dot(v, lifted), 1e-13 * local_norm(lifted));
}

TEST(Prolongation, KeepsTheFunctionAndHasItsTranspose) {
  for (const int dim : {2, 3}) {
    const Mesh mesh = test::scrambled(test::distorted(dim, 3), 6);
    check_prolongation(mesh, continuous_element(dim, 1), continuous_element(dim, 5));
    check_prolongation(mesh, continuous_element(dim, 3, 1, BasisKind::lobatto),
                       continuous_element(dim, 4));
    check_prolongation(mesh, continuous_element(dim, 1), broken_element(dim, 3));
    check_prolongation(test::graded(dim, 3), continuous_element(dim, 1, dim),
                       raviart_thomas_element(dim, 3));
  }
}

TEST(LoadVector, PairsWithAFunctionAsTheIntegralDoes) {
  const Mesh mesh = test::scrambled(test::curved(3, 2), 7);
  const Space space(mesh, continuous_element(3, 3, 3));
  const CellField f = [](const Point& x, Index) { return Point{x[0] * x[1], std::sin(x[2]), 1}; };
  const Vector u = space.noise(1);
  double integral = 0;
  for (const Sample& s : sample(space, u, gauss_rule(5))) {
    for (int c = 0; c < 3; ++c) integral += s.measure * f(s.position, 0)[c] * s.value[c];
  }
  EXPECT_NEAR(local_dot(load_vector(space, gauss_rule(5), f), u), integral, 1e-14);
}

}  // namespace
}  // namespace fdmstar
