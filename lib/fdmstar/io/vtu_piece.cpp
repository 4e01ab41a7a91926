#include "fdmstar/io/vtu_piece.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "fdmstar/forms/functions.hpp"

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

using Append = std::function<void(std::string_view)>;

/// One DataArray element, whose values are encoded in base64 as they come.
template <class T>
class ArrayWriter {
 public:
  ArrayWriter(const Append& append, std::string_view name, int components, Index count)
      : append_(&append) {
    const char* type =
        std::is_floating_point_v<T> ? "Float64" : (sizeof(T) == 1 ? "UInt8" : "Int64");
    append(
        fmt::format(R"(<DataArray type="{}" Name="{}" {}format="binary">)", type, name,
                    components > 1 ? fmt::format(R"(NumberOfComponents="{}" )", components) : ""));
    add_bytes(static_cast<std::uint64_t>(count * components * sizeof(T)));
  }

  void add(T value) {
    constexpr std::size_t block = 1 << 18;
    add_bytes(value);
    if (bytes_.size() >= block) encode(bytes_.size() / 3 * 3);
  }
  void finish() {
    encode(bytes_.size());
    (*append_)("</DataArray>\n");
  }

 private:
  template <class Number>
  void add_bytes(Number value) {
    bytes_.append(std::bit_cast<std::array<char, sizeof value>>(value).data(), sizeof value);
  }

  void encode(std::size_t count) {
    constexpr std::string_view digits =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::string text((count + 2) / 3 * 4, '=');
    for (std::size_t k = 0; k < count; k += 3) {
      unsigned bits = 0;
      for (std::size_t i = k; i < k + 3; ++i)
        bits = bits << 8 | (i < count ? static_cast<unsigned char>(bytes_[i]) : 0);
      for (std::size_t i = 0; i < 4 && k + i <= count; ++i)
        text[k / 3 * 4 + i] = digits[bits >> (18 - 6 * i) & 63];
    }
    (*append_)(text);
    bytes_.erase(0, count);
  }

  const Append* append_;
  std::string bytes_;
};

void write_array(const Append& append, const PointArray& array) {
  ArrayWriter<double> writer(append, array.name, array.components,
                             std::ssize(array.values) / array.components);
  for (const double value : array.values) writer.add(value);
  writer.finish();
}

/// The points of a file, and those of each cell.
class OutputGrid {
 public:
  OutputGrid(const Mesh& mesh, int degree, bool merged)
      : mesh_(&mesh), degree_(degree), order_(vtk_order(mesh.dim(), degree)) {
    const int dim = mesh.dim();
    const Space nodes(mesh, merged ? continuous_element(dim, degree, 1, BasisKind::lobatto)
                                   : broken_element(dim, degree, BasisKind::lobatto));
    std::vector<std::int32_t> point_of(nodes.size(), -1);
    points.of_sample.resize(mesh.cells() * order_.size());
    is_first_.resize(points.of_sample.size());
    for (int i = 0; i <= degree; ++i) points.along_axis.push_back((2.0 * i - degree) / degree);
    for_each_node([&](Index cell, int local) {
      const Index sample = cell * std::ssize(order_) + local;
      std::int32_t& point = point_of[nodes.unknown(cell, local).index];
      is_first_[sample] = point < 0;
      if (point < 0) point = narrow(points.count++);
      points.of_sample[sample] = point;
    });
  }

  /// The first `components` entries of take(sample) at each point.
  template <class Take>
  PointArray sampled(std::string name, int components, const NamedFunction& function,
                     Take take) const {
    PointArray array{std::move(name), components, std::vector<double>(components * points.count)};
    const Rule uniform{points.along_axis, std::vector(degree_ + 1, 1.0)};
    for_each_sample(*function.space, function.coefficients, uniform,
                    [&](Index k, const Sample& at) {
                      if (is_first_[k])
                        std::copy_n(take(at).begin(), components,
                                    &array.values[Index{points.of_sample[k]} * components]);
                    });
    return array;
  }

  void write_cells(const Append& append) const {
    constexpr std::uint8_t lagrange_quadrilateral = 70;
    constexpr std::uint8_t lagrange_hexahedron = 72;
    const auto write_by_cell = [&](const char* name, auto value_of) {
      ArrayWriter<decltype(value_of(0))> writer(append, name, 1, mesh_->cells());
      for (Index cell = 0; cell < mesh_->cells(); ++cell) writer.add(value_of(cell));
      writer.finish();
    };
    append("<CellData>\n");
    write_by_cell("element", [&](Index cell) { return cell_label(mesh_->list().labels, cell); });
    append("</CellData>\n<Cells>\n");
    ArrayWriter<std::int64_t> connectivity(append, "connectivity", 1, std::ssize(points.of_sample));
    for_each_node([&](Index cell, int local) {
      connectivity.add(points.of_sample[cell * std::ssize(order_) + local]);
    });
    connectivity.finish();
    write_by_cell("offsets", [&](Index cell) { return (cell + 1) * std::ssize(order_); });
    write_by_cell("types", [&](Index) {
      return mesh_->dim() == 2 ? lagrange_quadrilateral : lagrange_hexahedron;
    });
    append("</Cells>\n");
  }

  OutputPoints points;

 private:
  /// Calls visit(cell, its node) in VTK's order, in which every cell is right-handed.
  template <class Visit>
  void for_each_node(Visit visit) const {
    for (Index cell = 0; cell < mesh_->cells(); ++cell) {
      const bool mirrored = left_handed(mesh_->list(), cell);
      for (Shape at : order_) {
        if (mirrored) at[0] = degree_ - at[0];
        visit(cell, flatten(at, cube(degree_ + 1, mesh_->dim())));
      }
    }
  }

  const Mesh* mesh_;
  int degree_;
  std::vector<Shape> order_;
  /// By sample, whether it gives its point's values.
  std::vector<bool> is_first_;
};

}  // namespace

std::string vtk_file_header(std::string_view type) {
  return fmt::format(
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"{}\" version=\"1.0\" byte_order=\"{}Endian\" "
      "header_type=\"UInt64\">\n",
      type, std::endian::native == std::endian::little ? "Little" : "Big");
}

std::vector<PointArray> write_vtu_piece(const Append& append,
                                        std::span<const NamedFunction> functions,
                                        const DerivedArrays& derived) {
  const Mesh& mesh = functions[0].space->mesh();
  const CellList::Plane& plane = mesh.list().plane;
  const auto is_continuous = [](const NamedFunction& f) { return f.space->element().continuous(); };
  const OutputGrid grid(
      mesh, std::max(functions[0].space->element().degree(), mesh.list().geometry_degree),
      !mesh.list().periodic && std::ranges::all_of(functions, is_continuous));
  append(
      vtk_file_header("UnstructuredGrid") +
      fmt::format(
          "<UnstructuredGrid>\n<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<PointData>\n",
          grid.points.count, mesh.cells()));
  std::vector<PointArray> written;
  const auto write = [&](const PointArray& array) {
    write_array(append, array);
    written.push_back({array.name, array.components, {}});
  };
  for (const NamedFunction& function : functions) {
    const bool is_vector = function.space->element().component_count() > 1;
    write(grid.sampled(function.name, is_vector ? 3 : 1, function, [&](const Sample& at) {
      return is_vector ? plane.vector_in_file(at.value) : at.value;
    }));
  }
  if (derived) std::ranges::for_each(derived(grid.points), write);
  append("</PointData>\n<Points>\n");
  write_array(append, grid.sampled("Points", 3, functions[0], [&](const Sample& at) {
    return plane.position_in_file(at.position);
  }));
  append("</Points>\n");
  grid.write_cells(append);
  append("</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
  return written;
}

}  // namespace fdmstar
