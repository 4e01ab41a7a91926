#pragma once

#include <functional>
#include <string>

#include "fdmstar/space/space.hpp"

/// The contents of one .vtu file.
namespace fdmstar {

struct NamedFunction {
  std::string name;
  const Space* space;
  ConstSpan coefficients;
};

/// The points of a file. Each cell samples a tensor grid, and several samples may be one point.
struct OutputPoints {
  std::vector<double> along_axis;
  std::vector<std::int32_t> of_sample;
  Index count = 0;
};

struct PointArray {
  std::string name;
  int components;
  std::vector<double> values;
};

using DerivedArrays = std::function<std::vector<PointArray>(const OutputPoints&)>;

/// The nodes of a tensor in the order of VTK's Lagrange cells in files of version 1.0, which both
/// VTK and meshio read: vertices, edges, faces and the interior, each with x fastest.
std::vector<Shape> vtk_order(int dim, int degree);

/// The start of a file of that VTK type.
std::string vtk_file_header(std::string_view type);

/// Writes this process's cells, with one array in memory at a time. Returns the point arrays
/// without their values. All processes call it.
std::vector<PointArray> write_vtu_piece(const std::function<void(std::string_view)>& append,
                                        std::span<const NamedFunction> functions,
                                        const DerivedArrays& derived);

}  // namespace fdmstar
