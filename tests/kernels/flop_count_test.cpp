// The analytic flop counts, against the kernels themselves run on a scalar that counts.

#include <gtest/gtest.h>

#include <cmath>

#include "fdmstar/kernels/contract-inl.hpp"
#include "fdmstar/kernels/diagonalised-inl.hpp"
#include "fdmstar/kernels/incomplete-inl.hpp"
#include "fdmstar/kernels/interior-inl.hpp"
#include "fdmstar/kernels/mapped_metric-inl.hpp"
#include "fdmstar/kernels/panels-inl.hpp"
#include "fdmstar/kernels/pointwise-inl.hpp"
#include "fdmstar/kernels/sweeps-inl.hpp"
#include "fdmstar/kernels/trilinear_metric-inl.hpp"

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
  void check_sweeps(BasisKind kind, int p, int q) {
    const SweepTables t(Basis::get(kind, p), gauss_rule(q).points);
    for (const int dim : {2, 3}) {
      Kernels::evaluate(t, dim, x, x, x, x);
      for (int k = 0; k < power(q, dim - 2); ++k) Kernels::differentiate(t, x, x, x);
      EXPECT_EQ(spent(), gradient_flops(t, dim));
      for (int k = 0; k < power(q, dim - 2); ++k) Kernels::differentiate_transpose(t, x, x, x);
      Kernels::integrate(t, dim, x, x, x, x);
      EXPECT_EQ(spent(), gradient_transpose_flops(t, dim));
    }
  }

  template <int dim>
  void check_pointwise() {
    using Kernels = Pointwise<Counting, dim>;
    const std::vector<double*> g(9, x);
    Kernels::metric(5, x, g.data());
    EXPECT_EQ(spent(), 5 * metric_flops(dim));
    using Straight =
        std::conditional_t<dim == 3, TrilinearMetric<Counting>, MappedMetric<Counting, 2, 1>>;
    Straight::apply(gauss_rule(7), 0, x, g.data());
    EXPECT_EQ(spent(), mapped_metric_flops(dim, 1, 7));
    MappedMetric<Counting, dim, 3>::apply(gauss_rule(6), 0, x, g.data());
    EXPECT_EQ(spent(), mapped_metric_flops(dim, 3, 6));
    Kernels::stress(5, x, {x, 0}, {x, 1}, g.data());
    EXPECT_EQ(spent(), 5 * stress_flops(dim));
    Kernels::divergence(5, x, x, g.data(), x);
    EXPECT_EQ(spent(), 5 * divergence_flops(dim));
    Kernels::divergence_transpose(5, x, x, x, g.data());
    EXPECT_EQ(spent(), 5 * divergence_transpose_flops(dim));

    const InteriorModes modes{std::vector<double>(7), std::vector<double>(7)};
    Interior<Counting, dim>(modes, x, x).eliminate(x);
    Interior<Counting, dim>(modes, x, x).substitute(x, 1, x);
    EXPECT_EQ(spent(), interior_flops(dim, 6));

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
  for (const auto& [p, q] : {std::pair{1, 2}, {6, 10}, {11, 13}, {12, 19}}) {
    check_sweeps<SweepsOf<Counting, 0, 0, Layout::modal>>(BasisKind::fdm, p, q);
    check_sweeps<SweepsOf<Counting, 0, 0, Layout::nodal>>(BasisKind::lobatto, p, q);
  }
}

TEST_F(FlopCount, AtThePointsAndInTheInteriors) {
  check_pointwise<2>();
  check_pointwise<3>();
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

  const std::array<Index, 4> offsets{0, 3, 4, 5};
  const std::array rows{0, 1, 2, 1, 2};
  const ColumnPattern columns{3, offsets.data(), rows.data()};
  solve_incomplete_with<Counting>(columns, x, x);
  EXPECT_EQ(spent(), star_lanes * columns.flops());
}

}  // namespace
}  // namespace fdmstar::kernels::HWY_NAMESPACE
