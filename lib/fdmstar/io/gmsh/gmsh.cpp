#include "fdmstar/io/gmsh/gmsh.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "fdmstar/errors.hpp"
#include "fdmstar/io/gmsh/gmsh_groups.hpp"
#include "fdmstar/io/side_numbers.hpp"
#include "fdmstar/mesh/validate.hpp"

namespace fdmstar {
namespace {

void require_supported(const GmshElement& element) {
  const GmshElementType& type = *element.type;
  if (type.shape != GmshShape::quadrilateral && type.shape != GmshShape::hexahedron) {
    throw InputError(fmt::format(
        "element {} is a {}; only quadrilaterals and hexahedra are supported. In Gmsh, set {}",
        element.tag, type.name(),
        type.dim() == 2 ? "Mesh.RecombineAll = 1 and Mesh.SubdivisionAlgorithm = 1"
                        : "Mesh.SubdivisionAlgorithm = 2"));
  }
}

/// Replaces the elements' node tags by indices. Those of a facet may be missing, and become -1.
void index_nodes(GmshFile& file, int dim) {
  std::vector<std::pair<std::int64_t, std::int32_t>> nodes;
  nodes.reserve(file.node_tags.size());
  for (const std::int64_t tag : file.node_tags) nodes.emplace_back(tag, narrow(std::ssize(nodes)));
  std::sort(nodes.begin(), nodes.end());
  for (std::size_t k = 1; k < nodes.size(); ++k) {
    if (nodes[k].first == nodes[k - 1].first &&
        file.positions[nodes[k].second] != file.positions[nodes[k - 1].second]) {
      throw InputError(
          fmt::format("node {} is defined twice, in different places", nodes[k].first));
    }
  }
  const auto index_of = [&](std::int64_t tag) {
    const auto found = std::lower_bound(nodes.begin(), nodes.end(), std::pair(tag, 0));
    return found != nodes.end() && found->first == tag ? found->second : -1;
  };
  for (auto& [a, b] : file.periodic_links) {
    a = index_of(a);
    b = index_of(b);
  }
  for (const GmshElement& element : file.elements) {
    for (std::int64_t& node :
         std::span(file.element_nodes).subspan(element.first_node, element.type->nodes)) {
      const std::int32_t index = index_of(node);
      if (index < 0 && element.type->dim() == dim) {
        throw InputError(fmt::format("element {} uses node {}, which the file does not define",
                                     element.tag, node));
      }
      node = index;
    }
  }
}

/// The cell of each element, or -1. Format 2 lists a cell once for each of its physical groups.
std::vector<std::int32_t> number_cells(const GmshFile& file, int dim) {
  const auto before = [&](std::int32_t a, std::int32_t b) {
    const auto nodes = [&](std::int32_t e) {
      return std::span(file.element_nodes)
          .subspan(file.elements[e].first_node, file.elements[e].type->nodes);
    };
    return std::ranges::lexicographical_compare(nodes(a), nodes(b));
  };
  std::vector<std::int32_t> sorted;
  for (std::int32_t e = 0; e < std::ssize(file.elements); ++e) {
    if (file.elements[e].type->dim() == dim) sorted.push_back(e);
  }
  std::stable_sort(sorted.begin(), sorted.end(), before);
  std::vector<std::int32_t> cell_of(file.elements.size(), -1);  // at first, its first element
  for (std::size_t k = 0; k < sorted.size(); ++k) {
    cell_of[sorted[k]] =
        k > 0 && !before(sorted[k - 1], sorted[k]) ? cell_of[sorted[k - 1]] : sorted[k];
  }
  for (std::int32_t e = 0, cells = 0; e < std::ssize(cell_of); ++e) {
    if (cell_of[e] >= 0) cell_of[e] = cell_of[e] == e ? cells++ : cell_of[cell_of[e]];
  }
  return cell_of;
}

/// Drops the coordinate along which a mesh of quadrilaterals is flat.
void flatten_to_plane(CellList& list) {
  Point extent{};
  for (int a = 0; a < 3; ++a) {
    const auto [low, high] =
        std::ranges::minmax_element(list.nodes, {}, [a](const Point& x) { return x[a]; });
    extent[a] = (*high)[a] - (*low)[a];
  }
  const double tolerance = 1e-10 * std::max({extent[0], extent[1], extent[2]});
  int normal = 2;
  while (normal >= 0 && extent[normal] > tolerance + 1e-14 * std::abs(list.nodes[0][normal]))
    --normal;
  if (normal < 0) {
    throw InputError(
        fmt::format("the quadrilaterals, from element {} on, form a surface that is not in a "
                    "coordinate plane. If you meant a "
                    "volume, mesh it with gmsh -3 and put it in a physical group",
                    list.labels[0]));
  }
  list.plane = {normal, list.nodes[0][normal]};
  for (Point& x : list.nodes) x = {x[normal == 0 ? 1 : 0], x[normal == 2 ? 1 : 2], 0};
}

void add_cells(const GmshFile& file, std::span<const std::int32_t> cell_of, CellList& list) {
  std::map<int, GmshNodeMap> maps;
  std::vector<Point> nodes;
  for (std::size_t e = 0; e < cell_of.size(); ++e) {
    if (cell_of[e] != list.cells()) continue;
    const GmshElement& element = file.elements[e];
    const auto indices =
        std::span(file.element_nodes).subspan(element.first_node, element.type->nodes);
    for (int corner = 0; corner < reference::corners(list.dim); ++corner)
      list.vertices.push_back(narrow(indices[corner_going_round(corner)]));
    nodes.clear();
    for (const Index node : indices) nodes.push_back(file.positions[node]);
    nodes = maps.try_emplace(element.type->id, *element.type, list.geometry_degree)
                .first->second(nodes);
    list.nodes.insert(list.nodes.end(), nodes.begin(), nodes.end());
    list.labels.push_back(element.tag);
  }
}

/// The maps of curves and points add nothing to those of the facets around them.
void add_periodic_links(const GmshFile& file, CellList& list) {
  list.periodic_fault = file.periodic_fault;
  for (const auto& [a, b] : file.periodic_links) {
    if (a >= 0 && b >= 0) list.periodic_links.push_back({narrow(a), narrow(b)});
  }
  for (const auto& [dim, m, first_link, end_of_links] : file.periodic_entities) {
    if (dim != list.dim - 1) continue;
    PeriodicMap map{{{{m[0], m[1], m[2]}, {m[4], m[5], m[6]}, {m[8], m[9], m[10]}}},
                    {m[3], m[7], m[11]}};
    for (std::size_t k = first_link; k < end_of_links; ++k)
      map.paired.push_back(narrow(file.periodic_links[k][0]));
    list.periodic_maps.push_back(std::move(map));
  }
}

CellList cells_of(GmshFile file) {
  CellList list;
  list.dim = 0;
  for (const GmshElement& element : file.elements)
    list.dim = std::max(list.dim, element.type->dim());
  if (list.dim < 2) {
    throw InputError(
        "the file has no quadrilaterals or hexahedra. If it has physical groups, Gmsh saves only "
        "their elements: add one for the domain");
  }
  for (const GmshElement& element : file.elements) {
    if (element.type->dim() != list.dim) continue;
    require_supported(element);
    list.geometry_degree = std::max(list.geometry_degree, element.type->order);
  }
  if (std::ssize(file.elements) > max_cells || std::ssize(file.positions) > INT32_MAX) {
    throw InputError(
        fmt::format("the file has over {} elements or {} nodes", max_cells, INT32_MAX));
  }
  index_nodes(file, list.dim);
  const std::vector<std::int32_t> cell_of = number_cells(file, list.dim);
  add_cells(file, cell_of, list);
  if (list.dim == 2) flatten_to_plane(list);
  add_physical_groups(file, cell_of, list);
  add_periodic_links(file, list);
  if (const auto pair = coincident_vertices(list)) {
    list.unmerged_nodes = fmt::format("nodes {} and {} coincide but are not merged",
                                      file.node_tags[pair->first], file.node_tags[pair->second]);
  }
  return list;
}

}  // namespace

Mesh mesh_of(GmshFile file) {
  Mesh mesh(cells_of(std::move(file)));
  require_untangled(mesh);
  return mesh;
}

Mesh parse_gmsh(std::string_view contents) { return mesh_of(parse_gmsh_sections(contents)); }

}  // namespace fdmstar
