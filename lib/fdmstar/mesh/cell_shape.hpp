#pragma once

#include <cstdint>

#include "fdmstar/mesh/mesh.hpp"

namespace fdmstar {

/// Each includes those before it. A box has right angles, in any orientation.
enum class CellShape : std::uint8_t { box, affine, multilinear, curved };

/// To 1e-12 of the cell's shortest edge, except that a Cartesian mesh has only boxes.
CellShape cell_shape(const Mesh& mesh, Index cell);

/// The coefficients of the multilinear map through a cell's corners. Bit a of the index says
/// whether the monomial has reference coordinate a. The constant is left at 0.
std::array<Point, 8> multilinear_terms(const CellList& cells, Index cell);

/// A power of 2 near the cell's length. Geometry in that unit cannot overflow single precision.
double cell_size(const CellList& cells, Index cell);

}  // namespace fdmstar
