#include "fdmstar/mesh/gmsh.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <unordered_map>

#include "fdmstar/base/errors.hpp"
#include "fdmstar/base/files.hpp"
#include "fdmstar/mesh/gmsh_sections.hpp"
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

void require_straight(const GmshElement& element) {
  if (element.type->nodes != reference::corners(element.type->dim())) {
    throw InputError(fmt::format(
        "element {} is a curved {} of {} nodes; only straight-sided cells are read. In Gmsh, set "
        "Mesh.ElementOrder = 1",
        element.tag, element.type->name(), element.type->nodes));
  }
}

/// Drops the coordinate along which a mesh of quadrilaterals is flat.
void flatten_to_plane(std::vector<Point>& nodes) {
  Point extent{};
  for (int a = 0; a < 3; ++a) {
    const auto [low, high] = std::minmax_element(
        nodes.begin(), nodes.end(), [a](const Point& x, const Point& y) { return x[a] < y[a]; });
    extent[a] = (*high)[a] - (*low)[a];
  }
  const double tolerance = 1e-10 * std::max({extent[0], extent[1], extent[2]});
  int normal = 2;
  while (normal >= 0 && extent[normal] > tolerance) --normal;
  if (normal < 0) {
    throw InputError(
        "the quadrilaterals form a surface that is not in a coordinate plane. If you meant a "
        "volume, mesh it with gmsh -3 and put it in a physical group");
  }
  for (Point& x : nodes) x = {x[normal == 0 ? 1 : 0], x[normal == 2 ? 1 : 2], 0};
}

CellList cells_of(const GmshFile& file) {
  std::unordered_map<std::int64_t, std::int32_t> node_of_tag;
  for (const std::int64_t tag : file.node_tags) {
    if (!node_of_tag.emplace(tag, node_of_tag.size()).second) {
      throw InputError(fmt::format("node {} is defined twice", tag));
    }
  }
  CellList list;
  for (const GmshElement& element : file.elements)
    list.dim = std::max(list.dim, element.type->dim());
  for (const GmshElement& element : file.elements) {
    if (element.type->dim() != list.dim) continue;
    require_supported(element);
    require_straight(element);
    std::vector<std::int32_t> corners;
    for (int corner = 0; corner < element.type->nodes; ++corner) {
      // Gmsh goes round each quadrilateral: corners 2 and 3 change places.
      const std::int64_t tag =
          file.element_nodes[element.first_node + (corner ^ (corner >> 1 & 1))];
      const auto node = node_of_tag.find(tag);
      if (node == node_of_tag.end()) {
        throw InputError(fmt::format("element {} uses node {}, which the file does not define",
                                     element.tag, tag));
      }
      corners.push_back(node->second);
    }
    list.add_cell(corners, file.positions);
    list.labels.push_back(element.tag);
  }
  if (list.cells() == 0) {
    throw InputError(
        "the file has no quadrilaterals or hexahedra. If it has physical groups, Gmsh saves only "
        "their elements: add one for the domain");
  }
  if (list.dim == 2) flatten_to_plane(list.nodes);
  return list;
}

}  // namespace

Mesh parse_gmsh(std::string_view contents) {
  Mesh mesh(cells_of(parse_gmsh_sections(contents)));
  require_untangled(mesh);
  return mesh;
}

Mesh read_gmsh(const std::filesystem::path& path) {
  const std::string contents = read_file(path);
  try {
    return parse_gmsh(contents);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", path.string(), error.what()));
  }
}

}  // namespace fdmstar
