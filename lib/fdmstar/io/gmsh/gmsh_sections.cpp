#include "fdmstar/io/gmsh/gmsh_sections.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "fdmstar/errors.hpp"
#include "fdmstar/io/foreign_formats.hpp"
#include "fdmstar/io/gmsh/gmsh_input.hpp"

namespace fdmstar {
namespace {

/// An entity can be in this many physical groups.
constexpr std::int64_t max_physical_tags = 1000;

const GmshElementType& element_type(std::int64_t id, const GmshInput& input) {
  const GmshElementType* type = find_gmsh_type(id);
  if (type == nullptr)
    input.fail(
        fmt::format("element type {} is not known; mesh with quadrilaterals or hexahedra", id));
  return *type;
}

/// Returns the major version.
int read_format(GmshInput& input) {
  input.set_binary(0);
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

/// A sign only gives an orientation.
std::int64_t read_physical_tag(GmshInput& input) {
  return std::abs(std::max(input.integer(), -INT64_MAX));
}

void read_element_nodes(GmshInput& input, GmshFile& file, std::int64_t tag,
                        const GmshElementType& type, std::int64_t owner) {
  file.add_element(tag, type, owner);
  for (int k = 0; k < type.nodes; ++k) file.element_nodes.push_back(input.size());
}

std::int64_t read_text_count(GmshInput& input, std::string_view items) {
  const std::int64_t count = input.plausible(input.text_integer(), items);
  input.line();
  return count;
}

void read_names(GmshInput& input, GmshFile& file) {
  for (std::int64_t left = read_text_count(input, "names"); left > 0; --left) {
    const GmshKey key{input.text_integer(), input.text_integer()};
    std::string_view name = input.line();
    name.remove_prefix(std::min(name.find_first_not_of(" \t"), name.size()));
    if (name.size() >= 2 && name.starts_with('"') && name.ends_with('"'))
      name = name.substr(1, name.size() - 2);
    file.physical_names[key] = name;
  }
}

void read_nodes_v2(GmshInput& input, GmshFile& file, bool parametric) {
  for (std::int64_t left = read_text_count(input, "nodes"); left > 0; --left) {
    file.node_tags.push_back(input.integer());
    file.positions.push_back(read_point(input));
    if (!parametric) continue;
    const std::int64_t entity_dim = input.integer();
    input.integer();
    if (entity_dim < 3) {
      for (std::int64_t u = 0; u < entity_dim; ++u) input.any_real();
    }
  }
}

void read_elements_v2(GmshInput& input, GmshFile& file) {
  for (std::int64_t left = read_text_count(input, "elements"); left > 0;) {
    // Text gives the type with each element; binary gives it once for a run of them.
    std::int64_t tag = input.binary() ? 0 : input.integer();
    const GmshElementType& type = element_type(input.integer(), input);
    const std::int64_t run = input.binary() ? input.plausible(input.integer(), "elements") : 1;
    const std::int64_t attributes = input.plausible(input.integer(), "tags");
    for (std::int64_t k = 0; k < run; ++k, --left) {
      if (input.binary()) tag = input.integer();
      const std::int64_t physical = attributes > 0 ? read_physical_tag(input) : 0;
      for (std::int64_t a = 1; a < attributes; ++a) input.integer();
      if (physical != 0) file.physical_tags.try_emplace({type.dim(), physical}, 1, physical);
      read_element_nodes(input, file, tag, type, physical);
    }
  }
}

void skip_integers(GmshInput& input, std::int64_t each) {
  for (std::int64_t left = each * input.plausible(input.size(), "tags"); left > 0; --left)
    input.integer();
}

void read_entity(GmshInput& input, GmshFile& file, int dim, bool partitioned) {
  const std::int64_t tag = input.integer();
  // The cuts between partitions inherit the groups of what they cut, which has more dimensions.
  const bool cut = partitioned && input.integer() != dim;
  if (partitioned) {
    input.integer();
    skip_integers(input, 1);
  }
  for (int bound = 0; bound < (dim == 0 ? 3 : 6); ++bound) input.any_real();
  const std::int64_t count = input.plausible(input.size(), "physical tags");
  if (count > max_physical_tags)
    input.fail(fmt::format("an entity is in over {} physical groups", max_physical_tags));
  std::vector<std::int64_t> tags(count);
  for (std::int64_t& physical : tags) physical = read_physical_tag(input);
  if (!cut) file.physical_tags[{dim, tag}] = std::move(tags);
  if (dim > 0) skip_integers(input, 1);
}

void read_entities(GmshInput& input, GmshFile& file, bool partitioned) {
  if (partitioned) {
    input.size();
    skip_integers(input, 2);  // the ghost entities and their partitions
  }
  std::array<std::int64_t, 4> counts{};
  for (std::int64_t& count : counts) count = input.plausible(input.size(), "entities");
  for (int dim = 0; dim < 4; ++dim) {
    for (std::int64_t k = 0; k < counts[dim]; ++k) read_entity(input, file, dim, partitioned);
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
      for (std::int64_t u = 0; u < parameters; ++u) input.any_real();
    }
  }
}

void read_elements_v4(GmshInput& input, GmshFile& file) {
  for (std::int64_t blocks = read_header_v4(input, "elements"); blocks > 0; --blocks) {
    input.integer();
    const std::int64_t entity = input.integer();
    const GmshElementType& type = element_type(input.integer(), input);
    for (std::int64_t left = input.plausible(input.size(), "elements"); left > 0; --left) {
      read_element_nodes(input, file, input.size(), type, entity);
    }
  }
}

/// A section that cannot be read is a fault only if its links are followed.
void read_periodic(GmshInput input, GmshFile& file, int version) {
  constexpr std::int64_t affine_entries = 16;
  if (version == 2) input.set_binary(0);
  try {
    for (std::int64_t left = input.plausible(input.size(), "links"); left > 0; --left) {
      GmshFile::PeriodicEntity entity{input.integer(), {}, file.periodic_links.size(), 0};
      for (int k = 0; k < 2; ++k) input.integer();  // the tags of the two entities
      std::int64_t entries = version == 4 ? input.plausible(input.size(), "numbers") : 0;
      if (version == 2 && GmshInput(input).word() == "Affine") {
        input.word();
        entries = affine_entries;
      }
      for (; entries > 0; --entries) entity.affine.push_back(input.real());
      for (std::int64_t pairs = input.plausible(input.size(), "nodes"); pairs > 0; --pairs)
        file.periodic_links.push_back({input.size(), input.size()});
      entity.end_of_links = file.periodic_links.size();
      if (std::ssize(entity.affine) == affine_entries) file.periodic_entities.push_back(entity);
    }
  } catch (const InputError& error) {
    file.periodic_fault = error.what();
  }
}

/// Returns false for a section that is not needed.
bool read_section(GmshInput& input, GmshFile& file, std::string_view section, int version) {
  if (section == "PhysicalNames") {
    read_names(input, file);
  } else if (version == 2 && (section == "Nodes" || section == "ParametricNodes")) {
    read_nodes_v2(input, file, section != "Nodes");
  } else if (version == 4 && section == "Nodes") {
    read_nodes_v4(input, file);
  } else if (version == 4 && (section == "Entities" || section == "PartitionedEntities")) {
    read_entities(input, file, section != "Entities");
  } else if (version != 0 && section == "Elements") {
    (version == 2 ? read_elements_v2 : read_elements_v4)(input, file);
  } else if (version != 0 && section == "Periodic") {
    read_periodic(input, file, version);
    return false;
  } else {
    return false;
  }
  return true;
}

}  // namespace

GmshFile parse_gmsh_sections(std::string_view contents) {
  GmshInput input(contents);
  require_gmsh_format(contents);
  GmshFile file;
  int version = 0;
  while (input.find_section()) {
    const std::string_view section = input.line().substr(1);
    if (section == "MeshFormat") {
      version = read_format(input);
    } else if (version == 0 && (section == "Nodes" || section == "NOD")) {
      break;
    } else if (read_section(input, file, section, version)) {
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
