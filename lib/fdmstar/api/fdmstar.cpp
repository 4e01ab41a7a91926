// The installed interface, but for LobattoSystem.

#include "fdmstar/fdmstar.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "fdmstar/api/settings.hpp"
#include "fdmstar/forms/functions.hpp"
#include "fdmstar/harness/formats.hpp"
#include "fdmstar/harness/run.hpp"
#include "fdmstar/io/gmsh.hpp"
#include "fdmstar/mesh/generators.hpp"
#include "fdmstar/mesh/validate.hpp"

namespace fdmstar {
namespace {

void require_size(int dim, double cells) {
  if (dim != 2 && dim != 3)
    throw InputError(fmt::format("a mesh has 2 or 3 dimensions, not {}", dim));
  if (cells < 1 || cells > max_cells)
    throw InputError(fmt::format("a mesh has from 1 to {} cells", max_cells));
}

std::vector<Point> at_nodes(const Computation& computation, Point Sample::*member) {
  const Space& space = computation.solver().space();
  std::vector<Point> points;
  for (const Sample& found :
       sample(space, computation.solution(), lobatto_rule(space.element().degree() + 1)))
    points.push_back(found.*member);
  return points;
}

}  // namespace

std::shared_ptr<const Mesh> read_mesh(const std::filesystem::path& path) {
  return std::make_shared<Mesh>(read_gmsh(path));
}

std::shared_ptr<const Mesh> box_mesh(int dim, int cells) {
  require_size(dim, std::pow(std::max(cells, 0), dim));
  return std::make_shared<Mesh>(cartesian_mesh(dim, cells));
}

std::shared_ptr<const Mesh> make_mesh(int dim, std::span<const Point> vertices,
                                      std::span<const std::int32_t> cells) {
  require_size(dim, static_cast<double>(cells.size()) / std::pow(2, dim));
  if (cells.size() % reference::corners(dim) != 0)
    throw InputError(fmt::format("each cell needs {} vertices", reference::corners(dim)));
  for (const std::int32_t vertex : cells) {
    if (vertex < 0 || vertex >= std::ssize(vertices))
      throw InputError(
          fmt::format("a cell has vertex {}, but there are {} vertices", vertex, vertices.size()));
    const Point& x = vertices[vertex];
    if (!std::isfinite(x[0] + x[1] + x[2]) || (dim == 2 && x[2] != 0))
      throw InputError(fmt::format(
          "vertex {} is not finite, or is not in the plane z = 0 of a 2D mesh", vertex));
  }
  CellList list;
  list.dim = dim;
  list.add_cell(cells, vertices);
  const auto mesh = std::make_shared<Mesh>(std::move(list));
  require_untangled(*mesh);
  return mesh;
}

struct Solution::Data : Computation {
  using Computation::Computation;
};

Solution solve(const Problem& problem, const Options& options) {
  const auto data = std::make_shared<Solution::Data>(settings_of(problem, options), problem);
  const ThreadCountKeeper keeper;
  data->run();
  if (data->record().status == Status::skipped) throw InputError(data->record().message);
  if (data->record().status == Status::failed) throw SolverError(data->record().message);
  return Solution(data);
}

bool Solution::converged() const { return data_->record().status == Status::ok; }
int Solution::iterations() const { return *data_->record().iterations; }
double Solution::energy() const { return *data_->record().energy; }
double Solution::error_estimate() const {
  return data_->record().error_estimate.value_or(HUGE_VAL);
}
std::optional<double> Solution::l2_error() const { return data_->record().l2_error; }
std::optional<double> Solution::h1_error() const { return data_->record().h1_error; }
std::string Solution::message() const { return data_->record().message; }
std::string Solution::json() const { return format_json(to_json(data_->record())); }

std::vector<Point> Solution::positions() const {
  const ThreadCountKeeper keeper(data_->record().settings.threads);
  return at_nodes(*data_, &Sample::position);
}

std::vector<Point> Solution::values() const {
  const ThreadCountKeeper keeper(data_->record().settings.threads);
  return at_nodes(*data_, &Sample::value);
}

void Solution::write(const std::filesystem::path& path) const {
  const ThreadCountKeeper keeper(data_->record().settings.threads);
  data_->write(path, data_->solution());
}

}  // namespace fdmstar
