#pragma once

#include "fdmstar/stars/patches/star_matrix.hpp"

namespace fdmstar {

/// Linear elements between the nodes of a Lobatto basis. Their tensor products are the low-order
/// (FEM-SEM) matrices: the 3^d-point stencil, or the (2d+1)-point one if the mass is lumped.
LineMatrices low_order_line_matrices(const Basis& basis);
LineMatrices lumped_low_order_line_matrices(const Basis& basis);

}  // namespace fdmstar
