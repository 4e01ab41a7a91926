// Tests that run over the whole table of relaxations, so that a new one gets them too.

#include <gtest/gtest.h>

#include "fdmstar/assembly/global_matrices.hpp"
#include "fdmstar/forms/diagonal.hpp"
#include "fdmstar/linalg/sparse_operators.hpp"
#include "fdmstar/mesh/cell_lengths.hpp"
#include "fdmstar/multigrid/additive_cycle.hpp"
#include "fdmstar/records/run.hpp"
#include "fdmstar/relax/methods.hpp"
#include "fdmstar/settings/keywords.hpp"
#include "fdmstar/space/prolongation.hpp"
#include "fdmstar/stars/factors/incomplete_cholesky.hpp"
#include "support/dense.hpp"
#include "support/meshes.hpp"
#include "support/solved.hpp"

namespace fdmstar {

namespace {

using test::Dense;
using test::Solved;

void expect_symmetric_positive(const LinearOperator& op, Index size) {
  const Dense m = test::to_dense(op, size);
  EXPECT_LT(test::difference(m, m.transpose()), 1e-5);  // one is in single precision
  EXPECT_GT(test::eigenvalues(m)[0], 0);
}

std::vector<const RelaxationEntry*> relaxations_for_poisson() {
  std::vector<const RelaxationEntry*> entries = relaxations();
  std::erase_if(entries, [](const RelaxationEntry* entry) { return !entry->make; });
  return entries;
}

class EachRelaxation : public testing::TestWithParam<const RelaxationEntry*> {};
INSTANTIATE_TEST_SUITE_P(Table, EachRelaxation, testing::ValuesIn(relaxations_for_poisson()),
                         [](const auto& info) {
                           std::string name(info.param->name);
                           std::erase(name, '-');
                           return name;
                         });

TEST_P(EachRelaxation, IsSymmetricAndPositiveAndReachesTheSameEnergy) {
  for (const int dim : {2, 3}) {
    const Mesh mesh = test::scrambled(test::curved(dim, 5 - dim), 1);
    for (const int p : {1, 2, dim == 2 ? 7 : 4}) {
      const double expected = Solved({.degree = p, .solver = {.relaxation = "fdm"}}, mesh).energy();
      for (const Cycle cycle : {Cycle::hybrid, Cycle::additive, Cycle::halving, Cycle::none}) {
        SCOPED_TRACE(testing::Message()
                     << "d = " << dim << ", p = " << p << ", " << word_of(cycle));
        const Solved solved(
            {.degree = p, .solver = {.relaxation = std::string(GetParam()->name), .cycle = cycle}},
            mesh);
        EXPECT_NEAR(solved.energy() / expected, 1, 1e-10);
        if (cycle == GetParam()->cycle || cycle == Cycle::none) {
          expect_symmetric_positive(solved.solver.preconditioner(),
                                    solved.solver.space().free_size());
        }
      }
    }
  }
}

TEST_P(EachRelaxation, SolvesOrIsSkippedWithAReason) {
  for (Case c :
       {Case{.mesh = "unstructured", .dim = 3}, Case{.mesh = "kershaw", .eps = 0.05, .degree = 5},
        Case{.problem = "elasticity", .mesh = "kershaw-linear", .dim = 3, .cells = 3},
        Case{.problem = "mixed"}, Case{.solver = {.element = ElementFamily::discontinuous}},
        Case{.dim = 3, .cells = 1, .degree = 1}}) {
    c.solver.relaxation = "fdm";
    const double expected = *run(c).energy;
    c.solver.relaxation = GetParam()->name;
    const Record record = run(c);
    const bool structured_only =
        c.solver.relaxation == "tensor-fdm" || c.solver.relaxation == "huismann";
    const int needed = c.solver.element == ElementFamily::discontinuous
                           ? 3
                           : (c.problem == "mixed" ? 2 : (c.problem == "elasticity" ? 1 : 0));
    const bool serves = static_cast<int>(GetParam()->serves) >= needed &&
                        !(structured_only && c.mesh == "unstructured");
    ASSERT_EQ(record.status, serves ? Status::ok : Status::skipped)
        << c.mesh << ": " << record.message;
    if (serves) {
      EXPECT_NEAR(*record.energy, expected, 1e-8 * expected) << c.mesh;
    } else {
      EXPECT_NE(record.message.find("cannot run: it "), std::string::npos);
    }
  }
}

int iterations(const char* relaxation, int dim, int degree) {
  return *run({.dim = dim,
               .cells = dim == 2 ? 6 : 3,
               .degree = degree,
               .solver = {.preset = Preset::paper, .relaxation = relaxation}})
              .iterations;
}

TEST(Rivals, ExactStarSolversTakeTheSameIterationsOnCartesianMeshes) {
  for (const auto& [dim, p] : {std::pair{2, 3}, {2, 15}, {3, 3}, {3, 6}}) {
    for (const char* name : {"tensor-fdm", "huismann", "hierarchical", "dense"}) {
      EXPECT_NEAR(iterations(name, dim, p), iterations("fdm", dim, p), 1)
          << name << ", d = " << dim << ", p = " << p;
    }
  }
}

TEST(Rivals, OnlyJacobisIterationsGrowWithTheDegree) {
  EXPECT_GT(iterations("jacobi", 2, 31), 3 * iterations("jacobi", 2, 7));
  for (const char* name : {"femsem", "femsem-ilu", "lor-amg", "fdm-incomplete"}) {
    EXPECT_LT(iterations(name, 2, 31), 1.5 * iterations(name, 2, 7)) << name;
  }
}

/// A small problem, for comparing matrices.
struct Small {
  Small(Mesh given, int p, BasisKind kind = BasisKind::fdm, const Form& form = Form::poisson())
      : mesh(std::move(given)),
        space(mesh, continuous_element(mesh.dim(), p, form.components(mesh.dim()), kind),
              mesh.topology().boundary()),
        problem{space, form, gauss_rule(p + 2)} {}

  Dense dense(MakeRelaxation* make) {
    return test::to_dense(*make({problem, budget}), space.free_size());
  }

  Mesh mesh;
  Space space;
  Discretisation problem;
  MemoryBudget budget;
};

TEST(Rivals, ExactStarSolversAreOneMatrixOnBoxes) {
  for (const int dim : {2, 3}) {
    for (const Form& form : {Form::poisson(), Form{Form::Kind::poisson, 2, 0, 30}}) {
      Small small(test::scrambled(test::rotated(test::graded(dim, 5 - dim)), 2), 4, BasisKind::fdm,
                  form);
      const Dense expected = small.dense(make_fdm);
      for (MakeRelaxation* make : {make_tensor_fdm, make_huismann, make_dense, make_hierarchical}) {
        EXPECT_LT(test::difference(small.dense(make), expected), 1e-9);
      }
    }
  }
}

TEST(Rivals, JacobiHasTheDiagonalOfDenseAssembly) {
  for (const Form& form : test::forms()) {
    const Small small(test::scrambled(test::curved(3, 2), 3), 2, BasisKind::lobatto, form);
    const Vector diagonal = operator_diagonal(small.problem);
    EXPECT_LT(test::difference(Eigen::VectorXd::Map(diagonal.data(), small.space.free_size()),
                               test::assemble_dense(small.problem).diagonal()),
              1e-13);
  }
}

TEST(Rivals, TheLowOrderMatrixAtDegreeOneIsTheFormByVertexQuadrature) {
  for (const Form& form : {Form::poisson(), Form::elasticity(0.7, 2)}) {
    for (const Mesh& mesh :
         {test::graded(3, 3), test::scrambled(test::distorted(3, 3), 4), test::distorted(2, 4)}) {
      Small small(mesh, 1, BasisKind::lobatto, form);
      const SparseOperator low(assemble_low_order(small.space, form, small.budget));
      EXPECT_LT(test::difference(test::to_dense(low, small.space.free_size()),
                                 test::assemble_dense({small.space, form, lobatto_rule(2)})),
                1e-13);
    }
  }
}

TEST(Surrogates, BoxesOfATrapezium) {
  // Its vertical sides are 2 and 8 long, and the others 4 and sqrt(52).
  const Mesh mesh = test::mapped(cartesian_mesh(2, 1), [](Point x) {
    return Point{4 * x[0], (2 + 6 * x[0]) * x[1], 0};
  });
  const Point arcs = box_half_lengths(mesh, LengthRule::arc_length)[0];
  EXPECT_NEAR(2 * arcs[0], (4 + std::sqrt(52)) / 2, 1e-14);
  EXPECT_NEAR(2 * arcs[1], 5, 1e-14);
  const double mean_chord = (6 * std::sqrt(52) + 16 * std::asinh(1.5)) / 12;
  EXPECT_NEAR(2 * box_half_lengths(mesh, LengthRule::separation)[0][0], mean_chord, 0.01);
}

TEST(Incomplete, IsTheWeightedRelaxationWhereThereIsNoFillToDrop) {
  // In a strip of cells each star has one free edge. Elsewhere the two are only close.
  Small exact(test::scrambled(test::part_of(test::distorted(2, 3), {0, 1, 2}), 5), 2);
  EXPECT_LT(test::difference(exact.dense(make_fdm_incomplete), exact.dense(make_fdm_weighted)),
            1e-6);
  Small close(test::scrambled(test::distorted(3, 2), 6), 4);
  const Dense product =
      test::inverse(close.dense(make_fdm_weighted)) * close.dense(make_fdm_incomplete);
  EXPECT_LT((product.diagonal().array() - 1).abs().maxCoeff(), 0.3);
}

TEST(Incomplete, ItsOwnCoarseCorrectionIsTheAdditiveCycles) {
  for (const int dim : {2, 3}) {
    Small small(test::scrambled(unstructured_mesh(dim, 2), 7), dim == 2 ? 5 : 2, BasisKind::fdm,
                Form::elasticity(1, 2));
    const Space q1(small.mesh, continuous_element(dim, 1, dim), small.mesh.topology().boundary());
    const std::shared_ptr<const LinearOperator> coarse =
        make_operator({q1, small.problem.form, gauss_rule(2)});
    const std::shared_ptr<Relaxation> relaxation =
        make_fdm_incomplete({small.problem, small.budget});
    const Index n = small.space.free_size();
    const Dense expected =
        test::to_dense(AdditiveCycle({nullptr, relaxation, 1,
                                      std::make_shared<Prolongation>(q1, small.space), coarse}),
                       n);
    ASSERT_TRUE(relaxation->absorb_coarse_level(q1, coarse));
    EXPECT_LT(test::difference(test::to_dense(*relaxation, n), expected), 1e-6);
  }
}

TEST(Incomplete, MatchesTheMatrixOnItsPatternAndShiftsWhenAPivotTurnsNegative) {
  // A ring of four. With a weight of 2 this is Kershaw's matrix, on which the plain method fails.
  const SparsePattern lower{{0, 3, 5, 7, 8}, {0, 1, 3, 1, 2, 2, 3, 3}};
  for (const double weight : {1.0, 2.0}) {
    const std::vector<double> values{3, -weight, weight, 3, -weight, 3, -weight, 3.0};
    const auto factor = IncompleteCholesky(lower).factorise(values);
    Dense l = Dense::Zero(4, 4);
    for (Index j = 0, k = 0; j < 4; ++j) {
      for (const Index i : lower.line(j)) l(i, j) = i == j ? 1 / factor[k++] : factor[k++];
    }
    const Dense product = l * l.transpose();
    EXPECT_EQ(product(0, 0) > 3.001, weight == 2);
    for (Index j = 0, k = 0; j < 4; ++j) {
      for (const Index i : lower.line(j)) {
        EXPECT_NEAR(product(i, j), i == j ? product(0, 0) : values[k], 1e-13);
        ++k;
      }
    }
  }
}

}  // namespace
}  // namespace fdmstar
