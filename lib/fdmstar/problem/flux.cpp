#include "fdmstar/problem/flux.hpp"

#include <numeric>

#include "fdmstar/base/points.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/forms/geometry/piola.hpp"
#include "fdmstar/mesh/cell_map.hpp"
#include "fdmstar/mesh/search/locate.hpp"
#include "fdmstar/mesh/search/point_map.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

using Stress = std::array<double, 6>;

double von_mises(const Stress& s) {
  return std::hypot(length({s[0] - s[1], s[1] - s[2], s[2] - s[0]}) / std::sqrt(2.0),
                    std::sqrt(3.0) * length({s[3], s[4], s[5]}));
}

void add_values(const SolutionAtPoint& term, SolutionAtPoint& sum) {
  sum.u = sum.u + term.u;
  sum.flux = sum.flux + term.flux;
  for (int k = 0; k < 6; ++k) sum.stress[k] += term.stress[k];
}

/// Entry k of a flux or a stress in the file's axes.
double in_file_axes(const SolutionAtPoint& values, const Shape& file_axes, bool of_stress, int k) {
  const auto own = [&](int axis) {
    return narrow(std::ranges::find(file_axes, axis) - file_axes.begin());
  };
  if (!of_stress) return values.flux[own(k)];
  std::array<int, 2> axes{own(symmetric_entries[k][0]), own(symmetric_entries[k][1])};
  std::ranges::sort(axes);
  return values.stress[std::ranges::find(symmetric_entries, axes) - symmetric_entries.begin()];
}

}  // namespace

/// Evaluates the cells of a list on one grid.
class FluxField::OnGrid {
 public:
  struct Coefficients {
    Coefficients(const FluxField& field, std::vector<Index> sorted)
        : cells(std::move(sorted)),
          u(cell_coefficients(*field.space_, field.u_.first(field.space_->size()), cells)) {
      if (!field.strained_.empty())
        strained =
            cell_coefficients(*field.space_, field.strained_.first(field.space_->size()), cells);
      if (field.pressure_ != nullptr)
        pressure =
            cell_coefficients(*field.pressure_, field.u_.subspan(field.space_->size()), cells);
    }
    std::vector<Index> cells;
    std::vector<double> u, strained, pressure;
  };

  OnGrid(const FluxField& field, const ReferenceGrid& grid)
      : field_(&field),
        law_(*field.material_),
        grid_(grid),
        cells_(&field.space_->mesh().list()),
        map_(*cells_),
        of_u_(field.space_->element(), grid) {
    if (field.pressure_ != nullptr) of_pressure_.emplace(field.pressure_->element(), grid);
    const Basis& geometry = Basis::get(BasisKind::lobatto, cells_->geometry_degree);
    for (int a = 0; a < 3; ++a)
      of_map_[a] = {geometry.tabulate(grid[a]), geometry.tabulate(grid[a], 1)};
  }

  /// On cell k of the list.
  std::vector<SolutionAtPoint> operator()(const Coefficients& all, Index k) const {
    const auto own = [&](ConstSpan list) {
      const Index size = std::ssize(list) / std::ssize(all.cells);
      return list.subspan(k * size, size);
    };
    const Index cell = all.cells[k];
    const int dim = cells_->dim;
    const Element& element = field_->space_->element();
    std::vector<Jet> u = of_u_(own(all.u));
    if (!all.strained.empty()) {
      const std::vector<Jet> strained = of_u_(own(all.strained));
      for (std::size_t q = 0; q < u.size(); ++q) u[q].slopes = strained[q].slopes;
    }
    const std::vector<Jet> pressure =
        of_pressure_ ? (*of_pressure_)(own(all.pressure)) : std::vector<Jet>(u.size());
    const std::array geometry{map_along(cell, 0), map_along(cell, 1), map_along(cell, dim - 1),
                              map_along(cell, -1)};
    const std::vector<Moduli> moduli = field_->table_ != nullptr
                                           ? field_->table_->on_grid(cell, grid_)
                                           : call_material(cell, geometry[3]);
    std::vector<SolutionAtPoint> values(u.size());
    for (std::size_t q = 0; q < u.size(); ++q) {
      const Tensor inverse =
          MapAtPoint{
              {}, {}, {geometry[0][q], geometry[1][q], dim == 3 ? geometry[2][q] : Point{0, 0, 1}}}
              .gradients();
      values[q] = law_(moduli[q], element, physical_gradient(element, inverse, u[q].slopes),
                       pressure[q].value[0]);
      values[q].u = push_forward(piola_rows(element, inverse), u[q].value);
    }
    return values;
  }

 private:
  std::vector<Moduli> call_material(Index cell, const std::vector<Point>& positions) const {
    const Point inside = generic_point(map_, cell);
    std::vector<Moduli> moduli(positions.size());
    for (std::size_t q = 0; q < positions.size(); ++q) {
      // A coefficient that jumps at a facet must be taken on this cell's side.
      const Point x = positions[q] + 1e-9 * (inside - positions[q]);
      try {
        moduli[q] = moduli_at(field_->material_->form, x, cells_->origin(cell).cell);
      } catch (const InputError&) {
        moduli[q].fill(NAN);
      }
    }
    return moduli;
  }

  /// The map's derivative along an axis, or the map itself for -1.
  std::vector<Point> map_along(Index cell, int axis) const {
    const auto table = [&](int a) { return &of_map_[a][a == axis ? 1 : 0]; };
    return evaluate_map(cells_->cell_nodes(cell), cells_->dim, {table(0), table(1), table(2)});
  }

  const FluxField* field_;
  ConstitutiveLaw law_;
  ReferenceGrid grid_;
  const CellList* cells_;
  PointMap map_;
  JetTable of_u_;
  std::optional<JetTable> of_pressure_;
  std::array<std::array<Matrix, 2>, 3> of_map_;
};

SolutionAtPoint FluxField::at(const Point& x) const {
  const std::vector<Location> places = locate(space_->mesh(), x);
  std::vector<Index> cells(places.size());
  std::ranges::transform(places, cells.begin(), &Location::cell);
  const OnGrid::Coefficients coefficients(*this, cells);
  SolutionAtPoint mean;
  for (Index k = 0; k < std::ssize(places); ++k) {
    const Point& at = places[k].reference;
    add_values(OnGrid(*this, {{{at[0]}, {at[1]}, {at[2]}}})(coefficients, k)[0], mean);
  }
  const Communicator& communicator = space_->communicator();
  const double count = communicator.sum(static_cast<double>(places.size()));
  for (const Span entries : {Span(mean.u), Span(mean.flux), Span(mean.stress)}) {
    for (double& entry : entries) entry = communicator.sum(entry) / count;
  }
  mean.von_mises = von_mises(mean.stress);
  return mean;
}

std::vector<PointArray> FluxField::arrays(const OutputPoints& points) const {
  const Mesh& mesh = space_->mesh();
  std::vector<Index> cells(mesh.cells());
  std::iota(cells.begin(), cells.end(), 0);
  const OnGrid::Coefficients coefficients(*this, cells);
  const OnGrid evaluate(*this, {points.along_axis, points.along_axis, points.along_axis});
  const bool of_stress = material_->form.kind == Form::Kind::elasticity;
  const bool of_divergence = is_in_hdiv(space_->element());
  const int width = of_stress ? 6 : (of_divergence ? 1 : 3);
  const Shape file_axes = of_divergence ? Shape{0, 1, 2} : mesh.list().plane.file_axes();
  // The axes x, z and y of a planar mesh are left-handed.
  const double sign = space_->element().form_degree && file_axes[2] == 1 ? -1 : 1;

  std::vector<std::int32_t> shares(points.count);
  for (const std::int32_t point : points.of_sample) ++shares[point];
  PointArray means{of_stress ? "stress" : "flux", width, std::vector<double>(width * points.count)};
  // Threads evaluate a run of cells, and one adds them up, so the sums have a fixed order.
  const Index per_cell = std::ssize(points.of_sample) / mesh.cells();
  const Index run = std::max<Index>(8, 20'000 / per_cell);
  for (Index first = 0; first < mesh.cells(); first += run) {
    std::vector<std::vector<SolutionAtPoint>> values(std::min(run, mesh.cells() - first));
    parallel_each(std::ssize(values), 1,
                  [&](Index k) { values[k] = evaluate(coefficients, first + k); });
    for (Index k = 0; k < std::ssize(values) * per_cell; ++k) {
      const Index point = points.of_sample[first * per_cell + k];
      for (int c = 0; c < width; ++c)
        means.values[point * width + c] +=
            sign * in_file_axes(values[k / per_cell][k % per_cell], file_axes, of_stress, c) /
            shares[point];
    }
  }
  std::vector<PointArray> arrays;
  arrays.push_back(std::move(means));
  if (!of_stress) return arrays;
  arrays.push_back({"von_mises", 1, std::vector<double>(points.count)});
  for (Index point = 0; point < points.count; ++point) {
    Stress stress{};
    std::copy_n(&arrays[0].values[point * width], width, stress.begin());
    arrays[1].values[point] = von_mises(stress);
  }
  return arrays;
}

}  // namespace fdmstar
