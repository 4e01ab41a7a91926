#include "fdmstar/io/vtu.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cstring>

#include "fdmstar/base/files.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/forms/functions.hpp"
#include "fdmstar/parallel/communicator.hpp"

namespace fdmstar {

std::vector<Shape> vtk_order(int dim, int degree) {
  // As reference slots: a digit an axis, which is 1 along the entity.
  const std::vector<Shape> quadrilateral{{0, 0}, {2, 0}, {2, 2}, {0, 2}, {1, 0},
                                         {2, 1}, {1, 2}, {0, 1}, {1, 1}};
  const std::vector<Shape> hexahedron{
      {0, 0, 0}, {2, 0, 0}, {2, 2, 0}, {0, 2, 0}, {0, 0, 2}, {2, 0, 2}, {2, 2, 2},
      {0, 2, 2}, {1, 0, 0}, {2, 1, 0}, {1, 2, 0}, {0, 1, 0}, {1, 0, 2}, {2, 1, 2},
      {1, 2, 2}, {0, 1, 2}, {0, 0, 1}, {2, 0, 1}, {0, 2, 1}, {2, 2, 1}, {0, 1, 1},
      {2, 1, 1}, {1, 0, 1}, {1, 2, 1}, {1, 1, 0}, {1, 1, 2}, {1, 1, 1}};
  std::vector<Shape> nodes;
  for (const Shape& digits : dim == 2 ? quadrilateral : hexahedron) {
    Shape extents{};
    for (int a = 0; a < 3; ++a) extents[a] = digits[a] == 1 ? degree - 1 : 1;
    for (int k = 0; k < volume(extents); ++k) {
      Shape& at = nodes.emplace_back(unflatten(k, extents));
      for (int a = 0; a < 3; ++a) at[a] = digits[a] == 1 ? at[a] + 1 : digits[a] / 2 * degree;
    }
  }
  return nodes;
}

namespace {

bool left_handed(const CellList& list, Index cell) {
  std::array<Point, 3> t{Point{}, Point{}, Point{0, 0, 1}};
  const auto nodes = list.cell_nodes(cell);
  for (int k = 0; k < list.dim * 3; ++k)
    t[k / 3][k % 3] = nodes[power(list.geometry_degree + 1, k / 3)][k % 3] - nodes[0][k % 3];
  double determinant = 0;
  for (int i = 0; i < 3; ++i)
    determinant +=
        t[0][i] * (t[1][(i + 1) % 3] * t[2][(i + 2) % 3] - t[1][(i + 2) % 3] * t[2][(i + 1) % 3]);
  return determinant < 0;
}

/// A vector of a planar mesh, in the axes of its file.
Point unflattened(const CellList& list, const Point& x, double normal) {
  if (list.dim == 3) return x;
  if (list.plane.normal == 0) return {normal, x[0], x[1]};
  return list.plane.normal == 1 ? Point{x[0], normal, x[1]} : Point{x[0], x[1], normal};
}

void append_base64(std::string& text, std::span<const std::byte> bytes) {
  constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  for (std::size_t k = 0; k < bytes.size(); k += 3) {
    unsigned bits = 0;
    for (std::size_t i = k; i < k + 3; ++i)
      bits = bits << 8 | (i < bytes.size() ? std::to_integer<unsigned>(bytes[i]) : 0);
    for (std::size_t i = 0; i < 4; ++i)
      text += k + i <= bytes.size() ? digits[bits >> (18 - 6 * i) & 63] : '=';
  }
}

template <class T>
void append_array(std::string& text, std::string_view name, int components,
                  const std::vector<T>& values) {
  const char* type = std::is_floating_point_v<T> ? "Float64" : (sizeof(T) == 1 ? "UInt8" : "Int64");
  text += fmt::format(R"(<DataArray type="{}" Name="{}" {}format="binary">)", type, name,
                      components > 1 ? fmt::format(R"(NumberOfComponents="{}" )", components) : "");
  const std::uint64_t size = values.size() * sizeof(T);
  std::vector<std::byte> bytes(sizeof size + size);
  std::memcpy(bytes.data(), &size, sizeof size);
  std::memcpy(bytes.data() + sizeof size, values.data(), size);
  append_base64(text, bytes);
  text += "</DataArray>\n";
}

/// The points of the file, as indices of samples, and the points of each cell.
struct Grid {
  std::vector<Index> samples;
  std::vector<std::int64_t> connectivity;
  OutputPoints points;
};

Grid make_grid(const Mesh& mesh, int degree, bool merged) {
  const int dim = mesh.dim();
  const Space nodes(mesh, merged ? continuous_element(dim, degree, 1, BasisKind::lobatto)
                                 : broken_element(dim, degree, BasisKind::lobatto));
  const std::vector<Shape> order = vtk_order(dim, degree);
  std::vector<std::int32_t> point_of(nodes.size(), -1);
  Grid grid;
  grid.points.of_sample.resize(mesh.cells() * order.size());
  for (int i = 0; i <= degree; ++i) grid.points.along_axis.push_back((2.0 * i - degree) / degree);
  for (Index cell = 0; cell < mesh.cells(); ++cell) {
    const bool mirrored = left_handed(mesh.list(), cell);
    for (Shape at : order) {
      if (mirrored) at[0] = degree - at[0];
      const int local = flatten(at, cube(degree + 1, dim));
      std::int32_t& point = point_of[nodes.unknown(cell, local).index];
      if (point < 0) {
        point = narrow(std::ssize(grid.samples));
        grid.samples.push_back(cell * std::ssize(order) + local);
      }
      grid.connectivity.push_back(point);
      grid.points.of_sample[cell * std::ssize(order) + local] = point;
    }
  }
  grid.points.count = std::ssize(grid.samples);
  return grid;
}

void append_cells(std::string& text, const Mesh& mesh, const Grid& grid) {
  constexpr std::uint8_t lagrange_quadrilateral = 70;
  constexpr std::uint8_t lagrange_hexahedron = 72;
  std::vector<std::int64_t> offsets;
  std::vector<std::int64_t> labels;
  for (Index cell = 0; cell < mesh.cells(); ++cell) {
    offsets.push_back((cell + 1) * (std::ssize(grid.connectivity) / mesh.cells()));
    labels.push_back(cell_label(mesh.list().labels, cell));
  }
  text += "<CellData>\n";
  append_array(text, "element", 1, labels);
  text += "</CellData>\n<Cells>\n";
  append_array(text, "connectivity", 1, grid.connectivity);
  append_array(text, "offsets", 1, offsets);
  append_array(
      text, "types", 1,
      std::vector(mesh.cells(), mesh.dim() == 2 ? lagrange_quadrilateral : lagrange_hexahedron));
  text += "</Cells>\n";
}

std::string file_header(std::string_view type) {
  return fmt::format(
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"{}\" version=\"1.0\" byte_order=\"{}Endian\" "
      "header_type=\"UInt64\">\n",
      type, std::endian::native == std::endian::little ? "Little" : "Big");
}

int written_components(const NamedFunction& function) {
  return function.space->element().component_count() > 1 ? 3 : 1;
}

/// It leaves the name and the width of each array in `written`.
std::string piece(std::span<const NamedFunction> functions, const DerivedArrays& derived,
                  std::vector<PointArray>& written) {
  const Mesh& mesh = functions[0].space->mesh();
  const int degree = std::max(functions[0].space->element().degree(), mesh.list().geometry_degree);
  const Grid grid = make_grid(
      mesh, degree, !mesh.list().periodic && std::ranges::all_of(functions, [](const auto& f) {
        return f.space->element().continuous();
      }));
  const Rule uniform{grid.points.along_axis, std::vector(degree + 1, 1.0)};

  std::string text =
      file_header("UnstructuredGrid") +
      fmt::format(
          "<UnstructuredGrid>\n<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<PointData>\n",
          grid.samples.size(), mesh.cells());
  std::vector<double> positions;
  for (const NamedFunction& function : functions) {
    const std::vector<Sample> samples = sample(*function.space, function.coefficients, uniform);
    const int components = written_components(function);
    std::vector<double> values;
    positions.clear();
    for (const Index k : grid.samples) {
      const Point value =
          components > 1 ? unflattened(mesh.list(), samples[k].value, 0) : samples[k].value;
      values.insert(values.end(), value.begin(), value.begin() + components);
      for (const double x : unflattened(mesh.list(), samples[k].position, mesh.list().plane.offset))
        positions.push_back(x);
    }
    append_array(text, function.name, components, values);
    written.push_back({function.name, components, {}});
  }
  for (const auto& [name, components, values] :
       derived ? derived(grid.points) : std::vector<PointArray>()) {
    append_array(text, name, components, values);
    written.push_back({name, components, {}});
  }
  text += "</PointData>\n<Points>\n";
  append_array(text, "Points", 3, positions);
  text += "</Points>\n";
  append_cells(text, mesh, grid);
  text += "</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
  return text;
}

std::filesystem::path piece_path(std::filesystem::path path, int process) {
  return path.replace_filename(fmt::format("{}_{}.vtu", path.stem().string(), process));
}

std::string index_of_pieces(const std::filesystem::path& path, std::span<const PointArray> arrays,
                            int processes) {
  const auto array = [](std::string_view type, std::string_view name, int components) {
    return fmt::format("<PDataArray type=\"{}\" Name=\"{}\" NumberOfComponents=\"{}\"/>\n", type,
                       name, components);
  };
  std::string text = file_header("PUnstructuredGrid") + "<PUnstructuredGrid>\n<PPointData>\n";
  for (const PointArray& written : arrays)
    text += array("Float64", written.name, written.components);
  text += "</PPointData>\n<PCellData>\n" + array("Int64", "element", 1) +
          "</PCellData>\n<PPoints>\n" + array("Float64", "Points", 3) + "</PPoints>\n";
  for (int process = 0; process < processes; ++process) {
    text += "<Piece Source=\"";
    for (const char c : piece_path(path, process).filename().string())
      text +=
          std::strchr("<>&\"\t\n\r", c) == nullptr ? std::string{c} : fmt::format("&#{};", int{c});
    text += "\"/>\n";
  }
  return text + "</PUnstructuredGrid>\n</VTKFile>\n";
}

}  // namespace

void require_writable_vtu(const std::filesystem::path& path) {
  namespace fs = std::filesystem;
  if (path.extension() != ".vtu" && path.extension() != ".pvtu")
    throw InputError(
        fmt::format("cannot write '{}': the name must end in .vtu or .pvtu", path.string()));
  std::error_code error;
  if (fs::is_directory(path, error))
    throw InputError(fmt::format("cannot write '{}': it is a folder", path.string()));
  fs::path folder = fs::absolute(path).parent_path();
  while (!fs::exists(folder, error) && folder.has_relative_path()) folder = folder.parent_path();
  if (!fs::is_directory(folder, error) || access(folder.c_str(), W_OK) != 0) {
    throw InputError(fmt::format("cannot write '{}': '{}' is not a folder that can be written to",
                                 path.string(), folder.string()));
  }
}

void write_vtu(const std::filesystem::path& path, std::span<const NamedFunction> functions,
               const DerivedArrays& derived) {
  require_writable_vtu(path);
  const Communicator& communicator = functions[0].space->communicator();
  std::vector<PointArray> written;
  const std::string text = piece(functions, derived, written);
  if (communicator.alone() && path.extension() == ".vtu") return write_file(path, text);
  write_file(piece_path(path, communicator.rank()), text);
  communicator.barrier();
  if (communicator.rank() == 0)
    write_file(std::filesystem::path(path).replace_extension(".pvtu"),
               index_of_pieces(path, written, communicator.size()));
}

}  // namespace fdmstar
