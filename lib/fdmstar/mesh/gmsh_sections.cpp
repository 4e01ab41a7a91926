#include "fdmstar/mesh/gmsh_sections.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "fdmstar/base/errors.hpp"
#include "fdmstar/mesh/gmsh_input.hpp"

namespace fdmstar {
namespace {

/// The type numbers of Gmsh's reference manual, "MSH file format".
const GmshElementType& element_type(std::int64_t id, const GmshInput& input) {
  using enum GmshShape;
  static const std::vector<GmshElementType> types{{15, point, 1},
                                                  {1, line, 2},
                                                  {8, line, 3},
                                                  {26, line, 4},
                                                  {27, line, 5},
                                                  {28, line, 6},
                                                  {2, triangle, 3},
                                                  {9, triangle, 6},
                                                  {20, triangle, 9},
                                                  {21, triangle, 10},
                                                  {22, triangle, 12},
                                                  {23, triangle, 15},
                                                  {24, triangle, 15},
                                                  {25, triangle, 21},
                                                  {3, quadrilateral, 4},
                                                  {16, quadrilateral, 8},
                                                  {10, quadrilateral, 9},
                                                  {36, quadrilateral, 16},
                                                  {37, quadrilateral, 25},
                                                  {38, quadrilateral, 36},
                                                  {4, tetrahedron, 4},
                                                  {11, tetrahedron, 10},
                                                  {29, tetrahedron, 20},
                                                  {30, tetrahedron, 35},
                                                  {31, tetrahedron, 56},
                                                  {5, hexahedron, 8},
                                                  {17, hexahedron, 20},
                                                  {12, hexahedron, 27},
                                                  {92, hexahedron, 64},
                                                  {93, hexahedron, 125},
                                                  {6, prism, 6},
                                                  {18, prism, 15},
                                                  {13, prism, 18},
                                                  {7, pyramid, 5},
                                                  {19, pyramid, 13},
                                                  {14, pyramid, 14}};
  const auto found =
      std::find_if(types.begin(), types.end(), [&](const auto& type) { return type.id == id; });
  if (found == types.end()) {
    input.fail(
        fmt::format("element type {} is not supported; mesh with Mesh.ElementOrder = 1", id));
  }
  return *found;
}

/// Returns the major version.
int read_format(GmshInput& input) {
  const std::string_view version = input.word();
  const bool old = version == "2" || version.starts_with("2.");
  if (!old && version != "4.1") {
    input.fail("this version of the format is not supported; save with -format msh41 or msh22");
  }
  const bool binary = input.text_integer() != 0;
  const std::int64_t size_bytes = input.text_integer();
  if (binary) {
    if (size_bytes != 8 && (old || size_bytes != 4)) input.fail("the data size is not supported");
    input.line();
    input.set_binary(old ? 4 : static_cast<int>(size_bytes));
    if (input.integer() != 1) input.fail("the byte order is not this machine's; save as ASCII");
  }
  input.skip_section("MeshFormat");
  return old ? 2 : 4;
}

Point read_point(GmshInput& input) { return {input.real(), input.real(), input.real()}; }

void read_element_nodes(GmshInput& input, GmshFile& file, std::int64_t tag,
                        const GmshElementType& type) {
  file.elements.push_back({tag, &type, std::ssize(file.element_nodes)});
  for (int k = 0; k < type.nodes; ++k) file.element_nodes.push_back(input.size());
}

std::int64_t read_count_v2(GmshInput& input, std::string_view items) {
  const std::int64_t count = input.plausible(input.text_integer(), items);
  input.line();
  return count;
}

void read_nodes_v2(GmshInput& input, GmshFile& file) {
  for (std::int64_t left = read_count_v2(input, "nodes"); left > 0; --left) {
    file.node_tags.push_back(input.integer());
    file.positions.push_back(read_point(input));
  }
}

void read_elements_v2(GmshInput& input, GmshFile& file) {
  for (std::int64_t left = read_count_v2(input, "elements"); left > 0;) {
    // Text gives the type with each element; binary gives it once for a run of them.
    std::int64_t tag = input.binary() ? 0 : input.integer();
    const GmshElementType& type = element_type(input.integer(), input);
    const std::int64_t run = input.binary() ? input.plausible(input.integer(), "elements") : 1;
    const std::int64_t attributes = input.plausible(input.integer(), "tags");
    for (std::int64_t k = 0; k < run; ++k, --left) {
      if (input.binary()) tag = input.integer();
      for (std::int64_t a = 0; a < attributes; ++a) input.integer();
      read_element_nodes(input, file, tag, type);
    }
  }
}

/// Returns the number of blocks, and passes over the total and the range of tags.
std::int64_t read_header_v4(GmshInput& input, std::string_view items) {
  const std::int64_t blocks = input.plausible(input.size(), "blocks");
  input.plausible(input.size(), items);
  input.size();
  input.size();
  return blocks;
}

void read_nodes_v4(GmshInput& input, GmshFile& file) {
  for (std::int64_t blocks = read_header_v4(input, "nodes"); blocks > 0; --blocks) {
    const std::int64_t entity_dim = input.integer();
    input.integer();
    const std::int64_t parameters = input.integer() != 0 ? entity_dim : 0;
    const std::int64_t count = input.plausible(input.size(), "nodes");
    for (std::int64_t k = 0; k < count; ++k) file.node_tags.push_back(input.size());
    for (std::int64_t k = 0; k < count; ++k) {
      file.positions.push_back(read_point(input));
      for (std::int64_t u = 0; u < parameters; ++u) input.real();
    }
  }
}

void read_elements_v4(GmshInput& input, GmshFile& file) {
  for (std::int64_t blocks = read_header_v4(input, "elements"); blocks > 0; --blocks) {
    input.integer();
    input.integer();
    const GmshElementType& type = element_type(input.integer(), input);
    for (std::int64_t left = input.plausible(input.size(), "elements"); left > 0; --left) {
      read_element_nodes(input, file, input.size(), type);
    }
  }
}

}  // namespace

int GmshElementType::dim() const {
  constexpr std::array dims{0, 1, 2, 2, 3, 3, 3, 3};
  return dims[static_cast<int>(shape)];
}

std::string_view GmshElementType::name() const {
  constexpr std::array names{"point",       "line",       "triangle", "quadrilateral",
                             "tetrahedron", "hexahedron", "prism",    "pyramid"};
  return names[static_cast<int>(shape)];
}

GmshFile parse_gmsh_sections(std::string_view contents) {
  GmshInput input(contents);
  GmshFile file;
  int version = 0;
  while (!input.exhausted()) {
    const std::string_view line = input.line();
    if (!line.starts_with('$')) continue;  // Gmsh ignores text between sections
    const std::string_view section = line.substr(1);
    if (section == "MeshFormat") {
      version = read_format(input);
    } else if (version == 0 && (section == "Nodes" || section == "NOD")) {
      break;
    } else if (section == "Nodes") {
      (version == 2 ? read_nodes_v2 : read_nodes_v4)(input, file);
      input.end_section(section);
    } else if (section == "Elements" && version != 0) {
      (version == 2 ? read_elements_v2 : read_elements_v4)(input, file);
      input.end_section(section);
    } else {
      input.skip_section(section);
    }
  }
  if (version == 0) {
    throw InputError("not a Gmsh mesh of format 2.x or 4.1: it has no $MeshFormat section");
  }
  return file;
}

}  // namespace fdmstar
