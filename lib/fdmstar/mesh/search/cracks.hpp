#pragma once

#include <optional>

#include "fdmstar/mesh/mesh.hpp"

namespace fdmstar {

/// A place where two cells touch without sharing a facet.
struct Contact {
  std::int32_t cell;
  std::int32_t other;
  /// A vertex of one that lies inside a facet of the other, or else any point where they touch.
  Point position;
  bool at_hanging_node;
};

/// Each contact is that of the first facet of its kind.
struct Contacts {
  /// The two sides do not have the same vertices: hanging nodes, or blocks that were not fused.
  std::optional<Contact> crack;
  Index cracked_facets = 0;
  /// The two facets' vertices coincide.
  std::optional<Contact> slit;
};

/// Finds the boundary facets of a whole mesh that are not really on its boundary. These are
///
/// - facets with another cell just outside them, within 1e-7 of their size; and
/// - facets of which every corner lies on a facet that faces them, within 25 degrees. That is how
///   a coarse and a fine side meet along a curve, with a sliver of space between them.
///
/// A thin gap has neither property, and a wedge is closed at one end only.
Contacts find_contacts(const Mesh& mesh);

}  // namespace fdmstar
