// The spaces and the operators of H(curl) and H(div).
#include <gtest/gtest.h>

#include <Eigen/Dense>

#include "fdmstar/assembly/form_matrices.hpp"
#include "fdmstar/derham/auxiliary_operator.hpp"
#include "fdmstar/forms/functions.hpp"
#include "fdmstar/forms/loads/form_traces.hpp"
#include "fdmstar/forms/operators/riesz_operator.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/mesh/search/point_map.hpp"
#include "fdmstar/space/prolongation.hpp"
#include "support/dense.hpp"
#include "support/meshes.hpp"

namespace fdmstar {
namespace {

using test::Dense;

Form riesz_form(bool varies) {
  if (!varies) return {Form::Kind::riesz, 2, 0, 3};
  const auto within = Coefficient::Varies::within_cells;
  return {Form::Kind::riesz,
          {[](const Point& x, Index) { return 1 + x[0] * x[1]; }, within},
          0,
          {[](const Point& x, Index) { return 3 + x[1] - x[2]; }, within}};
}

/// One cell's functions and their curls or divergences at a point, by the textbook's Piola maps.
std::pair<Dense, Dense> functions_at(const Element& form, const Point& at,
                                     const Eigen::Matrix3d& jacobian) {
  const double determinant = jacobian.determinant();
  Dense values(3, form.size());
  Dense derivatives = Dense::Zero(3, form.size());
  for (int c = 0; c < form.component_count(); ++c) {
    const Component& component = form.components[c];
    std::array<std::array<Matrix, 2>, 3> tables;
    for (int a = 0; a < form.dim; ++a)
      tables[a] = {component.basis(a).tabulate(std::array{at[a]}),
                   component.basis(a).tabulate(std::array{at[a]}, 1)};
    const Eigen::Vector3d unit =
        Eigen::Vector3d::Unit(c) * (form.form_degree == 2 && c == 1 ? -1 : 1);
    for (int k = 0; k < component.size(); ++k) {
      const auto along = [&](int axis) {
        double product = axis < form.dim ? 1 : 0;
        for (int a = 0; a < form.dim; ++a)
          product *= tables[a][a == axis ? 1 : 0](0, unflatten(k, component.shape)[a]);
        return product;
      };
      const Eigen::Vector3d gradient(along(0), along(1), along(2));
      const int column = component.offset + k;
      if (form.form_degree == 1) {
        values.col(column) = jacobian.inverse().transpose() * unit * along(-1);
        derivatives.col(column) = jacobian * gradient.cross(unit) / determinant;
      } else {
        values.col(column) = jacobian * unit * along(-1) / determinant;
        derivatives(0, column) = gradient.dot(unit) / determinant;
      }
    }
  }
  return {values, derivatives};
}

Dense assemble_riesz(const Discretisation& problem) {
  const Space& space = problem.space;
  const PointMap map(space.mesh().list());
  const int n = space.element().size();
  Dense matrix = Dense::Zero(space.size(), space.size());
  for (Index cell = 0; cell < space.mesh().cells(); ++cell) {
    Dense local = Dense::Zero(n, n);
    for (int q = 0; q < power(problem.rule.size(), space.dim()); ++q) {
      Point at{};
      double weight = 1;
      for (int a = 0; a < space.dim(); ++a) {
        const int i = unflatten(q, cube(problem.rule.size(), space.dim()))[a];
        at[a] = problem.rule.points[i];
        weight *= problem.rule.weights[i];
      }
      const MapAtPoint found = map.at(cell, at);
      const Eigen::Matrix3d jacobian(found.tangents[0].data());
      const auto [values, derivatives] = functions_at(space.element(), at, jacobian);
      local += weight * std::abs(jacobian.determinant()) *
               (problem.form.reaction(found.position, cell) * values.transpose() * values +
                problem.form.mu(found.position, cell) * derivatives.transpose() * derivatives);
    }
    for (int e = 0; e < n * n; ++e) {
      const Unknown i = space.unknown(cell, e / n);
      const Unknown j = space.unknown(cell, e % n);
      matrix(i.index, j.index) += i.sign * j.sign * local(e / n, e % n);
    }
  }
  return matrix.topLeftCorner(space.free_size(), space.free_size());
}

double gap_between(ConstSpan found, ConstSpan expected) {
  Vector gap(expected.begin(), expected.end());
  axpby(1, found, -1, gap);
  return local_norm(gap) / local_norm(expected);
}

Vector times(const Action& matrix, ConstSpan x, Index size) {
  Vector y(size);
  matrix.apply(x, y);
  return y;
}

TEST(DeRham, TheBasesAreOrthonormalAndTheDerivativeIsSparse) {
  for (const int p : {1, 2, 4, 15, 40}) {
    const Basis& s = Basis::get(BasisKind::fdm, p);
    const Basis& r = Basis::get(BasisKind::fdm_slopes, p - 1);
    const Matrix d = r.expand(s, 1);
    const Matrix g = to_orthonormal(p);
    const std::array products{r.mass(), transpose(d) * d, s.stiffness(), transpose(g) * g,
                              s.mass()};
    for (int e = 0; e < (p + 1) * (p + 1); ++e) {
      const int i = e / (p + 1);
      const int j = e % (p + 1);
      EXPECT_NEAR(products[1](i, j), products[2](i, j), 1e-13 * std::pow(p, 4));
      EXPECT_NEAR(products[3](i, j), products[4](i, j), 1e-14);
      if (std::max(i, j) == p) continue;
      EXPECT_NEAR(products[0](i, j), i == j ? 1 : 0, 1e-13);
      if (i != j && j > 0) {
        EXPECT_NEAR(d(i, j), 0, 1e-13 * p * p);
      }
    }
  }
}

TEST(DeRham, CurlGradAndDivCurlVanishToRounding) {
  for (const Mesh& mesh :
       {test::scrambled(test::curved(3, 3), 1), test::scrambled(unstructured_mesh(3, 2), 2),
        test::scrambled(unstructured_mesh(2, 6), 3)}) {
    for (const BasisKind basis : {BasisKind::fdm, BasisKind::lobatto}) {
      for (const int p : {1, 2, 5}) {
        for (int k = 1; k < mesh.dim(); ++k) {
          const Space potentials(mesh, form_element(mesh.dim(), k - 1, p, basis),
                                 test::left_side(mesh));
          const Space fields(potentials, along_complex(potentials.element(), 1));
          const Vector u =
              times(ExteriorDerivative(potentials, fields), potentials.noise(1), fields.size());
          // The operator takes d again, cell by cell, so this also tests that u is conforming.
          const RieszOperator stiffness({fields, {Form::Kind::riesz, 1, 0, 0}, gauss_rule(p + 2)});
          Vector noise = fields.noise(2);
          scale(local_norm(u) / local_norm(noise), noise, noise);
          EXPECT_GT(local_norm(u), 1);
          EXPECT_LT(local_norm(times(stiffness, u, fields.size())),
                    1e-14 * local_norm(times(stiffness, noise, fields.size())));
          if (basis == BasisKind::fdm) continue;
          Vector by_matrix(fields.size());
          incidence_matrix(potentials, fields).multiply(potentials.noise(1), by_matrix);
          EXPECT_LT(gap_between(by_matrix, u), 1e-14);
        }
      }
    }
  }
}

TEST(DeRham, TheOperatorAndItsDiagonalEqualDenseAssembly) {
  for (const auto& [dim, k] : {std::pair{2, 1}, {3, 1}, {3, 2}}) {
    for (const Mesh& mesh : {test::graded(dim, 2), test::scrambled(test::distorted(dim, 2), 1),
                             test::scrambled(test::curved(dim, 2), 2)}) {
      for (const auto& [p, basis, varies] : {std::tuple{1, BasisKind::fdm, true},
                                             {1, BasisKind::lobatto, false},
                                             {2, BasisKind::lobatto, true},
                                             {6 - dim, BasisKind::fdm, false}}) {
        SCOPED_TRACE(testing::Message() << dim << "D, k = " << k << ", p = " << p);
        const Space space(mesh, form_element(dim, k, p, basis), test::left_side(mesh));
        const Discretisation problem{space, riesz_form(varies), gauss_rule(p + 2)};
        const Dense expected = assemble_riesz(problem);
        EXPECT_LT(
            test::difference(test::to_dense(RieszOperator(problem), space.free_size()), expected),
            1e-12);
        const Vector diagonal = riesz_diagonal(problem);
        EXPECT_LT(
            test::difference(Eigen::Map<const Eigen::VectorXd>(diagonal.data(), space.free_size()),
                             expected.diagonal()),
            1e-12);
      }
    }
  }
}

TEST(DeRham, EverySizeOfKernelAgreesWithExactMatricesOnBoxes) {
  for (int p = 1; p <= 18; ++p) {
    for (const auto& [dim, k] : {std::pair{2, 1}, {3, 1 + p % 2}}) {
      const Mesh mesh = test::graded(dim, dim == 2 ? 5 : (p < 9 ? 3 : 1));
      const Space modal(mesh, form_element(dim, k, p), test::left_side(mesh));
      const Space nodal(modal, form_element(dim, k, p, BasisKind::lobatto));
      const Vector x = modal.noise(1);
      const Vector expected =
          times(RieszOperator({modal, riesz_form(false), gauss_rule(p + 2)}), x, modal.size());
      for (const Rule& rule : {gauss_rule(p + 2), lobatto_rule(p + 4)}) {
        SCOPED_TRACE(testing::Message()
                     << dim << "D, p = " << p << ", " << rule.size() << " points");
        const RieszOperator by_points(
            {modal, riesz_form(false), rule},
            dim == 3 && k == 1 ? FormMass::Method::computed : FormMass::Method::stored);
        EXPECT_LT(gap_between(times(by_points, x, modal.size()), expected), 1e-12);
        const VectorOf<float> rounded = [&] {
          VectorOf<float> single(x.size());
          scale(1, x, single);
          return single;
        }();
        VectorOf<float> product(x.size());
        by_points.apply(rounded, product);
        Vector y(x.size());
        scale(1, product, y);
        EXPECT_LT(gap_between(y, expected), 1e-5);

        const Prolongation to_nodal(modal, nodal);
        to_nodal.apply_transpose(times(RieszOperator({nodal, riesz_form(false), rule}),
                                       times(to_nodal, x, modal.size()), modal.size()),
                                 y);
        EXPECT_LT(gap_between(y, expected), 1e-11);
      }
    }
  }
}

TEST(DeRham, TheTraceOfAGradientIsTheGradientOfATrace) {
  const Mesh mesh = test::scrambled(test::distorted(3, 2), 4);
  const std::vector<Constraint> held = clamped(3, mesh.topology().boundary());
  for (const BasisKind basis : {BasisKind::fdm, BasisKind::lobatto}) {
    // grad(x^3 y z^4) lies outside the space.
    const FacetField gradient = [](const Point& x, const Point&) {
      return Point{3 * std::pow(x[0] * x[2] * x[2], 2) * x[1], std::pow(x[0] * x[2], 3) * x[2],
                   4 * std::pow(x[0] * x[2], 3) * x[1]};
    };
    const Space edges(mesh, form_element(3, 1, 2, basis), held);
    const Space faces(edges, along_complex(edges.element(), 1));
    Vector g(edges.size());
    interpolate_traces(edges, std::array{DirichletData{held, gradient}}, g);
    const Restriction& restriction = edges.restriction();
    const CellDerivative curl(edges.element());
    const Index lanes = kernels::lanes();
    restriction.for_each_batch({&restriction, ConstSpan(g)}, [&](Index batch) {
      Vector in(restriction.batch_size());
      Vector out(faces.restriction().batch_size());
      restriction.gather(batch, g, in.data());
      curl.apply(in.data(), out.data());
      for (Index k = 0; k < std::ssize(out); ++k) {
        if (!faces.is_constrained(edges.batches().cell(batch, k % lanes), narrow(k / lanes)))
          continue;
        EXPECT_NEAR(out[k], 0, 1e-13);
      }
    });
    EXPECT_GT(local_norm(g), 0.1);
  }
}

}  // namespace
}  // namespace fdmstar
