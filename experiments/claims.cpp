// The paper's statements about sparsity and spectra. Figures 6 and 9 check their own.

#include <fmt/format.h>

#include <Eigen/Eigenvalues>
#include <cmath>
#include <numbers>

#include "fdmstar/forms/geometry/batch_geometry.hpp"
#include "fdmstar/forms/operators/cartesian.hpp"
#include "fdmstar/mesh/generators.hpp"
#include "support/figure_data.hpp"

namespace fdmstar::cli {
namespace {

struct Range {
  double low = std::numeric_limits<double>::infinity();
  double high = -low;

  void include(double value) { *this = {std::min(low, value), std::max(high, value)}; }
  bool within(const Range& other) const {
    return low > other.low - 1e-10 && high < other.high + 1e-10;
  }
  std::string text() const {
    return low == high ? fmt::format("{}", low) : fmt::format("[{:.4f}, {:.4f}]", low, high);
  }
};

Eigen::MatrixXd free_block(const LinearOperator& op, Index size) {
  Eigen::MatrixXd matrix(size, size);
  Vector x(op.size());
  Vector y(op.size());
  for (Index j = 0; j < size; x[j++] = 0) {
    x[j] = 1;
    op.apply(x, y);
    std::copy_n(y.begin(), size, matrix.col(j).data());
  }
  return matrix;
}

void check_rows(Json& rows, int dim) {
  constexpr int p = 4;
  const auto report = [&](const char* what, const Range& found, int expected) {
    add_claim(rows, fmt::format("Entries in an interior row of {}, d = {}", what, dim),
              std::to_string(expected), found.text(),
              found.low == expected && found.high == expected);
  };
  const auto in_star = [](const Element& element) {
    const BoxStar box(element);
    Range found;  // interiors come first and do not meet each other, so a column is a whole row
    for (Index k = 0; k < box.matrix.unknowns().interior_size(); ++k)
      found.include(static_cast<double>(box.matrix.pattern().line(k).size()));
    return found;
  };
  const Mesh mesh = cartesian_mesh(dim, 2);
  const Space space(mesh, continuous_element(dim, p));
  const auto matrix =
      free_block(*make_operator({space, Form::poisson(), gauss_rule(p + 2)}), space.size());
  Range global;
  for (Index k = 0; k < space.interior_size(); ++k)
    global.include(static_cast<double>((matrix.row(k).array() != 0).count()));
  report("the global matrix", global, 2 * dim + 1);
  report("a star", in_star(continuous_element(dim, p)), dim + 1);
  report("a star with interior penalty", in_star(broken_element(dim, p)), 3 * dim + 1);
}

/// On a planar mesh: the eigenvalues of mu^-1/2 G mu^-1/2 over all points, and those of the true
/// matrix relative to the surrogate.
std::pair<Range, Range> spectra(const Mesh& mesh, int p) {
  const Space space(mesh, continuous_element(2, p), mesh.topology().boundary());
  const Discretisation problem{space, Form::poisson(), lobatto_rule(3 * (p + 1) / 2)};
  const Surrogate surrogate(problem);
  const Batches& batches = space.batches();
  Rule unweighted = problem.rule;
  std::fill(unweighted.weights.begin(), unweighted.weights.end(), 1.0);
  BatchGeometry geometry(mesh, {unweighted, unweighted, unweighted});
  std::array<Vector, 3> metric;
  Range pointwise;
  for (Index batch = 0; batch < batches.count(); ++batch) {
    geometry.load(batch);
    geometry.evaluate(0);
    for (int entry = 0; entry < 3; ++entry) {
      metric[entry].resize(geometry.size());
      geometry.write_metric(entry / 2, (entry + 1) / 2, metric[entry].data(), batches.lanes);
    }
    for (Index k = 0; k < geometry.size(); ++k) {
      const Point& mu = surrogate.mu(batches.cell(batch, k % batches.lanes), 0);
      const double a = metric[0][k] / mu[0];
      const double c = metric[2][k] / mu[1];
      const double radius = std::hypot((a - c) / 2, metric[1][k] / std::sqrt(mu[0] * mu[1]));
      for (const double sign : {-1, 1}) pointwise.include((a + c) / 2 + sign * radius);
    }
  }
  const Eigen::GeneralizedSelfAdjointEigenSolver<Eigen::MatrixXd> pencil(
      free_block(*make_operator(problem), space.free_size()),
      free_block(*surrogate.make_operator(), space.free_size()), Eigen::EigenvaluesOnly);
  return {pointwise, {pencil.eigenvalues().minCoeff(), pencil.eigenvalues().maxCoeff()}};
}

void check_parallelograms(Json& rows, int degrees) {
  const double theta = degrees * std::numbers::pi / 180;
  CellList list = cartesian_mesh(2, 2).list();
  for (Point& x : list.nodes)
    x = {x[0] + 3 * x[1] * std::cos(theta), 3 * x[1] * std::sin(theta), 0};
  const auto [pointwise, discrete] = spectra(Mesh(list), 7);
  const Range expected{1 - std::abs(std::cos(theta)), 1 + std::abs(std::cos(theta))};
  add_claim(
      rows, fmt::format("Spectrum of the scaled metric on parallelograms of {} degrees", degrees),
      expected.text(), pointwise.text(), pointwise.within(expected) && expected.within(pointwise));
  add_claim(rows, "True form over surrogate on them, p = 7", "within " + expected.text(),
            discrete.text(), discrete.within(expected));
}

int claims(const Experiment& run) {
  Json rows;
  for (const int dim : {2, 3}) check_rows(rows, dim);
  for (const int degrees : {60, 30, 170}) check_parallelograms(rows, degrees);
  for (const int p : {2, 3, 5}) {
    const auto [bounds, discrete] = spectra(kershaw_mesh(2, 6, 0.3), p);
    add_claim(rows, fmt::format("True form over surrogate on Kershaw, d = 2, p = {}", p),
              "within [c, C] = " + bounds.text(), discrete.text(), discrete.within(bounds));
  }
  return run.write(rows);
}

}  // namespace
}  // namespace fdmstar::cli

int main(int argc, char** argv) {
  return fdmstar::cli::experiment_main(
      argc, argv, "claims", "The paper's claims on sparsity and spectra", fdmstar::cli::claims);
}
