#pragma once

#include <string_view>

#include "fdmstar/mesh/mesh.hpp"

/// Finding a base mesh's groups by name or number. An unknown or empty group throws InputError,
/// with a list of those that exist.
namespace fdmstar {

/// Every mesh also has "boundary", and "xmin", "xmax", ..., "zmax": the boundary's facets on the
/// sides of its bounding box. On a generated mesh those sides are 1 to 6 as well.
std::vector<CellFacet> facet_group(const Mesh& mesh, std::string_view name);

/// Whether the name is "boundary", and the mesh has no group of its own that hides that one.
bool is_whole_boundary(const Mesh& mesh, std::string_view name);

/// As facet_group, or a group of edges or vertices. Groups of one name and several dimensions are
/// joined.
std::vector<CellEntity> entity_group(const Mesh& mesh, std::string_view name);

std::vector<std::int32_t> cell_group(const Mesh& mesh, std::string_view name);

/// The boundary's facets on which a coordinate has this value, up to the rounding of a file.
std::vector<CellFacet> facets_in_plane(const Mesh& mesh, int axis, double value);

/// The facets of `mesh` that are, or are parts of, these of its base mesh.
std::vector<CellFacet> facets_from_base(const Mesh& mesh, std::vector<CellFacet> base_facets);

/// Whether a cell of a refined mesh has a part of this entity of its base cell. It is in the same
/// slot.
bool has_part_of(Origin origin, int dim, int slot);

}  // namespace fdmstar
