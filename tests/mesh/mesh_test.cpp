#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <numbers>

#include "fdmstar/forms/functions.hpp"
#include "fdmstar/mesh/groups.hpp"
#include "fdmstar/mesh/refine.hpp"
#include "fdmstar/mesh/validate.hpp"
#include "support/errors.hpp"
#include "support/meshes.hpp"

namespace fdmstar {
namespace {

std::vector<Index> entity_counts(const Mesh& mesh) {
  std::vector<Index> counts;
  for (int d = 0; d <= mesh.dim(); ++d) counts.push_back(mesh.topology().entities(d));
  return counts;
}

TEST(Topology, CountsTheEntitiesOfABoxHoweverItIsNumbered) {
  const Mesh box = test::distorted(3, 3);
  for (const Mesh& mesh : {box, test::scrambled(box, 1)}) {
    EXPECT_EQ(entity_counts(mesh), (std::vector<Index>{64, 144, 108, 27}));
    EXPECT_EQ(mesh.topology().boundary().size(), 54);
    EXPECT_EQ(entity_counts(refine(mesh)), entity_counts(cartesian_mesh(3, 6)));
    EXPECT_NO_THROW(require_untangled(refine(mesh)));
  }
}

TEST(Mesh, TurnsBoxesToTheCoordinateAxes) {
  for (const int dim : {2, 3}) {
    const Mesh mesh = test::scrambled(test::graded(dim, 3), 2);
    ASSERT_TRUE(mesh.cartesian());
    for (Index cell = 0; cell < mesh.cells(); ++cell) {
      for (const double half : mesh.half_lengths(cell)) EXPECT_GT(half, 0);
    }
    EXPECT_FALSE(test::rotated(mesh).cartesian());
    EXPECT_FALSE(test::curved(dim, 1).cartesian());
  }
}

TEST(Refinement, KeepsCurvedGeometry) {
  const Mesh fine = refine(kershaw_mesh(3, 6, 0.3));
  const Mesh direct = kershaw_mesh(3, 12, 0.3);
  // Cell (3, 1, 2) of the finer grid is child (1, 1, 0) of cell (1, 0, 1).
  const auto child = fine.list().cell_nodes(8 * 37 + 3);
  const auto expected = direct.list().cell_nodes(3 + 12 + 2 * 144);
  for (std::size_t k = 0; k < child.size(); ++k) {
    for (int a = 0; a < 3; ++a) EXPECT_NEAR(child[k][a], expected[k][a], 1e-15);
  }
}

TEST(Generators, FillTheUnitBox) {
  for (const int dim : {2, 3}) {
    for (const Mesh& mesh : {cartesian_mesh(dim, 5), kershaw_mesh(dim, 6, 0.05),
                             kershaw_linear_mesh(dim, 7, 0.3), unstructured_mesh(dim, 6)}) {
      EXPECT_NEAR(domain_measure(mesh), 1, 1e-14);
      EXPECT_NO_THROW(require_untangled(mesh));
    }
  }
}

TEST(Generators, TheUnstructuredMeshIsIrregularAndWellShaped) {
  const Mesh mesh = unstructured_mesh(2, 0);
  std::map<std::size_t, int> valences;
  for (Index e = 0; e < mesh.topology().entities(); ++e) ++valences[mesh.topology().star(e).size()];
  EXPECT_EQ(valences[3], 4);
  EXPECT_EQ(valences[5], 4);
  for (Index k = 0; k < 4 * mesh.cells(); ++k) {
    const auto corner = [&](int flip) {
      return mesh.list().corner(k / 4, static_cast<int>(k % 4) ^ flip);
    };
    const auto direction = [&](int flip) {
      return std::atan2(corner(flip)[1] - corner(0)[1], corner(flip)[0] - corner(0)[0]);
    };
    EXPECT_LT(std::abs(std::cos(direction(1) - direction(2))), std::cos(std::numbers::pi / 4));
  }
}

TEST(Generators, TheBeamHasFourHoles) {
  const Mesh beam = beam_mesh(2);
  EXPECT_EQ(entity_counts(beam), (std::vector<Index>{861, 1632, 768}));
  EXPECT_EQ(beam.topology().boundary().size(), 192);
  EXPECT_NO_THROW(require_untangled(beam_mesh(3)));
  const auto& holes = facet_group(beam, "holes");
  EXPECT_EQ(holes.size(), 64);
  for (const CellFacet& at : holes)
    EXPECT_FALSE(beam.topology().neighbour(at.cell, at.facet).exists());
}

Mesh quadrilaterals(const std::vector<Point>& positions,
                    const std::vector<std::array<int, 4>>& cells) {
  CellList list;
  for (const auto& cell : cells) list.add_cell(cell, positions);
  Mesh mesh(list);
  require_untangled(mesh);
  return mesh;
}

TEST(Validation, NamesWhatIsWrongWithTheCells) {
  const std::vector<Point> x{{0, 0, 0}, {1, 0, 0},     {0, 1, 0},   {1, 1, 0},    {2, 0, 0},
                             {2, 1, 0}, {0.3, 0.3, 0}, {0.5, 0, 0}, {0.5, 1.1, 0}};
  EXPECT_EQ(quadrilaterals(x, {{0, 1, 2, 3}, {1, 3, 4, 5}}).cells(), 2);  // one is left-handed
  EXPECT_REFUSED(quadrilaterals(x, {{0, 1, 2, 3}, {1, 4, 5, 3}}), "element 1 is tangled");
  EXPECT_REFUSED(quadrilaterals(x, {{0, 1, 2, 6}}), "element 0 is tangled");
  EXPECT_REFUSED(quadrilaterals(x, {{0, 1, 2, 2}}), "same node twice");
  EXPECT_REFUSED(quadrilaterals(x, {{0, 1, 2, 3}, {1, 7, 3, 8}}), "same side");
  EXPECT_REFUSED(quadrilaterals(x, {{0, 1, 2, 3}, {1, 4, 3, 5}, {1, 7, 3, 8}}), "share one facet");
}

}  // namespace
}  // namespace fdmstar
