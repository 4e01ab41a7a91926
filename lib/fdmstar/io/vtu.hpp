#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "fdmstar/space/space.hpp"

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

/// Throws InputError unless write_vtu could write there. It changes no file.
void require_writable_vtu(const std::filesystem::path& path);

/// Writes functions on one mesh as VTK's Lagrange cells, of the first one's degree or the
/// geometry's if that is higher. Cells share their points if all the functions are continuous and
/// the mesh is not periodic. For several processes, or if so named, NAME.pvtu lists the pieces
/// NAME_0.vtu and so on. Each file is replaced atomically. Throws InputError.
void write_vtu(const std::filesystem::path& path, std::span<const NamedFunction> functions,
               const DerivedArrays& derived = {});

}  // namespace fdmstar
