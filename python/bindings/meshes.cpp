#include <deque>

#include "arrays.hpp"
#include "fdmstar/api/settings.hpp"
#include "fdmstar/fdmstar.hpp"
#include "fdmstar/io/element_blocks.hpp"
#include "fdmstar/records/case_problem.hpp"
#include "fdmstar/records/complete_case.hpp"
#include "fdmstar/settings/options.hpp"
#include "fdmstar/solver/planning/memory_estimate.hpp"

namespace fdmstar::python {
namespace {

using BlockArrays = std::tuple<GmshShape, int, bool, py::buffer>;
using SetArrays = std::tuple<std::string, std::optional<std::int64_t>, bool, py::buffer>;

std::shared_ptr<Mesh> mesh_from_arrays(const py::buffer& positions,
                                       const std::vector<BlockArrays>& given_blocks,
                                       const std::vector<SetArrays>& given_sets) {
  const Borrowed<double> coordinates(positions);
  if (coordinates.values().size() % 3 != 0) throw InputError("each node needs 3 coordinates");
  std::deque<Borrowed<std::int64_t>> lists;
  std::vector<ElementBlock> blocks;
  for (const auto& [shape, nodes, in_vtk_order, list] : given_blocks) {
    const auto all = lists.emplace_back(list).values();
    if (nodes < 1 || all.size() % nodes != 0) throw InputError("an element has too few nodes");
    blocks.push_back({shape, nodes, in_vtk_order, all});
  }
  std::vector<ElementSet> sets;
  sets.reserve(given_sets.size());
  for (const auto& [name, number, of_nodes, list] : given_sets)
    sets.push_back({name, number, of_nodes, lists.emplace_back(list).values()});
  const py::gil_scoped_release released;
  return std::make_shared<Mesh>(mesh_of_blocks(coordinates.values(), blocks, sets));
}

std::shared_ptr<Mesh> generate_mesh(const Options& options) {
  std::shared_ptr<Mesh> mesh;
  with_library_words([&] {
    Case settings;
    for (const auto& [name, value] : options) set_option(settings, name, value);
    settings = complete(settings);
    if (const auto box = traits_of_box(settings)) {
      MemoryBudget(*settings.solver.memory_limit).reserve(mesh_bytes(*box, box->cells));
      if (box->cells > max_cells) throw InputError("the mesh has more cells than can be numbered");
    }
    mesh = std::make_shared<Mesh>(make_base_mesh(settings));
  });
  return mesh;
}

/// Each group's dimension, name, number and size. Names need not be UTF-8.
py::list list_groups(const Mesh& mesh) {
  py::list found;
  const auto add = [&](int dim, const auto& groups) {
    for (const auto& [name, number, members, fault] : groups)
      found.append(py::make_tuple(dim, py::bytes(name), number, members.size()));
  };
  add(mesh.dim(), mesh.list().cell_groups);
  add(mesh.dim() - 1, mesh.list().facet_groups);
  for (int dim = 1; dim >= 0; --dim) add(dim, mesh.list().lower_groups[dim]);
  return found;
}

}  // namespace

void bind_meshes(py::module_& module) {
  using WithoutGil = py::call_guard<py::gil_scoped_release>;
  py::class_<Mesh, std::shared_ptr<Mesh>>(module, "Mesh")
      .def("dim", &Mesh::dim)
      .def("groups", list_groups)
      .def("nodes", [](const std::shared_ptr<Mesh>& mesh) {
        return Array(mesh, mesh->list().nodes[0].data(),
                     {mesh->cells(), mesh->list().nodes_per_cell(), 3}, true);
      });
  py::enum_<GmshShape>(module, "Shape")
      .value("vertex", GmshShape::point)
      .value("line", GmshShape::line)
      .value("triangle", GmshShape::triangle)
      .value("quad", GmshShape::quadrilateral)
      .value("hexahedron", GmshShape::hexahedron);
  module.def(
      "read_mesh",
      [](const std::string& path) { return std::const_pointer_cast<Mesh>(read_mesh(path)); },
      WithoutGil());
  module.def("generate_mesh", generate_mesh, WithoutGil());
  module.def("generated_meshes", generated_meshes);
  module.def("mesh_from_arrays", mesh_from_arrays);
}

}  // namespace fdmstar::python
