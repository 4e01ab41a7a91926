// The analytic flop counts, against the kernels themselves run on a scalar that counts.

#include <gtest/gtest.h>

#include <cmath>

#include "fdmstar/interval/quadrature.hpp"
#include "fdmstar/kernels/contract-inl.hpp"
#include "fdmstar/kernels/operators/boxes-inl.hpp"
#include "fdmstar/kernels/operators/form_kernels-inl.hpp"
#include "fdmstar/kernels/operators/mapped_metric-inl.hpp"
#include "fdmstar/kernels/operators/pointwise-inl.hpp"
#include "fdmstar/kernels/operators/sweeps-inl.hpp"
#include "fdmstar/kernels/operators/trilinear_metric-inl.hpp"
#include "fdmstar/kernels/stars/diagonalised-inl.hpp"
#include "fdmstar/kernels/stars/incomplete-inl.hpp"
#include "fdmstar/kernels/stars/interior-inl.hpp"
#include "fdmstar/kernels/stars/panels-inl.hpp"
#include "fdmstar/mesh/generators.hpp"
#include "fdmstar/stars/patches/star_shapes.hpp"

namespace fdmstar::kernels::HWY_NAMESPACE {
namespace {

/// It has no operators, so no arithmetic can go round the count.
struct Counted {};

struct Counting {
  using Scalar = double;
  using Vector = Counted;
  static constexpr Index width = 1;
  static inline double flops = 0;

  static Counted spend(int cost) {
    flops += cost;
    return {};
  }
  static Counted load(const double* /*from*/) { return {}; }
  static void store(Counted /*value*/, double* /*to*/) {}
  static constexpr Index part_width = 1;
  static Counted load_parts(const double* /*from*/, Index /*apart*/) { return {}; }
  static void store_parts(Counted /*value*/, double* /*to*/, Index /*apart*/) {}
  static Counted sqrt(Counted /*a*/) { return spend(1); }
  static Counted rough_reciprocal(Counted /*a*/) { return spend(1); }
  static Counted broadcast(double /*value*/) { return {}; }
  static Counted abs(Counted /*a*/) { return {}; }
  static Counted add(Counted /*a*/, Counted /*b*/) { return spend(1); }
  static Counted sub(Counted /*a*/, Counted /*b*/) { return spend(1); }
  static Counted mul(Counted /*a*/, Counted /*b*/) { return spend(1); }
  static Counted div(Counted /*a*/, Counted /*b*/) { return spend(1); }
  static Counted fma(Counted /*a*/, Counted /*b*/, Counted /*c*/) { return spend(2); }
  static Counted fnma(Counted /*a*/, Counted /*b*/, Counted /*c*/) { return spend(2); }
};

class FlopCount : public testing::Test {
 protected:
  void SetUp() override { Counting::flops = 0; }
  static double spent() { return std::exchange(Counting::flops, 0); }

  template <class Kernels>
  void check_sweeps(BasisKind kind, int p, int q, Rule (*rule)(int) = gauss_rule) {
    const SweepTables t(Basis::get(kind, p), rule(q).points);
    for (const int dim : {2, 3}) {
      Kernels::evaluate(t, dim, x, x, x, x);
      for (int k = 0; k < power(q, dim - 2); ++k) Kernels::differentiate(t, x, x, x);
      EXPECT_EQ(spent(), gradient_flops(t, dim));
      for (int k = 0; k < power(q, dim - 2); ++k) Kernels::differentiate_transpose(t, x, x, x);
      Kernels::integrate(t, dim, x, x, x, x);
      EXPECT_EQ(spent(), gradient_transpose_flops(t, dim));
      Kernels::evaluate(t, dim, x, x, nullptr, x);
      Kernels::integrate(t, dim, x, nullptr, x, x);
      EXPECT_EQ(spent(), interpolation_flops(t, dim));
    }
  }

  template <int dim>
  void check_pointwise() {
    using Kernels = Pointwise<Counting, dim>;
    const std::vector<double*> g(9, x);
    const Values<double> k{x, 1};
    const Inverses<double> inverses{x, x};
    Kernels::metric(5, x, k, g.data());
    EXPECT_EQ(spent(), 5 * metric_flops(dim));
    using Straight =
        std::conditional_t<dim == 3, TrilinearMetric<Counting>, MappedMetric<Counting, 2, 1>>;
    const RulePlane<double> plane{7, 0, x, x};
    affine_metric<Counting, dim>(plane, x, k, g.data());
    EXPECT_EQ(spent(), mapped_metric_flops(dim, 0, 7));
    Straight::apply(plane, x, k, g.data());
    EXPECT_EQ(spent(), mapped_metric_flops(dim, 1, 7));
    MappedMetric<Counting, dim, 3>::apply(plane, x, k, g.data());
    EXPECT_EQ(spent(), mapped_metric_flops(dim, 3, 7));
    MappedMetric<Counting, dim, 2>::invert(plane, x, x, x);
    EXPECT_EQ(spent(), inversion_flops(dim, 2, 7));
    Kernels::stress(5, inverses, k, k, g.data());
    EXPECT_EQ(spent(), 5 * stress_flops(dim));
    Kernels::mixed(5, inverses, k, x, k, g.data(), x);
    EXPECT_EQ(spent(), 5 * mixed_flops(dim));
    Kernels::divergence(5, inverses, x, g.data(), x);
    EXPECT_EQ(spent(), 5 * divergence_flops(dim));
    Kernels::divergence_transpose(5, inverses, x, x, g.data());
    EXPECT_EQ(spent(), 5 * divergence_transpose_flops(dim));

    Boxes<Counting, 0>::apply(BoxTables(Basis::get(BasisKind::fdm, 6)), dim, x, x, x);
    EXPECT_EQ(spent(), box_flops(dim, 7));
    Boxes<Counting, 0>::apply_condensed(BoxTables(Basis::get(BasisKind::fdm, 6)), dim, x, x, x);
    EXPECT_EQ(spent(), condensed_box_flops(dim, 7));

    const InteriorModes modes{std::vector<double>(7), std::vector<double>(7)};
    Interior<Counting, dim>::eliminate(modes, x, x, 0, x);
    Interior<Counting, dim>::substitute(modes, x, x, 0, 1, x, x);
    EXPECT_EQ(spent(), interior_flops(dim, 6));

    const Mesh mesh = cartesian_mesh(dim, 2);
    const Space space(mesh, continuous_element(dim, 5), std::array{CellFacet{0, 0}});
    std::vector<std::int32_t> vertices;
    for (const auto& [cell, corner] : owned_vertices(mesh))
      vertices.push_back(mesh.topology().entity(cell, reference::corner_slot(corner)));
    const StarShapes shapes(space, vertices);
    for (const StarPattern& pattern : shapes.patterns()) {
      StarSolve<Counting, 0>::solve(pattern, {modes.eigenvalues, modes.couplings, 1, 1}, x, x, x);
      EXPECT_EQ(spent(), pattern.solve_flops());
    }

    Diagonalised<Counting, dim>(7, x).solve(x);
    EXPECT_EQ(spent(), diagonalised_flops(dim, 7));
    Diagonalised<Counting, dim>(7, x).solve_planes(x);
    EXPECT_EQ(spent(), diagonalised_planes_flops(dim, 7));
  }

  std::vector<double> memory = std::vector<double>(10000);
  double* x = memory.data();
};

TEST_F(FlopCount, OfTheSweeps) {
  check_sweeps<SweepsOf<Counting, 4, 5, Layout::modal>>(BasisKind::fdm, 3, 5);
  check_sweeps<SweepsOf<Counting, 5, 6, Layout::modal>>(BasisKind::fdm, 4, 6);
  check_sweeps<SweepsOf<Counting, 5, 5, Layout::nodal>>(BasisKind::lobatto, 4, 5, lobatto_rule);
  for (const auto& [p, q] : {std::pair{1, 2}, {6, 10}, {11, 13}, {12, 19}}) {
    check_sweeps<SweepsOf<Counting, 0, 0, Layout::modal>>(BasisKind::fdm, p, q);
    check_sweeps<SweepsOf<Counting, 0, 0, Layout::nodal>>(BasisKind::lobatto, p, q);
  }
}

TEST_F(FlopCount, AtThePointsAndInTheInteriors) {
  check_pointwise<2>();
  check_pointwise<3>();
}

TEST_F(FlopCount, OfDifferentialForms) {
  const FormKernels<double> of_forms = FormKernelsOf<Counting>::table();
  of_forms.flux_metric({5, 0, x, x}, x, {x, 0}, std::array{x, x, x}.data());
  EXPECT_EQ(spent(), flux_metric_flops(5));
  for (const int p : {1, 4, 7}) {
    for (const int adds : {0, 1}) {
      of_forms.differentiate[adds]({p, x, x}, 2, 3, x, x);
      EXPECT_EQ(spent(), 6 * (slope_flops(p, false) + adds * p));
      of_forms.differentiate_transpose[adds]({p, x, x}, 2, 3, x, x);
      EXPECT_EQ(spent(), 6 * (slope_flops(p, true) + adds * (p + 1)));
    }
    if (p == 1) continue;
    sweep_lines<Counting, 0, 0, Layout::alternating, Layout::nodal>(x, {p, p + 2, 1, 1}, x, {}, x,
                                                                    {});
    EXPECT_EQ(spent(), split_flops(p, p + 2, Layout::alternating, Layout::nodal, Parity::kept));
  }
}

TEST_F(FlopCount, OfAContraction) {
  const LineMatrix matrix(Basis::get(BasisKind::fdm, 6).stiffness());
  for (int axis = 0; axis < 3; ++axis) {
    for (const bool weighted : {false, true}) {
      Shape shape{3, 5, 3};
      shape[axis] = 7;
      contract_with<Counting>(matrix, axis, shape, x, x, weighted ? x : nullptr);
      EXPECT_EQ(spent(), contract_flops(matrix, axis, shape, weighted));
    }
  }
}

TEST_F(FlopCount, OfATriangularSolve) {
  PanelPattern pattern{12, 0, {{0, 1, 0, 2}, {1, 8, 0, 3}, {9, 3, 0, 0}}, {9, 10, 11}};
  for (const Panel& panel : pattern.panels) pattern.entries += panel.entries();
  PanelSolve<Counting, 2>::solve(pattern, x, x);
  EXPECT_EQ(spent(), 2 * pattern.flops());
}

}  // namespace
}  // namespace fdmstar::kernels::HWY_NAMESPACE
