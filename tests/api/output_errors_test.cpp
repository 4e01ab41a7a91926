// Two real materials in SI units, with manufactured solutions that lie in the space. The whole
// error then comes from iteration and rounding.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>
#include <random>

#include "fdmstar/base/points.hpp"
#include "fdmstar/fdmstar.hpp"
#include "fdmstar/mesh/generators.hpp"
#include "fdmstar/mesh/search/point_map.hpp"
#include "support/meshes.hpp"

namespace fdmstar::test {
namespace {

/// The materials meet at x = 0. Each equation's solution is built on w = (a x + q x^2) / k, whose
/// flux k w' = a + 2 q x is the same on both sides.
class TwoMaterials {
 public:
  explicit TwoMaterials(unsigned seed) : random_(seed) {
    equation_ = std::array{"poisson", "elasticity", "mixed", "hcurl", "hdiv"}[seed % 5];
    dim_ = chance(0.2) ? 3 : 2;
    degree_ = 3 + narrow(static_cast<Index>(random_() % (dim_ == 2 ? 4 : 2)));
    length_ = decades(-3, 3);
    width_ = length_ * (chance(0.7) ? 1 : decades(-1.5, 0));
    shaken_ = chance(0.5) && (dim_ == 2 || !is_de_rham());
    choose_materials();
    choose_solution();
    mesh_ = std::make_shared<Mesh>(make_cells());
  }

  Problem problem() const {
    Problem problem{.mesh = mesh_, .equation = equation_, .degree = degree_};
    const auto by_side = [](const std::array<double, 2>& v) {
      return Piecewise{{"left", v[0]}, {"right", v[1]}};
    };
    (is_elastic() ? problem.mu : problem.coefficient) = by_side(k_);
    if (is("elasticity")) problem.lambda = by_side({lame_ratio_ * k_[0], lame_ratio_ * k_[1]});
    problem.reaction = by_side(c_);
    problem.source = [this](const Point& x) { return source(x); };
    const Function u = [this](const Point& x) { return exact(x).u; };
    const Function load = [this](const Point& x, const Point& n) { return boundary_load(x, n); };
    if (support_ == everywhere) problem.dirichlet = {{"boundary", u}};
    if (support_ == one_side) problem.dirichlet = {{"xmin", u}};
    if (support_ != everywhere) problem.neumann = {{"boundary", load}};
    if (support_ == weak_spring) {
      problem.robin = {{"xmin", spring_, [this](const Point& x, const Point& n) {
                          return boundary_load(x, n) + spring_ * exact(x).u;
                        }}};
    }
    return problem;
  }

  /// The largest over the materials and the fields that are not zero, each relative to its own root
  /// mean square.
  double largest_error(const Solution& solution) const {
    std::array<std::array<double, 3>, 2> errors{};
    std::array<std::array<double, 3>, 2> sizes{};
    const PointMap map(mesh_->list());
    std::mt19937 places(1);
    const auto place = [&] {
      return 1.999 * static_cast<double>(places()) / std::mt19937::max() - 0.9995;
    };
    for (Index k = 0; k < 6 * mesh_->cells(); ++k) {
      const Point x = map.at(k / 6, {place(), place(), dim_ == 3 ? place() : 0}).position;
      const auto add = [&](int field, double found, double expected) {
        errors[side(x)][field] += std::pow(found - expected, 2);
        sizes[side(x)][field] += expected * expected;
      };
      const SolutionAtPoint found = solution.at(x);
      const SolutionAtPoint expected = exact(x);
      for (int c = 0; c < 3; ++c) add(0, found.u[c], expected.u[c]);
      for (int c = 0; c < 3; ++c) add(1, found.flux[c], expected.flux[c]);
      for (int c = 0; c < 6; ++c) add(1, found.stress[c], expected.stress[c]);
      if (is("mixed")) add(2, found.stress[2], expected.stress[2]);
    }
    // A pressure within a few times the stress's error cannot be told from zero.
    for (auto& size : sizes) {
      if (size[2] < std::pow(5 * solution.error_estimate(), 2) * std::max(sizes[0][1], sizes[1][1]))
        size[2] = 0;
    }
    double largest = 0;
    for (int k = 0; k < 6; ++k) {
      if (sizes[k / 3][k % 3] > 0)
        largest = std::max(largest, std::sqrt(errors[k / 3][k % 3] / sizes[k / 3][k % 3]));
    }
    return largest;
  }

  /// Whether one rounding of u, of the pressure or of the loads changes no field by over 1e-3.
  bool is_well_posed() const {
    constexpr double largest_condition = 1e-3 / std::numeric_limits<double>::epsilon();
    const double support = c_[0] * length_ + spring_;
    double condition =
        support == 0 ? 0 : std::ranges::max(k_) * length_ / (support * width_ * width_);
    for (const double x : {-length_ / 4, length_ / 4}) {
      const SolutionAtPoint at = exact({x, width_ / 4});
      const double flux = length(at.flux) + std::abs(at.stress[0]) + std::abs(at.stress[3]);
      const double spacing = width_ / (6 * degree_ * degree_);
      if (a_ == 0) continue;
      condition = std::max({condition, k_[side({x})] * length(at.u) / (spacing * flux),
                            weight_ * length_ * length_ / (std::ranges::min(k_) * length(at.u))});
    }
    return condition < largest_condition;
  }

  std::string describe() const {
    return fmt::format(
        "{} in {}D, p = {}, {:.1e} by {:.1e}, shaken {}, support {}, k {:.1e} {:.1e}, c {:.1e} "
        "{:.1e}, H {:.1e}, a {:.1e}, level {:.1e}, tilt {:.1e}, pressure {:.1e}",
        equation_, dim_, degree_, length_, width_, shaken_, static_cast<int>(support_), k_[0],
        k_[1], c_[0], c_[1], spring_, a_, level_, tilt_, weight_ * width_);
  }

 private:
  enum Support { everywhere, one_side, weak_spring, weak_reaction };

  bool is(std::string_view name) const { return equation_ == name; }
  bool is_elastic() const { return is("elasticity") || is("mixed"); }
  bool is_de_rham() const { return is("hcurl") || is("hdiv"); }
  static int side(const Point& x) { return x[0] < 0 ? 0 : 1; }

  double uniform(double low, double high) {
    return low + (high - low) * static_cast<double>(random_() >> 11) * 0x1p-53;
  }
  double decades(double low, double high) { return std::pow(10, uniform(low, high)); }
  bool chance(double probability) { return uniform(0, 1) < probability; }

  /// The softer material is between aerogel and copper, gel and rubber, air and lava, iron and
  /// vacuum, or water and steel.
  void choose_materials() {
    const double soft = is("poisson")      ? decades(-2, 2.6)
                        : is("elasticity") ? decades(0, 6)
                        : is("mixed")      ? decades(-5, 3)
                        : is("hcurl")      ? decades(2, 5.9)
                                           : decades(9, 11);
    k_ = {soft, soft};
    const double contrast = chance(0.3) ? 1 : decades(0, 12);
    const bool reaction_jumps = is_de_rham() && chance(0.5);
    if (!reaction_jumps) k_[random_() % 2] *= contrast;
    lame_ratio_ = decades(-1, 1.5);
    support_ = is_de_rham() ? everywhere : static_cast<Support>(random_() % (is("mixed") ? 2 : 4));
    const double stiff = std::ranges::max(k_) / (length_ * length_);
    const double weakness = contrast < 1e4 ? decades(0, 10) : decades(0, 2) * std::sqrt(contrast);
    if (support_ == weak_spring) spring_ = stiff * length_ / weakness;
    if (support_ == weak_reaction || is_de_rham()) c_.fill(stiff / weakness);
    if (reaction_jumps) c_[random_() % 2] *= contrast;
    if (is("poisson") && support_ == everywhere && chance(0.5))
      c_.fill(soft / (length_ * length_) * decades(0, 7));  // a short time step
  }

  void choose_solution() {
    const double size = is("poisson") ? decades(0, 2) : decades(-6, -2) * (is("mixed") ? 100 : 1);
    a_ = std::ranges::min(k_) * size / length_;
    q_ = a_ / length_ * uniform(-0.7, 0.7);
    level_ = chance(0.5) ? 0 : size * decades(-1, 1);
    tilt_ = !is_elastic() && chance(0.5) ? size / length_ : 0;
    if (!is("mixed")) return;
    weight_ = chance(0.2) ? 0 : 9.81 * decades(0, 4);
    if (chance(0.15)) a_ = q_ = level_ = 0;  // at rest
  }

  double pressure(const Point& x) const {
    return weight_ * (x[1] - (support_ == everywhere ? width_ / 2 : width_));
  }

  SolutionAtPoint exact(const Point& x) const {
    const double k = k_[side(x)];
    const double w = (a_ + q_ * x[0]) * x[0] / k;
    const double flux = a_ + 2 * q_ * x[0];
    if (is("poisson")) return {{w + level_ + tilt_ * x[1]}, {-flux, -k * tilt_}};
    const Point gradient = tilt_ * Point{x[1], x[0]};
    if (is("hcurl")) return {Point{0, w + level_} + gradient, {0, 0, flux}};
    if (is("hdiv")) return {Point{w + level_} + gradient, {flux}};
    if (is("mixed")) {
      const double p = pressure(x);
      return {{0, w + level_}, {}, {p, p, p, flux}};
    }
    const double lateral = flux * lame_ratio_ / (2 + lame_ratio_);
    return {{w / (2 + lame_ratio_), w + level_}, {}, {flux, lateral, lateral, flux}};
  }

  Point source(const Point& x) const {
    const bool along_x = !is("hcurl") && !is("mixed");
    const bool along_y = is("hcurl") || is_elastic();
    return Point{along_x ? -2 * q_ : 0, along_y ? -2 * q_ - weight_ : 0} + c_[side(x)] * exact(x).u;
  }

  Point boundary_load(const Point& x, const Point& n) const {
    const SolutionAtPoint at = exact(x);
    if (is("poisson")) return {-inner(at.flux, n)};
    const auto& s = at.stress;
    return {s[0] * n[0] + s[3] * n[1], s[3] * n[0] + s[1] * n[1], s[2] * n[2]};
  }

  CellList make_cells() const {
    const int cells = dim_ == 2 ? 6 : 4;
    const auto place = [&](Point x) {
      for (int a = 0; a < dim_ && shaken_; ++a) {
        const double bump = std::sin(2 * std::numbers::pi * x[a]) * std::cos(7 * x[(a + 1) % dim_]);
        x[a] += std::abs(bump) < 1e-9 ? 0 : 0.2 / cells * bump;
      }
      return Point{(x[0] - 0.5) * length_, x[1] * width_, x[2] * width_};
    };
    CellList list = mapped(cartesian_mesh(dim_, cells), place).list();
    list.cell_groups = {{"left", {}, {}}, {"right", {}, {}}};
    for (std::int32_t cell = 0; cell < list.cells(); ++cell)
      list.cell_groups[side(generic_point(PointMap(list), cell))].members.push_back(cell);
    return list;
  }

  std::mt19937_64 random_;
  std::string equation_;
  int dim_;
  int degree_;
  double length_;
  double width_;
  bool shaken_;
  Support support_ = everywhere;
  std::array<double, 2> k_{};
  std::array<double, 2> c_{};
  double lame_ratio_ = 0;
  double spring_ = 0;
  double a_ = 0;
  double q_ = 0;
  double level_ = 0;
  double tilt_ = 0;
  double weight_ = 0;
  std::shared_ptr<const Mesh> mesh_;
};

TEST(OutputErrors, EveryFieldOfAnOkSolutionIsAsAccurateAsItsEstimateSays) {
  const char* requested = std::getenv("FDMSTAR_RANDOM_CASES");
  const int cases = requested == nullptr ? 200 : std::stoi(requested);
  int well_posed = 0;
  int accepted = 0;
  for (int seed = 0; seed < cases; ++seed) {
    const TwoMaterials body(seed);
    SCOPED_TRACE(fmt::format("seed {}: {}", seed, body.describe()));
    well_posed += body.is_well_posed() ? 1 : 0;
    std::optional<Solution> u;
    try {
      u = solve(body.problem(), {{"threads", "1"}, {"max-iterations", "3000"}});
    } catch (const SolverError&) {
      continue;  // a refusal, which counts against the share below
    }
    accepted += body.is_well_posed() ? 1 : 0;
    EXPECT_LE(body.largest_error(*u), 10 * u->error_estimate());
    EXPECT_LE(u->error_estimate(), 1e-3);
  }
  RecordProperty("well_posed", well_posed);
  RecordProperty("accepted", accepted);
  EXPECT_GE(well_posed, 0.85 * cases);
  EXPECT_GE(accepted, 0.95 * well_posed);
}

}  // namespace
}  // namespace fdmstar::test
