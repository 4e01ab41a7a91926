#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "fdmstar/io/gmsh/gmsh_types.hpp"

namespace fdmstar {

/// A dimension, and a tag among the things of that dimension.
using GmshKey = std::pair<std::int64_t, std::int64_t>;

struct GmshElement {
  std::int64_t tag;
  const GmshElementType* type;
  /// Where its nodes start in GmshFile::element_nodes.
  Index first_node;
  /// With its dimension, its key in GmshFile::physical_tags.
  std::int64_t owner;
};

/// The nodes, elements and physical groups of a file, as it lists them. Readers of other formats
/// fill one too; they give a negative tag to a group that has no number.
struct GmshFile {
  std::vector<std::int64_t> node_tags;
  std::vector<Point> positions;
  std::vector<GmshElement> elements;
  std::vector<std::int64_t> element_nodes;
  std::map<GmshKey, std::vector<std::int64_t>> physical_tags;
  std::map<GmshKey, std::string> physical_names;
  /// Pairs of node tags: an image and its source.
  std::vector<std::array<std::int64_t, 2>> periodic_links;
  /// The affine map of a periodic entity, by rows of 4, and the range of its pairs in those links.
  struct PeriodicEntity {
    std::int64_t dim;
    std::vector<double> affine;
    std::size_t first_link, end_of_links;
  };
  std::vector<PeriodicEntity> periodic_entities;
  /// Why the links could not be read, if they could not.
  std::string periodic_fault;

  /// Appends an element, whose nodes must be appended next.
  void add_element(std::int64_t tag, const GmshElementType& type, std::int64_t owner) {
    elements.push_back({tag, &type, std::ssize(element_nodes), owner});
  }
};

/// Parses formats 2.x and 4.1, and passes over sections that it does not need. Throws InputError.
GmshFile parse_gmsh_sections(std::string_view contents);

}  // namespace fdmstar
