// MFEM numbers the corners of a cell as Gmsh does.

#include "fdmstar/io/mfem.hpp"

#include <fmt/format.h>

#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/io/gmsh/gmsh.hpp"
#include "fdmstar/io/gmsh/gmsh_input.hpp"

namespace fdmstar {
namespace {

[[noreturn]] void refuse_mfem(std::string_view kind, std::string_view remedy) {
  throw InputError(
      fmt::format("this MFEM mesh is {}; only conforming meshes with straight sides are read. {}",
                  kind, remedy));
}

constexpr std::string_view straighten =
    "Give the Gmsh or Exodus file that it came from, or drop the curves with Mesh::SetCurvature(1)";

/// Lines keep their numbers.
std::string without_comments(std::string_view contents) {
  std::string text(contents);
  for (std::size_t at = text.find('#'); at != std::string::npos; at = text.find('#', at)) {
    while (at < text.size() && text[at] != '\n' && text[at] != '\r') text[at++] = ' ';
  }
  return text;
}

void expect_word(GmshInput& input, std::string_view expected, std::string_view found) {
  if (found == "vertex_parents") refuse_mfem("nonconforming", "Refine it uniformly instead");
  if (found != expected) input.fail(fmt::format("expected '{}'", expected));
}

void read_mfem_elements(GmshInput& input, int dim, GmshFile& file) {
  constexpr std::array shapes{"point",       "segment", "triangle", "square",
                              "tetrahedron", "cube",    "prism",    "pyramid"};
  const GmshElementType& type = dim == 1 ? *find_gmsh_type(1) : *find_gmsh_cell(dim, 1);
  const std::int64_t count = input.plausible(input.integer(), "elements");
  for (std::int64_t element = 0; element < count; ++element) {
    const std::int64_t attribute = input.integer();
    const std::int64_t geometry = input.integer();
    if (geometry != 2 * dim - 1) {
      input.fail(fmt::format(
          "element {} is a {}; only quadrilaterals and hexahedra are supported", element,
          geometry >= 0 && geometry < std::ssize(shapes) ? shapes[geometry]
                                                         : "shape that is not known"));
    }
    if (attribute > 0) file.physical_tags.try_emplace({dim, attribute}, 1, attribute);
    file.add_element(element, type, attribute);
    for (int k = 0; k < type.nodes; ++k) file.element_nodes.push_back(input.integer());
  }
}

/// A word, or any text in double quotes.
std::string read_set_name(GmshInput& input) {
  const std::string_view first = input.word();
  if (!first.starts_with('"')) return std::string(first);
  std::string_view last = first.substr(1);
  while (!last.ends_with('"')) last = input.word();
  return {first.data() + 1, last.data() + last.size() - 1};
}

/// Each is a name, a count and that many attributes, with any white space between them.
void read_attribute_sets(GmshInput& input, int dim, GmshFile& file) {
  constexpr std::int64_t most_sets = 1000;
  const std::int64_t count = input.plausible(input.integer(), "sets");
  if (count > most_sets) input.fail(fmt::format("there are over {} attribute sets", most_sets));
  for (std::int64_t tag = -1; tag >= -count; --tag) {
    file.physical_names[{dim, tag}] = read_set_name(input);
    for (std::int64_t left = input.plausible(input.integer(), "attributes"); left > 0; --left) {
      const auto tags = file.physical_tags.find({dim, input.integer()});
      if (tags != file.physical_tags.end() && tags->second.back() != tag)
        tags->second.push_back(tag);
    }
  }
}

/// A mesh with straight sides may keep its vertices as a function of degree 1.
void read_mfem_vertices(GmshInput& input, GmshFile& file) {
  const std::int64_t count = input.plausible(input.integer(), "vertices");
  bool by_component = false;
  const bool as_function = GmshInput(input).word() == "nodes";
  if (as_function) {
    input.word();
    expect_word(input, "FiniteElementSpace", input.word());
    expect_word(input, "FiniteElementCollection:", input.word());
    const std::string_view space = input.word();
    if (space.starts_with("L2"))
      refuse_mfem("curved or periodic, with discontinuous nodes",
                  "Save it before it is made periodic, and use Problem::periodic");
    if (space != "Linear" && !(space.starts_with("H1") && space.ends_with("_P1")))
      refuse_mfem("curved", straighten);
    expect_word(input, "VDim:", input.word());
  }
  const std::int64_t width = input.integer();
  if (width != 2 && width != 3) input.fail("a vertex must have 2 or 3 coordinates");
  if (as_function) {
    expect_word(input, "Ordering:", input.word());
    by_component = input.integer() == 0;
  }
  file.positions.resize(count);
  for (std::int64_t k = 0; k < count; ++k) file.node_tags.push_back(k);
  for (std::int64_t k = 0; k < count * width; ++k)
    (by_component ? file.positions[k % count][k / count] : file.positions[k / width][k % width]) =
        input.real();
}

}  // namespace

Mesh parse_mfem(std::string_view contents) {
  const std::string text = without_comments(contents);
  GmshInput input(text);
  input.word();
  const std::string kind = trimmed(input.line());
  if (kind.starts_with("NC ")) refuse_mfem("nonconforming", "Refine it uniformly instead");
  if (kind.starts_with("NURBS")) refuse_mfem("curved, with NURBS", straighten);
  if (!kind.starts_with("mesh v1."))
    refuse_mfem("not a list of elements", "Load it in MFEM, and save it with Mesh::Print");
  expect_word(input, "dimension", input.word());
  const std::int64_t given_dim = input.integer();
  if (given_dim != 2 && given_dim != 3) input.fail("the dimension must be 2 or 3");

  GmshFile file;
  std::string_view next = input.word();
  for (const bool of_cells : {true, false}) {
    const int dim = narrow(given_dim) - (of_cells ? 0 : 1);
    expect_word(input, of_cells ? "elements" : "boundary", next);
    read_mfem_elements(input, dim, file);
    if (file.elements.empty()) input.fail("the file has no elements");
    next = input.word();
    if (!next.ends_with("attribute_sets")) continue;
    read_attribute_sets(input, dim, file);
    next = input.word();
  }
  expect_word(input, "vertices", next);
  read_mfem_vertices(input, file);
  if (text.find("communication_groups") != std::string::npos)
    refuse_mfem("one process's share of a parallel mesh",
                "Save the whole with ParMesh::PrintAsSerial");
  return mesh_of(std::move(file));
}

}  // namespace fdmstar
