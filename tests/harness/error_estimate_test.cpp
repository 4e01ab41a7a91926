// Manufactured solutions that lie in the space, so that the whole error is the solver's.

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>
#include <random>

#include "fdmstar/base/points.hpp"
#include "fdmstar/forms/functions.hpp"
#include "fdmstar/records/run.hpp"
#include "fdmstar/settings/keywords.hpp"
#include "support/meshes.hpp"

namespace fdmstar::test {
namespace {

/// The slope at point i of the Lagrange polynomial of point j.
double lagrange_slope(ConstSpan x, int j, int i) {
  double slope = i == j ? 0 : 1 / (x[j] - x[i]);
  for (int m = 0; m < std::ssize(x); ++m) {
    if (m == i || m == j) continue;
    slope = i == j ? slope + 1 / (x[j] - x[m]) : slope * (x[i] - x[m]) / (x[j] - x[m]);
  }
  return slope;
}

/// Layers across x, each with its own stiffness k, on a box that is graded along x and y.
/// With F' = 1 / k, Poisson has the solution a F(x) + b y, and elasticity the shear (0, a F(x)).
/// A constant or a rigid motion is added to each.
class RandomLayers {
 public:
  explicit RandomLayers(unsigned seed) : random_(seed) {
    settings.problem = one_of<std::string>({"poisson", "poisson", "elasticity", "mixed"});
    settings.solver.preset = one_of<Preset>({Preset::fast, Preset::paper});
    settings.solver.krylov =
        one_of<Krylov>({poisson() ? Krylov::cg : Krylov::minres, Krylov::minres, Krylov::gmres});
    if (settings.problem == "elasticity" && chance(0.6)) settings.solver.krylov = Krylov::cg;
    settings.degree = one_of({2, 3, 4, 5});
    settings.solver.max_iterations = 1500;
    settings.solver.threads = 1;
    settings.mesh = "given";
    settings.mesh_is_given = true;
    dim_ = chance(0.15) ? 3 : 2;
    cells_ = dim_ == 3 ? 3 : one_of({4, 8, 12});
    size_ = decades(-6, 6);
    unit_ = decades(-12, 12);
    for (auto& grid : grids_) grid = graded_grid();
    const double contrast = chance(0.4) ? 0 : uniform(0, 14);
    for (int layer = 0; layer < cells_; ++layer)
      stiffness_.push_back(unit_ * (chance(0.5) ? 1 : decades(0, contrast)));
    choose_solution(contrast);
  }

  Problem problem() const {
    Problem problem{.mesh = std::make_shared<Mesh>(mesh())};
    Piecewise& k = poisson() ? problem.coefficient : problem.mu;
    if (by_groups_) {
      for (int layer = 0; layer < cells_; ++layer)
        k.pieces.push_back({fmt::format("layer{}", layer), stiffness_[layer]});
    } else {
      k = [this](const Point& x) { return stiffness_at(x[0]); };
    }
    if (settings.problem == "elasticity") problem.lambda = unit_;
    problem.source = 0.0;
    const Function exact = [this](const Point& x) { return solution(x); };
    problem.dirichlet = {{"boundary", exact}};
    if (poisson() && slope_y_ == 0) problem.dirichlet = {{"xmin", exact}, {"xmax", exact}};
    return problem;
  }

  /// In the energy norm, from the values at the solver's quadrature points.
  double relative_error(const Computation& solved) const {
    const Discretisation& problem = solved.system().discretisation();
    const auto& [space, form, rule] = std::tie(problem.space, problem.form, problem.rule);
    const std::vector<Sample> samples = sample(space, solved.solution().values, rule);
    const Shape shape = cube(rule.size(), dim_);
    double error = 0;
    double energy = 0;
    for (Index cell = 0; cell < space.mesh().cells(); ++cell) {
      const auto in_cell = std::span(samples).subspan(cell * volume(shape), volume(shape));
      const Point half = space.mesh().half_lengths(cell);
      for (int q = 0; q < volume(shape); ++q) {
        std::array<Point, 3> slopes{};  // of the error, by axis
        for (int a = 0; a < dim_; ++a) {
          Shape at = unflatten(q, shape);
          const int here = at[a];
          for (at[a] = 0; at[a] < shape[a]; ++at[a]) {
            const Sample& other = in_cell[flatten(at, shape)];
            slopes[a] = slopes[a] + lagrange_slope(rule.points, at[a], here) / half[a] *
                                        (other.value - solution(other.position));
          }
        }
        const double k = shift_ == 0 ? stiffness_[layer_of(space.mesh().list(), cell)]
                                     : stiffness_at(in_cell[q].position[0]);
        error += in_cell[q].measure * energy_density(k, slopes);
        energy += in_cell[q].measure * k * (std::pow(flux_ / k, 2) + slope_y_ * slope_y_);
      }
    }
    return std::sqrt(error / energy);
  }

  std::string describe() const {
    return fmt::format(
        "{} {} {}, {}D, p = {}, {}, k = {:.1e}, x = {:.1e}, y = {:.1e}, shift {:.1e}, flux {:.1e}, "
        "slope {:.1e}, offset {:.1e}",
        settings.problem, word_of(settings.solver.preset), word_of(*settings.solver.krylov), dim_,
        settings.degree, by_groups_ ? "groups" : "function", fmt::join(stiffness_, " "),
        fmt::join(grids_[0], " "), fmt::join(grids_[1], " "), shift_, flux_, slope_y_,
        translation_[0]);
  }

  Case settings;

 private:
  bool poisson() const { return settings.problem == "poisson"; }
  double energy_density(double k, const std::array<Point, 3>& slopes) const {
    double strain = 0;
    double divergence = 0;
    for (int a = 0; a < dim_; ++a) {
      divergence += slopes[a][a];
      for (int c = 0; c < dim_; ++c)
        strain +=
            poisson() ? std::pow(slopes[a][c], 2) : std::pow(slopes[a][c] + slopes[c][a], 2) / 2;
    }
    return k * strain + (settings.problem == "elasticity" ? unit_ * divergence * divergence : 0);
  }

  double uniform(double low, double high) {
    return low + (high - low) * static_cast<double>(random_() >> 11) * 0x1p-53;
  }
  double decades(double low, double high) { return std::pow(10, uniform(low, high)); }
  bool chance(double probability) { return uniform(0, 1) < probability; }
  template <class T>
  T one_of(std::initializer_list<T> choices) {
    return choices.begin()[random_() % choices.size()];
  }

  /// The cells shrink towards 0, by up to 10^7 in all.
  std::vector<double> graded_grid() {
    const double growth = chance(0.4) ? 1 : decades(0, 7.0 / cells_);
    std::vector<double> grid{0};
    for (int k = 0; k < cells_; ++k) grid.push_back(grid.back() + std::pow(growth, k));
    const double total = grid.back();
    for (double& x : grid) x *= size_ / total;
    return grid;
  }

  void choose_solution(double contrast) {
    const double amplitude = decades(-8, 8);
    by_groups_ = chance(0.5);
    flux_ = 1;
    flux_ = amplitude / compliance_up_to(size_);
    slope_y_ = poisson() && chance(0.5) ? amplitude / size_ : 0;
    if (slope_y_ != 0 && !by_groups_ && contrast > 0 && chance(0.5)) {
      flux_ = 0;  // then the layers need not end where the cells do
      shift_ = uniform(0, 0.5) * size_ / cells_;
    }
    if (chance(0.3)) return;
    const double offset = amplitude * decades(0, 8);
    translation_ = {offset, poisson() ? 0 : -offset / 3, poisson() || dim_ == 2 ? 0 : offset / 2};
    if (!poisson()) rotation_ = offset / size_ * Point{dim_ == 3 ? uniform(-1, 1) : 0, 0, 0.7};
  }

  int layer_at(double x) const {
    const auto& grid = grids_[0];
    return narrow(std::upper_bound(grid.begin() + 1, grid.end() - 1, x) - grid.begin()) - 1;
  }
  int layer_of(const CellList& list, Index cell) const {
    return layer_at((list.corner(cell, 0)[0] + list.corner(cell, (1 << dim_) - 1)[0]) / 2);
  }
  double stiffness_at(double x) const { return stiffness_[layer_at(x + shift_)]; }
  double compliance_up_to(double x) const {
    const int last = layer_at(x);
    double sum = (x - grids_[0][last]) / stiffness_[last];
    for (int k = 0; k < last; ++k) sum += (grids_[0][k + 1] - grids_[0][k]) / stiffness_[k];
    return sum;
  }

  Point solution(const Point& x) const {
    const double value = flux_ * compliance_up_to(x[0]) + slope_y_ * x[1];
    return (poisson() ? Point{value} : Point{0, value}) + translation_ + cross(rotation_, x);
  }

  Mesh mesh() const {
    CellList list = mapped(cartesian_mesh(dim_, cells_), [this](Point x) {
                      for (int a = 0; a < dim_; ++a) x[a] = grids_[a][std::lround(x[a] * cells_)];
                      return x;
                    }).list();
    list.cell_groups.resize(cells_);
    for (std::int32_t cell = 0; cell < list.cells(); ++cell) {
      const int layer = layer_of(list, cell);
      list.cell_groups[layer].name = fmt::format("layer{}", layer);
      list.cell_groups[layer].members.push_back(cell);
    }
    return Mesh(list);
  }

  std::mt19937_64 random_;
  int dim_;
  int cells_;
  double size_;
  double unit_;
  std::array<std::vector<double>, 3> grids_;
  std::vector<double> stiffness_;
  bool by_groups_ = false;
  double shift_ = 0;
  double flux_ = 0;
  double slope_y_ = 0;
  Point translation_{};
  Point rotation_{};
};

TEST(ErrorEstimate, AnOkSolutionIsAsAccurateAsItsEstimateSays) {
  const char* requested = std::getenv("FDMSTAR_RANDOM_CASES");
  const int cases = requested == nullptr ? 120 : std::stoi(requested);
  int accepted = 0;
  for (int seed = 0; seed < cases; ++seed) {
    const RandomLayers layers(seed);
    Computation computation(layers.settings, layers.problem());
    computation.run();
    const Record& record = computation.record();
    if (record.status != Status::ok) continue;
    ++accepted;
    SCOPED_TRACE(fmt::format("seed {}: {}", seed, layers.describe()));
    EXPECT_LE(layers.relative_error(computation), 10 * *record.error_estimate);
    EXPECT_LE(record.error_estimate, record.message.empty() ? 2e-6 : 1e-3);
  }
  RecordProperty("accepted", accepted);
  EXPECT_GE(accepted, 0.7 * cases);
}

}  // namespace
}  // namespace fdmstar::test
