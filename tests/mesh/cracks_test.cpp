#include "fdmstar/mesh/search/cracks.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "fdmstar/base/points.hpp"

#include "support/meshes.hpp"

namespace fdmstar::test {
namespace {

using Placement = std::function<Point(Point)>;

/// The unit box, with linear or with cubic geometry, put somewhere.
Mesh block(int dim, int cells, const Placement& place, bool cubic = false) {
  return mapped(cubic ? kershaw_mesh(dim, cells, 1) : cartesian_mesh(dim, cells), place);
}

/// Both in one mesh, with no vertex in common.
Mesh side_by_side(const Mesh& first, const Mesh& second) {
  CellList list = first.list();
  const std::int32_t taken = std::ranges::max(list.vertices) + 1;
  for (const std::int32_t vertex : second.list().vertices) list.vertices.push_back(taken + vertex);
  list.nodes.insert(list.nodes.end(), second.list().nodes.begin(), second.list().nodes.end());
  list.given_corners.clear();
  return Mesh(list);
}

Placement shifted(const Point& by) {
  return [by](Point x) { return x + by; };
}

/// A quarter of the ring between this radius and the next.
Placement ring(double radius) {
  return [radius](Point x) {
    const double angle = std::numbers::pi / 2 * x[1];
    return Point{(radius + x[0]) * std::cos(angle), (radius + x[0]) * std::sin(angle), x[2]};
  };
}

/// As given; then turned, renumbered, in other units and far from the origin.
std::vector<Mesh> placements_of(const Mesh& mesh) {
  const Mesh turned = scrambled(rotated(mesh), 7);
  return {mesh, turned, mapped(turned, [](Point x) { return 1e-7 * x; }),
          mapped(turned, [](Point x) {
            return 1e3 * x + Point{4e7, -3e7};
          })};
}

void expect_crack(const Mesh& mesh, const std::string& what) {
  for (const Mesh& placed : placements_of(mesh))
    EXPECT_TRUE(find_contacts(placed).crack) << what << " in " << mesh.dim() << "D";
}

void expect_no_contact(const Mesh& mesh, const std::string& what) {
  for (const Mesh& placed : placements_of(mesh)) {
    const Contacts found = find_contacts(placed);
    EXPECT_FALSE(found.crack || found.slit) << what << " in " << mesh.dim() << "D";
  }
}

TEST(Cracks, AHangingNodeIsLocated) {
  for (const int dim : {2, 3}) {
    const Contacts found =
        find_contacts(side_by_side(block(dim, 1, shifted({})), block(dim, 2, shifted({1}))));
    ASSERT_TRUE(found.crack);
    EXPECT_TRUE(found.crack->at_hanging_node);
    EXPECT_EQ(found.crack->other, 0);
    const auto [x, y, z] = found.crack->position;
    EXPECT_EQ(x, 1);
    EXPECT_TRUE(y == 0.5 || z == 0.5);
    EXPECT_EQ(found.cracked_facets, dim == 2 ? 3 : 5);
  }
}

TEST(Cracks, BlocksThatTouchOrOverlapAreFound) {
  for (const int dim : {2, 3}) {
    const Mesh left = block(dim, 3, shifted({}));
    expect_crack(side_by_side(left, block(dim, 4, shifted({1}))), "other cell sizes");
    expect_crack(side_by_side(left, block(dim, 3, shifted({1, 0.1}))), "a slip");
    expect_crack(side_by_side(left, block(dim, 3, shifted({0.9, 0.1}))), "an overlap");
    const auto stud = [](Point x) { return 0.01 * x + Point{1, 0.4, x[2] > 0 ? 0.4 : 0}; };
    expect_crack(side_by_side(left, block(dim, 1, stud)), "a stud on one facet");
  }
}

TEST(Cracks, CurvedJointsAreFoundWhicheverSideIsFiner) {
  for (const int dim : {2, 3}) {
    for (const bool cubic : {false, true}) {
      for (const auto& [inner, outer] : {std::pair{3, 6}, {6, 3}, {4, 5}, {5, 4}}) {
        expect_crack(
            side_by_side(block(dim, inner, ring(1), cubic), block(dim, outer, ring(2), cubic)),
            fmt::format("rings of {} and {}, cubic {}", inner, outer, cubic));
      }
    }
  }
}

TEST(Cracks, ASlitWhoseNodesCoincideIsNoCrack) {
  for (const int dim : {2, 3}) {
    const Mesh slit = side_by_side(block(dim, 3, ring(1), true), block(dim, 3, ring(2), true));
    for (const Mesh& placed : placements_of(slit)) {
      const Contacts found = find_contacts(placed);
      EXPECT_TRUE(found.slit && !found.crack) << dim;
    }
  }
}

TEST(Cracks, GapsWedgesAndThinBodiesAreNoCracks) {
  for (const int dim : {2, 3}) {
    const Mesh left = block(dim, 3, shifted({}));
    expect_no_contact(side_by_side(left, block(dim, 4, shifted({1 + 1e-5}))), "a thin gap");
    const auto wedge = [](Point x) { return x + Point{1 + 1e-3 * x[1]}; };
    expect_no_contact(side_by_side(left, block(dim, 4, wedge)), "a wedge");
    expect_no_contact(side_by_side(left, block(dim, 2, shifted({1, 1}))), "corners that meet");
    expect_no_contact(block(dim, 3,
                            [](Point x) {
                              return Point{x[0], 1e-8 * x[1], x[2]};
                            }),
                      "a foil");
    expect_no_contact(side_by_side(block(dim, 6, ring(1), true), block(dim, 7, ring(2.001), true)),
                      "a curved gap");
  }
}

TEST(Cracks, ConformingMeshesHaveNone) {
  for (const int dim : {2, 3}) {
    expect_no_contact(kershaw_mesh(dim, 6, 0.01), "Kershaw");
    expect_no_contact(unstructured_mesh(dim, 2), "unstructured");
    expect_no_contact(curved(dim, 3), "curved");
  }
  expect_no_contact(beam_mesh(2), "the beam");
}

}  // namespace
}  // namespace fdmstar::test
