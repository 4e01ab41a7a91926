#include <gtest/gtest.h>

#include "fdmstar/forms/surrogate.hpp"
#include "fdmstar/relax/methods.hpp"
#include "fdmstar/relax/user_level.hpp"
#include "support/dense.hpp"
#include "support/errors.hpp"
#include "support/meshes.hpp"

namespace fdmstar {
namespace {

test::Dense dense_rows(const CompressedRows& rows) {
  const auto size = std::ssize(rows.row_starts) - 1;
  test::Dense matrix = test::Dense::Zero(size, size);
  for (Index i = 0; i < size; ++i) {
    for (std::size_t k = rows.row_starts[i]; k < rows.row_starts[i + 1]; ++k)
      matrix(i, static_cast<Index>(rows.columns[k])) = rows.values[k];
  }
  return matrix;
}

void expect_entries(const RelaxationContext& context, MatrixKind kind,
                    const test::Dense& expected) {
  const std::vector<double> diagonal = context.diagonal(kind);
  EXPECT_LT(test::difference(Eigen::Map<const test::Dense>(diagonal.data(), expected.rows(), 1),
                             expected.diagonal()),
            1e-12);
  for (std::size_t patch = 0; patch < context.patch_count(); ++patch) {
    const std::vector<std::size_t> unknowns = context.patch_unknowns(patch);
    if (unknowns.empty()) continue;
    EXPECT_LT(test::difference(dense_rows(context.submatrix(kind, unknowns)),
                               expected(unknowns, unknowns)),
              1e-12);
  }
}

TEST(RelaxationContext, GivesTheEntriesOfDenseAssemblyAndOfTheSurrogate) {
  for (const Mesh& mesh : {test::graded(2, 2), test::scrambled(test::curved(2, 2), 1),
                           test::scrambled(test::distorted(3, 2), 2)}) {
    for (const Form& form : {Form{Form::Kind::poisson, 2, 0, 3}, Form::elasticity(1, 2)}) {
      for (const BasisKind basis : {BasisKind::fdm, BasisKind::lobatto}) {
        const int degree = mesh.dim() == 2 ? 4 : 2;
        const Space space(
            mesh, continuous_element(mesh.dim(), degree, form.components(mesh.dim()), basis),
            test::left_side(mesh));
        const Discretisation problem{space, form, gauss_rule(degree + 2)};
        MemoryBudget budget;
        RelaxationContext::Level level({problem, budget});
        const RelaxationContext context(level);
        const test::Dense exact = test::assemble_dense(problem);
        expect_entries(context, MatrixKind::exact, exact);
        expect_entries(context, MatrixKind::surrogate,
                       test::to_dense(*Surrogate(problem).make_operator(), space.free_size()));
        std::vector<double> x(context.size(), 1);
        std::vector<double> y(context.size());
        context.apply_operator(x, y);
        EXPECT_LT(test::difference(Eigen::Map<test::Dense>(y.data(), exact.rows(), 1),
                                   exact.rowwise().sum()),
                  1e-11);
      }
    }
  }
}

TEST(RelaxationContext, ExactSolvesOnItsPatchesAreThePapersRelaxation) {
  const Mesh mesh = test::scrambled(test::distorted(2, 3), 3);
  const Space space(mesh, continuous_element(2, 3), test::left_side(mesh));
  const Discretisation problem{space, Form::poisson(), gauss_rule(5)};
  MemoryBudget budget;
  RelaxationContext::Level level({problem, budget});
  const RelaxationContext context(level);
  test::Dense sum = test::Dense::Zero(space.free_size(), space.free_size());
  for (std::size_t patch = 0; patch < context.patch_count(); ++patch) {
    const std::vector<std::size_t> unknowns = context.patch_unknowns(patch);
    sum(unknowns, unknowns) +=
        test::inverse(dense_rows(context.submatrix(MatrixKind::surrogate, unknowns)));
  }
  EXPECT_LT(test::difference(sum, test::to_dense(*make_fdm({problem, budget}), space.free_size())),
            1e-9);
  EXPECT_REFUSED(context.patch_unknowns(16), "no patch 16");
  EXPECT_REFUSED(context.submatrix(MatrixKind::exact, std::vector<std::size_t>{2, 1}), "ascending");
}

TEST(Registry, RefusesNamesThatAreTakenOrAwkward) {
  const auto make = [](const RelaxationContext&) { return nullptr; };
  EXPECT_REFUSED(register_relaxation({"fdm", make}), "already");
  EXPECT_REFUSED(register_relaxation({"My method", make}), "lower-case");
  EXPECT_REFUSED(register_relaxation({"mine", {}}), "no function");
}

}  // namespace
}  // namespace fdmstar
