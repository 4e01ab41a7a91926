// Merged stars, coupled stars, the direct solver and the nodal rescaling, against dense matrices.

#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "fdmstar/mesh/quality.hpp"
#include "fdmstar/multigrid/additive_cycle.hpp"
#include "fdmstar/problem/levelled_form.hpp"
#include "fdmstar/relax/methods.hpp"
#include "fdmstar/relax/rescaled.hpp"
#include "fdmstar/space/prolongation.hpp"
#include "fdmstar/stars/merged/long_edges.hpp"
#include "support/dense.hpp"
#include "support/meshes.hpp"
#include "support/solved.hpp"

namespace fdmstar {
namespace {

using test::Dense;

/// Boxes with two thin layers along y = 0, turned and renumbered.
Mesh layered_boxes(int dim) {
  const auto squeeze = [](Point x) { return Point{x[0], x[1] < 0.7 ? x[1] / 50 : 1.0 / 3, x[2]}; };
  return test::scrambled(test::rotated(test::mapped(cartesian_mesh(dim, 3), squeeze)), 1);
}

/// Each vertex's set, from the lengths of the edges of boxes.
std::vector<Index> sets_of_vertices(const Mesh& mesh) {
  std::vector<Index> sets(mesh.topology().entities());
  std::iota(sets.begin(), sets.end(), 0);
  for (Index cell = 0; cell < mesh.cells(); ++cell) {
    const Point lengths = edge_lengths(mesh.list(), cell);
    for (int k = 0; k < mesh.dim() << mesh.dim(); ++k) {
      const int a = k >> mesh.dim();
      const auto set_at = [&](int corner) {
        return sets[mesh.topology().entity(cell,
                                           reference::corner_slot(corner % (1 << mesh.dim())))];
      };
      if (std::ranges::max(lengths) > 4 * lengths[a])
        std::ranges::replace(sets, set_at(k), set_at(k ^ 1 << a));
    }
  }
  return sets;
}

/// The free unknowns of each union of stars, with all components.
std::vector<std::vector<Index>> merged_patches(const Space& space, bool with_interiors) {
  const std::vector<Index> sets = sets_of_vertices(space.mesh());
  std::map<Index, std::set<Index>> patches;
  for (Index vertex = 0; vertex < std::ssize(sets); ++vertex) {
    for (const auto& [cell, corner] : space.mesh().topology().star(vertex)) {
      for (int local = 0; local < space.element().size(); ++local) {
        bool touches = with_interiors || space.shared(local);
        for (int a = 0; a < space.dim(); ++a)
          touches &= reference::digits(space.slot(local))[a] != 2 - 2 * (corner >> a & 1);
        const Index index = space.unknown(cell, local).index;
        if (touches && index < space.free_size()) patches[sets[vertex]].insert(index);
      }
    }
  }
  std::vector<std::vector<Index>> lists;
  lists.reserve(patches.size());
  for (const auto& [set, unknowns] : patches) lists.emplace_back(unknowns.begin(), unknowns.end());
  return lists;
}

Dense sum_of_inverses(const Dense& a, const std::vector<std::vector<Index>>& patches) {
  Dense sum = Dense::Zero(a.rows(), a.cols());
  for (const auto& patch : patches) sum(patch, patch) += test::inverse(a(patch, patch));
  return sum;
}

/// weight A_II^-1 + E (sum of R' S^-1 R) E'.
Dense condensed_schwarz(const Dense& a, const Space& space, double weight) {
  const Index n = space.interior_size();
  const Dense inner = test::inverse(a.topLeftCorner(n, n));
  Dense extension = Dense::Identity(a.rows(), a.cols());
  extension.topRows(n) -= inner * a.topRows(n);
  Dense result =
      extension *
      sum_of_inverses(extension.transpose() * a * extension, merged_patches(space, false)) *
      extension.transpose();
  result.topLeftCorner(n, n) += weight * inner;
  return result;
}

struct Layered {
  Layered(int dim, int p, const Form& form = Form::poisson(), int one_held_in = 3)
      : mesh(layered_boxes(dim)),
        held(some_of_the_boundary(one_held_in)),
        space(mesh, continuous_element(dim, p, form.components(dim)), held),
        problem{space, form, gauss_rule(p + 2)} {}

  std::vector<CellFacet> some_of_the_boundary(int one_in) const {
    std::vector<CellFacet> facets = mesh.topology().boundary();
    facets.resize(facets.size() / one_in);
    return facets;
  }
  Dense merged(MakeRelaxation* make) {
    return test::to_dense(*make({.problem = problem, .budget = budget, .merges_stars = true}),
                          space.free_size());
  }

  Mesh mesh;
  std::vector<CellFacet> held;
  Space space;
  Discretisation problem;
  MemoryBudget budget;
};

TEST(Merged, IsAdditiveSchwarzOnTheUnionsOfStars) {
  for (const auto& [dim, p] : {std::pair{2, 5}, {3, 2}}) {
    // The classical method is exact only where whole sides are held.
    Layered layered(dim, p, Form::poisson(), 1);
    const Dense a = test::assemble_dense(layered.problem);
    const auto patches = merged_patches(layered.space, true);
    ASSERT_EQ(patches.size(), power(4, dim) / 2);
    for (MakeRelaxation* make : {make_dense, make_hierarchical, make_tensor_fdm})
      EXPECT_LT(test::difference(layered.merged(make), sum_of_inverses(a, patches)), 1e-8);
    for (MakeRelaxation* make : {make_fdm, make_huismann})
      EXPECT_LT(
          test::difference(layered.merged(make), condensed_schwarz(a, layered.space, 1 << dim)),
          1e-8);
  }
}

TEST(Merged, ItsOwnCoarseCorrectionIsTheAdditiveCycles) {
  for (const auto& [dim, p] : {std::pair{2, 5}, {3, 2}}) {
    Layered layered(dim, p, Form::elasticity(1, 2));
    const Space q1(layered.mesh, continuous_element(dim, 1, dim), layered.held);
    const std::shared_ptr<const LinearOperator> coarse =
        make_operator({q1, layered.problem.form, gauss_rule(2)});
    const std::shared_ptr<Relaxation> relaxation = make_fdm_incomplete(
        {.problem = layered.problem, .budget = layered.budget, .merges_stars = true});
    const Index n = layered.space.free_size();
    const Dense expected =
        test::to_dense(AdditiveCycle({nullptr, relaxation, 1,
                                      std::make_shared<Prolongation>(q1, layered.space), coarse}),
                       n);
    ASSERT_TRUE(relaxation->absorb_coarse_level(q1, coarse));
    EXPECT_LT(test::difference(test::to_dense(*relaxation, n), expected), 1e-10);
  }
}

TEST(LongEdges, TheirMatricesAreTheSchurComplementOnTheirFunctions) {
  const Mesh mesh = test::scrambled(test::mapped(test::graded(3, 2),
                                                 [](Point x) {
                                                   return Point{300 * x[0], x[1], x[2]};
                                                 }),
                                    5);
  const Space space(mesh, continuous_element(3, 3));
  const Discretisation problem{space, {Form::Kind::poisson, 2, 0, 1e-3}, gauss_rule(5)};
  const Dense a = test::assemble_dense(problem);
  const Index n = space.interior_size();
  const Dense schur = a - a.leftCols(n) * test::inverse(a.topLeftCorner(n, n)) * a.topRows(n);
  const Surrogate surrogate(problem);
  const LongEdges edges(surrogate, MergedVertices(surrogate));
  ASSERT_EQ(std::pair(edges.edges, edges.vertices), std::pair(18, 27));
  for (const auto make : {make_edge_modes, make_end_modes}) {
    const auto subspace = make(surrogate, edges);
    for (int block = 0; block < subspace->blocks(); ++block) {
      Dense p = Dense::Zero(a.rows(), subspace->block_size());
      subspace->for_each_coefficient(
          block, [&](int function, int unknown, double value) { p(unknown, function) += value; });
      const Dense expected = p.transpose() * schur * p;
      const SparseMatrix lower = subspace->matrix(block);
      // They differ by how each extends into the cells, which vanishes with the stretch.
      for (Index j = 0, k = 0; j < lower.rows(); ++j) {
        for (const Index i : lower.pattern.line(j))
          EXPECT_NEAR(lower.values[k++], expected(i, j), 1e-5 * expected(j, j));
      }
    }
  }
}

TEST(LongEdges, KeepTheIterationsLowOnLongCellsAndWhereLayersMeet) {
  const auto layer = [](double t) { return std::expm1(9 * (1 - t)) / std::expm1(9.0); };
  const std::array<std::function<Point(Point)>, 3> maps{
      [](Point x) {
        return Point{100 * x[0], x[1], x[2]};
      },
      [&](Point x) {
        return Point{x[0], layer(x[1]), layer(x[2])};
      },
      [&](Point x) {
        return Point{1 - layer(x[0]), layer(x[1]), layer(x[2])};
      }};
  for (const auto& map : maps) {
    const Mesh mesh = test::scrambled(test::mapped(cartesian_mesh(3, 8), map), 6);
    // To 1e-11.
    EXPECT_LE(test::Solved({.solver = {.patches = PatchKind::merged}}, mesh,
                           test::Solved::Held::on_the_left)
                  .result.iterations(),
              45);
  }
}

TEST(Coupled, IsCondensedSchwarzOfTheTrueOperator) {
  for (const auto& [dim, p] : {std::pair{2, 4}, {3, 2}}) {
    Layered layered(dim, p, Form::elasticity(0.7, 3));
    EXPECT_LT(test::difference(
                  layered.merged(make_coupled),
                  condensed_schwarz(test::assemble_dense(layered.problem), layered.space, 1)),
              1e-8);
  }
}

TEST(Direct, IsTheInverseOfDenseAssembly) {
  for (const Form& form : test::forms()) {
    for (const auto& [dim, p] : {std::pair{2, 1}, {2, 4}, {3, 2}}) {
      const Mesh mesh = test::scrambled(test::curved(dim, 5 - dim), 2);
      const Space space(mesh, continuous_element(dim, p, form.components(dim)),
                        mesh.topology().boundary());
      const Discretisation problem{space, form, gauss_rule(p + 2)};
      MemoryBudget budget;
      EXPECT_LT(test::difference(test::to_dense(*make_direct({problem, budget}), space.free_size()),
                                 test::inverse(test::assemble_dense(problem))),
                1e-10);
    }
  }
}

TEST(Merged, EveryStarRelaxationNeedsFewerThanHalfTheIterationsOnThinLayers) {
  const Mesh mesh = test::scrambled(boundary_layer_mesh(2, 10, 1e-4), 3);
  int tested = 0;
  for (const RelaxationEntry* entry : relaxations()) {
    if (!entry->merges_stars) continue;
    const auto solve = [&](PatchKind patches) {
      return test::Solved({.degree = 4, .solver = {.relaxation = entry->name, .patches = patches}},
                          mesh, test::Solved::Held::on_the_left);
    };
    const test::Solved vertex = solve(PatchKind::vertex);
    const test::Solved merged = solve(PatchKind::merged);
    EXPECT_LT(2 * merged.result.iterations(), vertex.result.iterations()) << entry->name;
    EXPECT_NEAR(merged.energy() / vertex.energy(), 1, 1e-7) << entry->name;
    ++tested;
  }
  EXPECT_EQ(tested, 10);
}

TEST(Rescaled, IsTheRelaxationBetweenNodalWeights) {
  const Coefficient k([](const Point& x, Index) { return std::exp(3 * x[0] * x[1] + x[2]); },
                      Coefficient::Varies::within_cells);
  // The sizes take the compiled kernels and the general one.
  for (const auto& [dim, p] : {std::pair{2, 1}, {2, 4}, {2, 9}, {3, 3}}) {
    const Form form = dim == 2 ? Form{Form::Kind::elasticity, k, 2} : Form{Form::Kind::poisson, k};
    const Mesh mesh = test::scrambled(test::curved(dim, 2), 4);
    const auto space_in = [&, p = p](BasisKind basis) {
      return Space(mesh, continuous_element(mesh.dim(), p, form.components(mesh.dim()), basis),
                   mesh.topology().boundary());
    };
    const Space modal = space_in(BasisKind::fdm);
    const Space nodal = space_in(BasisKind::lobatto);
    const Index n = modal.free_size();
    const Rule rule = gauss_rule(p + 2);
    const Form levelled = levelled_form(form, jumps_between_cells(mesh, k));
    Dense to_nodal(n, n);
    const Prolongation change(modal, nodal);
    for (Index j = 0; j < n; ++j) {
      Vector unit(modal.size());
      Vector column(modal.size());
      unit[j] = 1;
      change.apply(unit, column);
      to_nodal.col(j) = Eigen::VectorXd::Map(column.data(), n);
    }
    const Eigen::VectorXd weights =
        test::assemble_dense({nodal, levelled, rule})
            .diagonal()
            .cwiseQuotient(test::assemble_dense({nodal, form, rule}).diagonal())
            .cwiseSqrt();
    const Dense w = test::inverse(to_nodal.transpose() * to_nodal) * to_nodal.transpose() *
                    weights.asDiagonal() * to_nodal;
    MemoryBudget budget;
    const Discretisation modelled{modal, levelled, rule};
    const Dense inner = test::to_dense(*make_fdm({modelled, budget}), n);
    const auto rescaled =
        make_rescaled(make_fdm({modelled, budget}), {modal, form, rule}, levelled, nodal, budget);
    EXPECT_LT(test::difference(test::to_dense(*rescaled, n), w * inner * w.transpose()), 1e-8);
  }
}

TEST(Rescaled, TheLevelledCoefficientKeepsOnlyTheJumpsBetweenCells) {
  const Coefficient k(
      [](const Point& x, Index) { return (x[0] < 0.5 ? 1 : 1e4) * std::exp(9 * x[1]); },
      Coefficient::Varies::within_cells);
  const Mesh mesh = cartesian_mesh(2, 4);
  const Coefficient steps = jumps_between_cells(mesh, k);
  for (Index cell = 0; cell < mesh.cells(); ++cell)
    EXPECT_NEAR(steps({}, cell) / steps({}, 0), mesh.list().corner(cell, 0)[0] < 0.5 ? 1 : 1e4,
                1e-6);
}

}  // namespace
}  // namespace fdmstar
