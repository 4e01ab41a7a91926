#include <gtest/gtest.h>

#include "fdmstar/assembly/q1.hpp"
#include "fdmstar/forms/diagonal.hpp"
#include "fdmstar/forms/functions.hpp"
#include "fdmstar/forms/loads/loads.hpp"
#include "fdmstar/forms/operators/general_operator.hpp"
#include "fdmstar/forms/operators/mass.hpp"
#include "fdmstar/forms/operators/pressure.hpp"
#include "fdmstar/forms/operators/quadrature_operator.hpp"
#include "fdmstar/linalg/sparse_operators.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/space/prolongation.hpp"
#include "support/dense.hpp"
#include "support/meshes.hpp"

namespace fdmstar {
namespace {

using test::Dense;

void expect_dense_assembly(const Mesh& mesh, const Form& form, int p, const Rule& rule) {
  const Space space(mesh, continuous_element(mesh.dim(), p, form.components(mesh.dim())),
                    test::left_side(mesh));
  const Discretisation problem{space, form, rule};
  const Dense found = test::to_dense(*make_operator(problem), space.free_size());
  // Coefficients at points on a facet are taken from just inside the cell.
  const double tolerance = !form.cellwise() && rule.points[0] == -1 ? 1e-8 : 1e-13;
  SCOPED_TRACE(testing::Message() << "d = " << mesh.dim() << ", p = " << p
                                  << ", q = " << rule.size());
  const Dense expected = test::assemble_dense(problem);
  EXPECT_LT(test::difference(found, expected), tolerance);

  // The tuned kernels, the description, its energy and its diagonal all agree.
  const Vector x = space.noise(1);
  Vector y(x.size());
  GeneralOperator(problem).apply(x, y);
  const auto free_part = [&](const Vector& v) {
    return Eigen::Map<const Dense>(v.data(), space.free_size(), 1);
  };
  EXPECT_LT(test::difference(free_part(y), found * free_part(x)), 1e-12);
  EXPECT_NEAR(strain_energy(problem, x) / local_dot(x, y), 1, 1e-12);
  EXPECT_LT(test::difference(free_part(operator_diagonal(problem)), expected.diagonal()),
            tolerance);
}

TEST(Operator, EqualsDenseAssembly) {
  for (const Form& form : test::forms()) {
    for (const int dim : {2, 3}) {
      const int cells = dim == 2 ? 3 : 2;
      for (const Mesh& mesh :
           {test::graded(dim, cells), test::distorted(dim, cells), test::curved(dim, cells)}) {
        const Mesh shuffled = test::scrambled(mesh, 1);
        expect_dense_assembly(shuffled, form, 1, lobatto_rule(3));
        expect_dense_assembly(shuffled, form, 2, lobatto_rule(3));
        expect_dense_assembly(shuffled, form, dim == 2 ? 6 : 3, gauss_rule(dim == 2 ? 8 : 5));
      }
    }
  }
}

void expect_plain_operator(const Mesh& mesh, const Form& form, int p) {
  const Space space(mesh, continuous_element(mesh.dim(), p, form.components(mesh.dim())));
  const Discretisation problem{space, form, gauss_rule(p + 2), true};
  const Dense expected = test::to_dense(GeneralOperator(problem), space.size());
  const auto tuned = make_operator(problem);
  EXPECT_LT(test::difference(test::to_dense(*tuned, space.size()), expected), 1e-13);
  const Vector diagonal = operator_diagonal(problem);
  EXPECT_LT(test::difference(Eigen::Map<const Dense>(diagonal.data(), space.size(), 1),
                             expected.diagonal()),
            1e-13);

  const Vector x = space.noise(1);
  const Eigen::Map<const Eigen::VectorXd> exact(x.data(), space.size());
  const std::vector<float> rounded(x.begin(), x.end());
  std::vector<float> product(x.size());
  tuned->apply(ConstSingleSpan(rounded), std::span(product));
  EXPECT_LT(
      test::difference(Eigen::Map<Eigen::VectorXf>(product.data(), space.size()).cast<double>(),
                       expected * exact),
      1e-5);
  EXPECT_NEAR(strain_energy(problem, x) / exact.dot(expected * exact), 1, 1e-12);
}

TEST(Operator, WithATensorAndARobinTermEqualsThePlainOne) {
  for (const int dim : {2, 3}) {
    for (const Mesh& given :
         {test::graded(dim, 2), test::distorted(dim, 2), test::curved(dim, 2)}) {
      const Mesh mesh = test::scrambled(given, 4);
      const Robin robin{std::make_shared<const std::vector<FacetData>>(
          1, FacetData{mesh.topology().boundary(),
                       [](const Point& x, const Point&) { return Point{2 + x[0]}; }})};
      expect_plain_operator(mesh, {Form::Kind::elasticity, 1, 2, 0, {}, robin}, 2);
      for (const int kind : {0, 1, 2}) {  // diagonal, full, and varying
        const auto factor = [=](const Point& x, Index) {
          const double shear = kind == 2 ? x[1] : 0.3 * kind;
          return Tensor{{{2, 0, 0}, {shear, 0.5, 0}, {0, dim == 3 ? shear : 0, 1}}};
        };
        expect_plain_operator(
            mesh, {Form::Kind::poisson, 3, 0, 0, {factor, kind < 2, kind == 0}, robin}, 3);
      }
    }
  }
}

TEST(Q1Matrix, EqualsDenseAssembly) {
  for (const Form& form : test::forms()) {
    for (const int dim : {2, 3}) {
      const Mesh mesh = test::scrambled(test::distorted(dim, 3), 2);
      const Space space(mesh, continuous_element(dim, 1, form.components(dim)),
                        test::left_side(mesh));
      const Dense found =
          test::to_dense(SparseOperator(assemble_q1(space, form)), space.free_size());
      EXPECT_LT(test::difference(found, test::assemble_dense({space, form, gauss_rule(3)})), 1e-14);
    }
  }
}

/// The unknowns of the affine field u = offset + gradient x.
Vector affine_field(const Space& space, const Point& offset, const std::array<Point, 3>& gradient) {
  const Mesh& mesh = space.mesh();
  const int corners = reference::corners(mesh.dim());
  const Space q1(mesh, continuous_element(mesh.dim(), 1, mesh.dim()));
  Vector nodal(q1.size());
  for (Index cell = 0; cell < mesh.cells(); ++cell) {
    for (int k = 0; k < q1.element().size(); ++k) {
      const Point& x = mesh.list().corner(cell, k % corners);
      const Point& row = gradient[k / corners];
      nodal[q1.unknown(cell, k).index] =
          offset[k / corners] + row[0] * x[0] + row[1] * x[1] + row[2] * x[2];
    }
  }
  Vector u(space.size());
  Prolongation(q1, space).apply(nodal, u);
  return u;
}

void check_rigid_motions(const Mesh& mesh, const Element& element) {
  const Space space(mesh, element);
  const auto a = make_operator({space, Form::elasticity(2, 5), gauss_rule(element.degree() + 2)});
  Vector force(space.size());
  const Vector stretch = affine_field(space, {}, {{{1, 0, 0}, {}, {}}});
  a->apply(stretch, force);
  EXPECT_NEAR(local_dot(stretch, force), 2 * 2 + 5, 1e-10);
  const double reference = local_norm(force);
  a->apply(affine_field(space, {1, -2, 3}, {{{0, 0.4, -0.9}, {-0.4, 0, 0.6}, {0.9, -0.6, 0}}}),
           force);
  EXPECT_LT(local_norm(force), 1e-11 * reference);
}

TEST(Elasticity, RigidMotionsAreInTheKernelOfTheUnconstrainedOperator) {
  for (const int dim : {2, 3}) {
    check_rigid_motions(test::scrambled(test::distorted(dim, 3), 3),
                        continuous_element(dim, 4, dim));
    check_rigid_motions(test::graded(dim, 3), continuous_element(dim, 4, dim));
    check_rigid_motions(test::graded(dim, 3), raviart_thomas_element(dim, 4));
  }
}

void expect_positive_definite(const Mesh& mesh, const Element& element, const Form& form,
                              const std::vector<CellFacet>& dirichlet) {
  const Space space(mesh, element, dirichlet);
  const Dense a = test::to_dense(*make_operator({space, form, gauss_rule(element.degree() + 2)}),
                                 space.free_size());
  EXPECT_LT(test::difference(a, a.transpose()), 1e-13);
  const auto spectrum = test::eigenvalues(a);
  EXPECT_GT(spectrum[0], 1e-8 * spectrum.maxCoeff());
}

TEST(InteriorPenalty, IsSymmetricAndCoercive) {
  for (const int p : {1, 2, 3}) {
    for (const Mesh& mesh : {cartesian_mesh(2, 1), cartesian_mesh(3, 1), kershaw_mesh(2, 6, 0.05),
                             test::scrambled(test::curved(3, 2), 4)}) {
      expect_positive_definite(mesh, broken_element(mesh.dim(), p), Form::poisson(),
                               mesh.topology().boundary());
    }
  }
  for (const int dim : {2, 3}) {
    const Mesh mesh = test::graded(dim, 2);
    expect_positive_definite(mesh, raviart_thomas_element(dim, 3), Form::elasticity(1, 0),
                             test::left_side(mesh));
  }
}

void check_pressure_blocks(const Mesh& mesh, const Element& element, int pressure_degree) {
  const Space space(mesh, element);
  const Space pressure(mesh, broken_element(mesh.dim(), pressure_degree, BasisKind::gauss));
  const Discretisation problem{space, Form::elasticity(1, 0), gauss_rule(element.degree() + 2)};
  const auto stiffness = make_operator(problem);
  const auto divergence = make_divergence(problem, *stiffness, pressure);
  const Vector q = pressure.noise(1);
  double integral = 0;
  double square = 0;
  for (const Sample& s : sample(pressure, q, problem.rule)) {
    integral += s.measure * s.value[0];
    square += s.measure * s.value[0] * s.value[0];
  }
  Vector y(pressure.size());
  divergence->apply(affine_field(space, {}, {{{2, 5, 7}, {1, 3, 4}, {6, 8, 0}}}), y);
  EXPECT_NEAR(local_dot(q, y), 5 * integral, 1e-13);

  const Vector u = space.noise(2);
  Vector x(space.size());
  divergence->apply(u, y);
  divergence->apply_transpose(q, x);
  EXPECT_NEAR(local_dot(q, y), local_dot(u, x), 1e-13 * local_norm(x));

  const auto mass = make_pressure_mass(problem, pressure, 1);
  mass->apply(q, y);
  EXPECT_NEAR(local_dot(q, y), square, 1e-14);
  const Vector diagonal = mass_diagonal(pressure, problem.rule);
  EXPECT_LT(test::difference(Eigen::VectorXd::Map(diagonal.data(), pressure.size()),
                             test::to_dense(*mass, pressure.size()).diagonal()),
            1e-13);
}

TEST(Pressure, DivergenceAndMassAreTheirIntegrals) {
  for (const int dim : {2, 3}) {
    check_pressure_blocks(test::scrambled(test::distorted(dim, 3), 5),
                          continuous_element(dim, 4, dim), 2);
    check_pressure_blocks(test::graded(dim, 3), continuous_element(dim, 2, dim), 0);
    check_pressure_blocks(test::graded(dim, 3), raviart_thomas_element(dim, 3), 2);
  }
}

}  // namespace
}  // namespace fdmstar
