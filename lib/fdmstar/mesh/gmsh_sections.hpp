#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "fdmstar/base/types.hpp"

namespace fdmstar {

enum class GmshShape {
  point,
  line,
  triangle,
  quadrilateral,
  tetrahedron,
  hexahedron,
  prism,
  pyramid
};

struct GmshElementType {
  int id;
  GmshShape shape;
  int nodes;

  int dim() const;
  std::string_view name() const;
};

struct GmshElement {
  std::int64_t tag;
  const GmshElementType* type;
  /// Where its node tags start in GmshFile::element_nodes.
  Index first_node;
};

/// The nodes and elements of a file, as it lists them.
struct GmshFile {
  std::vector<std::int64_t> node_tags;
  std::vector<Point> positions;
  std::vector<GmshElement> elements;
  std::vector<std::int64_t> element_nodes;
};

/// Parses formats 2.x and 4.1, and passes over all other sections. Throws InputError.
GmshFile parse_gmsh_sections(std::string_view contents);

}  // namespace fdmstar
