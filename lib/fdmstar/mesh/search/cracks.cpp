#include "fdmstar/mesh/search/cracks.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>
#include <mutex>

#include "fdmstar/mesh/search/point_map.hpp"
#include "fdmstar/mesh/search/point_tree.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

/// Probes are this far from a facet's centre, in reference coordinates. Nearer to its ends they
/// would reach across the tip of a wedge.
constexpr double probe_inset = 0.9;
constexpr double cosine_of_facing = 0.9;

class ContactSearch {
 public:
  explicit ContactSearch(const Mesh& mesh) : mesh_(&mesh), map_(mesh.list()) {
    std::vector<Point> positions;
    for (const CellFacet& at : mesh.topology().boundary()) add_facet(at, positions);
    const PointTree tree(std::move(positions));
    parallel_for(mesh.cells(), [&](Index cell) { search_cell(tree, narrow(cell)); });
  }

  Contacts contacts() const;

 private:
  struct Facet {
    CellFacet at;
    Point normal;
    /// Points closer than this coincide.
    double tolerance;
  };
  /// A point just outside a facet, or one of its corners.
  struct Probe {
    std::int32_t facet;
    /// Of the cell; -1 for a point outside.
    std::int32_t corner;
    Point position;
  };
  struct Hits {
    /// The cells that contain a probe, or that close a corner, with a point of contact.
    std::map<std::int32_t, Point> cells;
    bool covered = false;
    int closed_corners = 0;  // one bit per corner of the cell
  };

  std::vector<int> corners_of(CellFacet at) const;
  Point corner(CellFacet at, int number) const { return mesh_->list().corner(at.cell, number); }
  Point on_facet(CellFacet at, const Point& direction) const;
  bool inside(const std::optional<MapAtPoint>& found, double margin) const;
  bool on_boundary(CellFacet at) const {
    return !mesh_->topology().neighbour(at.cell, at.facet).exists();
  }

  void add_facet(CellFacet at, std::vector<Point>& positions);
  void search_cell(const PointTree& tree, std::int32_t cell);
  std::optional<Point> closes_corner(const Probe& probe, CellFacet other) const;
  bool has_twin_in(const Facet& facet, std::int32_t cell) const;
  std::optional<Point> hanging_node(CellFacet at, CellFacet other, double tolerance) const;
  Contact locate_crack(const Facet& facet, std::int32_t other, const Point& position) const;

  const Mesh* mesh_;
  PointMap map_;
  std::vector<Facet> facets_;
  std::vector<Probe> probes_;
  std::mutex hits_mutex_;
  std::map<std::int32_t, Hits> hits_;  // by facet
};

std::vector<int> ContactSearch::corners_of(CellFacet at) const {
  std::vector<int> corners;
  for (int number = 0; number < reference::corners(mesh_->dim()); ++number) {
    if (reference::on_facet(reference::corner_slot(number), at.facet)) corners.push_back(number);
  }
  return corners;
}

/// The reference point that lies from the facet's centre in a direction of entries -1, 0 and 1.
Point ContactSearch::on_facet(CellFacet at, const Point& direction) const {
  Point reference = probe_inset * direction;
  if (mesh_->dim() == 2) reference[2] = 0;
  reference[at.facet / 2] = at.facet % 2 == 0 ? -1 : 1;
  return reference;
}

bool ContactSearch::inside(const std::optional<MapAtPoint>& found, double margin) const {
  return found && std::ranges::all_of(std::span(found->reference).first(mesh_->dim()),
                                      [&](double x) { return std::abs(x) <= 1 + margin; });
}

void ContactSearch::add_facet(CellFacet at, std::vector<Point>& positions) {
  const std::vector<int> corners = corners_of(at);
  double shortest = HUGE_VAL;
  for (std::size_t k = 1; k < corners.size(); ++k)
    shortest = std::min(shortest, length(corner(at, corners[k]) - corner(at, corners[0])));
  const double rounding =
      1e-14 * (length(corner(at, corners.front())) + length(corner(at, corners.back())));
  const std::int32_t facet = narrow(std::ssize(facets_));
  facets_.push_back(
      {at, map_.at(at.cell, on_facet(at, {})).normal(at.facet), 1e-6 * shortest + rounding});
  for (int slot = 0; slot < reference::slots(mesh_->dim()); ++slot) {
    if (!reference::on_facet(slot, at.facet)) continue;
    const auto [i, j, k] = reference::digits(slot);
    const MapAtPoint point = map_.at(at.cell, on_facet(at, {i - 1.0, j - 1.0, k - 1.0}));
    probes_.push_back(
        {facet, -1, point.position + (1e-7 * shortest + rounding) * point.normal(at.facet)});
    positions.push_back(probes_.back().position);
  }
  for (const int number : corners) {
    probes_.push_back({facet, number, corner(at, number)});
    positions.push_back(probes_.back().position);
  }
}

void ContactSearch::search_cell(const PointTree& tree, std::int32_t cell) {
  // Slabs along the cell's own axes hold few probes even if it is thin and inclined.
  const int dim = mesh_->dim();
  const MapAtPoint centre = map_.at(cell, {});
  const std::array<Point, 3> gradients = centre.gradients();
  const double margin = mesh_->list().geometry_degree == 1 ? 0.01 : 0.2;
  std::array<PointTree::Slab, 6> slabs{};
  for (int s = 0; s < 2 * dim; ++s) {
    auto& [normal, low, high] = slabs[s];
    if (s < dim) normal[s] = 1;
    if (s >= dim) normal = gradients[s - dim];
    for (const Point& node : mesh_->list().cell_nodes(cell)) {
      low = std::min(low, inner(normal, node - centre.position));
      high = std::max(high, inner(normal, node - centre.position));
    }
    const double more = margin * (high - low);
    low -= more;
    high += more;
  }
  std::vector<std::pair<CellFacet, Point>> sides;  // with their normals
  for (int f = 0; f < 2 * dim; ++f) {
    if (const CellFacet side{cell, f}; on_boundary(side))
      sides.emplace_back(side, map_.at(cell, on_facet(side, {})).normal(f));
  }

  tree.find(centre.position, std::span(slabs).first(Index{2} * dim), [&](Index number) {
    const Probe& probe = probes_[number];
    const Facet& facet = facets_[probe.facet];
    if (facet.at.cell == cell) return;
    std::optional<Point> contact;
    if (probe.corner < 0 && inside(map_.locate(cell, probe.position), 1e-10))
      contact = probe.position;
    for (const auto& [side, normal] : sides) {
      if (probe.corner >= 0 && !contact && inner(normal, facet.normal) < -0.5)
        contact = closes_corner(probe, side);
    }
    if (!contact) return;
    const std::scoped_lock lock(hits_mutex_);
    Hits& hits = hits_[probe.facet];
    hits.cells.emplace(cell, *contact);
    if (probe.corner < 0) hits.covered = true;
    if (probe.corner >= 0) hits.closed_corners |= 1 << probe.corner;
  });
}

/// If the corner lies on the other facet, and next to it the two face each other: that place.
std::optional<Point> ContactSearch::closes_corner(const Probe& probe, CellFacet other) const {
  const auto& [at, normal, tolerance] = facets_[probe.facet];
  const auto foot = map_.project(other, probe.position);
  if (!inside(foot, 1e-4) || length(foot->position - probe.position) > tolerance) return {};
  Point direction{};
  for (int a = 0; a < 3; ++a) direction[a] = (probe.corner >> a & 1) != 0 ? 1 : -1;
  const MapAtPoint near = map_.at(at.cell, on_facet(at, direction));
  const auto opposite = map_.project(other, near.position);
  if (!inside(opposite, 0)) return {};
  const Point outward = near.normal(at.facet);
  // The two sides of a thin body are back to back.
  const bool in_front = inner(opposite->position - near.position, outward) >= 0;
  if (!in_front || inner(opposite->normal(other.facet), outward) > -cosine_of_facing) return {};
  return near.position;
}

bool ContactSearch::has_twin_in(const Facet& facet, std::int32_t cell) const {
  for (int f = 0; f < 2 * mesh_->dim(); ++f) {
    const CellFacet other{cell, f};
    const auto matched = [&](int mine) {
      return std::ranges::any_of(corners_of(other), [&](int theirs) {
        return length(corner(other, theirs) - corner(facet.at, mine)) <= facet.tolerance;
      });
    };
    if (on_boundary(other) && std::ranges::all_of(corners_of(facet.at), matched)) return true;
  }
  return false;
}

/// A corner of `at` that lies over the other facet, but not at one of its corners.
std::optional<Point> ContactSearch::hanging_node(CellFacet at, CellFacet other,
                                                 double tolerance) const {
  for (const int mine : corners_of(at)) {
    const Point x = corner(at, mine);
    double to_corner = HUGE_VAL;
    for (const int theirs : corners_of(other))
      to_corner = std::min(to_corner, length(corner(other, theirs) - x));
    const auto foot = map_.project(other, x);
    if (to_corner > 100 * tolerance && inside(foot, 1e-4) &&
        length(foot->position - x) < to_corner / 2)
      return x;
  }
  return {};
}

Contact ContactSearch::locate_crack(const Facet& facet, std::int32_t other,
                                    const Point& position) const {
  for (int f = 0; f < 2 * mesh_->dim(); ++f) {
    const CellFacet side{other, f};
    if (!on_boundary(side) ||
        inner(map_.at(other, on_facet(side, {})).normal(f), facet.normal) > -0.5)
      continue;
    if (const auto node = hanging_node(facet.at, side, facet.tolerance))
      return {facet.at.cell, other, *node, true};
    if (const auto node = hanging_node(side, facet.at, facet.tolerance))
      return {other, facet.at.cell, *node, true};
  }
  return {facet.at.cell, other, position, false};
}

Contacts ContactSearch::contacts() const {
  Contacts found;
  for (const auto& [number, hits] : hits_) {
    const Facet& facet = facets_[number];
    const bool closed = std::popcount(static_cast<unsigned>(hits.closed_corners)) ==
                        reference::corners(mesh_->dim() - 1);
    if (!hits.covered && !closed) continue;
    const auto twin = std::ranges::find_if(
        hits.cells, [&](const auto& hit) { return has_twin_in(facet, hit.first); });
    if (twin != hits.cells.end()) {
      if (!found.slit) found.slit = {facet.at.cell, twin->first, twin->second, false};
      continue;
    }
    ++found.cracked_facets;
    if (!found.crack)
      found.crack = locate_crack(facet, hits.cells.begin()->first, hits.cells.begin()->second);
  }
  return found;
}

}  // namespace

Contacts find_contacts(const Mesh& mesh) { return ContactSearch(mesh).contacts(); }

}  // namespace fdmstar
