#include <gtest/gtest.h>

#include "fdmstar/forms/operators/bake_off_operator.hpp"
#include "fdmstar/forms/operators/quadrature_operator.hpp"
#include "support/dense.hpp"
#include "support/meshes.hpp"

namespace fdmstar {
namespace {

TEST(BakeOff, OperatorsAreThoseOfDenseAssembly) {
  using enum BakeOffOperator::Kind;
  const Mesh mesh = test::scrambled(test::curved(3, 2), 1);
  const Space scalar(mesh, continuous_element(3, 2, 1, BasisKind::lobatto));
  const Space vector(mesh, continuous_element(3, 2, 3, BasisKind::lobatto));
  for (const Rule& rule : {gauss_rule(4), lobatto_rule(3)}) {
    for (const auto kind : {mass, stiffness}) {
      const Form form{Form::Kind::poisson, kind == mass ? 0.0 : 1.0, 0, kind == mass ? 1.0 : 0.0};
      const test::Dense expected = test::assemble_dense({scalar, form, rule});
      EXPECT_LT(test::difference(test::to_dense(BakeOffOperator(scalar, kind, rule), scalar.size()),
                                 expected),
                1e-13);

      test::Dense blocks = test::Dense::Zero(vector.size(), vector.size());
      const int n = scalar.element().size();
      std::vector<std::array<Index, 3>> places(scalar.size());
      for (Index k = 0; k < mesh.cells() * n * 3; ++k) {
        const Index cell = k / n / 3;
        const int local = narrow(k % (Index{3} * n));
        places[scalar.unknown(cell, local % n).index][local / n] =
            vector.unknown(cell, local).index;
      }
      for (Index i = 0; i < scalar.size(); ++i) {
        for (Index k = 0; k < 3 * scalar.size(); ++k)
          blocks(places[i][k % 3], places[k / 3][k % 3]) = expected(i, k / 3);
      }
      EXPECT_LT(test::difference(test::to_dense(BakeOffOperator(vector, kind, rule), vector.size()),
                                 blocks),
                1e-13);
    }
  }
}

TEST(Boxes, TheCondensedKernelIsTheSchurComplement) {
  for (const auto& [dim, p] : {std::pair{2, 2}, {2, 9}, {3, 2}, {3, 3}, {3, 4}}) {
    const Mesh mesh = test::scrambled(test::rotated(test::graded(dim, 5 - dim)), 2);
    const Space space(mesh, continuous_element(dim, p),
                      std::array{mesh.topology().boundary().front()});
    const Discretisation problem{space, {Form::Kind::poisson, 2, 0, 30}, gauss_rule(p + 2)};
    const QuadratureOperator matrix(problem);
    ASSERT_TRUE(matrix.has_only_boxes());
    const Index inner = space.interior_size();
    const Index outer = space.free_size() - inner;
    const test::Dense a = test::assemble_dense(problem);
    const test::Dense expected =
        a.bottomRightCorner(outer, outer) - a.bottomLeftCorner(outer, inner) *
                                                test::inverse(a.topLeftCorner(inner, inner)) *
                                                a.topRightCorner(inner, outer);
    const Vector x = space.noise(1);
    Vector y(space.size());
    matrix.apply_condensed<double>(x, y);
    EXPECT_LT(test::difference(Eigen::VectorXd::Map(&y[inner], outer),
                               expected * Eigen::VectorXd::Map(&x[inner], outer)),
              1e-12)
        << "d = " << dim << ", p = " << p;
  }
}

}  // namespace
}  // namespace fdmstar
