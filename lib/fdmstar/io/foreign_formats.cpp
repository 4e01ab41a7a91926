#include "fdmstar/io/foreign_formats.hpp"

#include <fmt/format.h>

#include <vector>

#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"

namespace fdmstar {
namespace {

constexpr std::string_view by_python =
    "solve on it from Python, where fdmstar.read_mesh reads it with its groups";
constexpr std::string_view by_gmsh = "convert it with: gmsh FILE -save -format msh41 -o mesh.msh";
constexpr std::string_view by_export =
    "export the mesh in Gmsh format from the program that made it";
constexpr std::string_view by_meshing =
    "mesh it with quadrilaterals or hexahedra in Gmsh, and give the .msh file";
constexpr std::string_view by_unpacking = "unpack it first";

struct Signature {
  std::string_view name;
  std::string_view remedy;
  /// In lower case. The file starts with one of the first, or has one of the second early on.
  std::vector<std::string_view> starts;
  std::vector<std::string_view> contains = {};
};

/// The first that matches holds.
const std::vector<Signature>& signatures() {
  static const std::vector<Signature> table{
      {"compressed with gzip", by_unpacking, {"\x1f\x8b"}},
      {"a zip archive", by_unpacking, {"pk\x03\x04"}},
      {"compressed with xz, bzip2 or zstd",
       by_unpacking,
       {"\xfd\x37zxz", "bzh", "\x28\xb5\x2f\xfd"}},
      {"a tar archive", by_unpacking, {}, {std::string_view("\0ustar", 6)}},
      {"a CGNS file", by_full_gmsh, {}, {"adf database"}},
      {"a Git LFS pointer", "fetch the file itself with git lfs pull", {"version https://git-lfs"}},
      {"a web page", "download the raw file", {"<!doctype html", "<html"}},
      {"an ANSYS Fluent mesh, which is what meshio writes for .msh by default",
       "write Gmsh format with file_format=\"gmsh22\", or solve on it from Python, where "
       "fdmstar.read_mesh reads it",
       {"(0 ", "(1 ", "(2 ", "(4 ", "(10 ", "(0\"", "(1\""}},
      {"a VTK file", by_python, {"# vtk datafile"}, {"<vtkfile"}},
      {"an XDMF file", by_python, {}, {"<xdmf"}},
      {"a DOLFIN XML mesh", by_python, {}, {"<dolfin"}},
      {"a Nek5000 .rea file", "convert it to .re2 with reatore2", {}, {"nekton version"}},
      {"an Abaqus input file", by_python, {"*heading", "*node", "*part", "**"}},
      {"an LS-DYNA keyword file", by_export, {"*keyword"}},
      {"a Medit mesh", by_python, {}, {"meshversionformatted"}},
      {"an SU2 mesh", by_python, {}, {"ndime=", "ndime ="}},
      {"a Gambit neutral file", by_export, {"control info"}},
      {"a Nastran file",
       by_gmsh,
       {"grid ", "grid,", "grid*"},
       {"begin bulk", "\ngrid ", "\ngrid*"}},
      {"an I-deas universal file", by_gmsh, {"-1\n", "-1\r"}},
      {"an OpenFOAM file", by_export, {}, {"foamfile"}},
      {"a Netgen mesh", by_python, {}, {"mesh3d"}},
      {"a Tecplot file", by_python, {"#!tdv", "title =", "title=", "variables"}},
      {"a surface in STL, PLY or OFF format",
       by_meshing,
       {"solid", "ply\n", "ply\r", "off\n", "off\r"}},
      {"a STEP or BREP geometry", by_meshing, {"iso-10303", "dbrep_"}, {"cascade topology"}},
      {"a Gmsh geometry script", by_meshing, {}, {"setfactory", "point(", "point ("}},
      {"a Gmsh mesh of format 1", by_gmsh, {"$nod\n", "$nod\r"}},
  };
  return table;
}

}  // namespace

void require_gmsh_format(std::string_view contents) {
  const std::string start = lower_case(trimmed(without_byte_order_mark(contents.substr(0, 4096))));
  const auto starts = [&](std::string_view text) { return start.starts_with(text); };
  const auto contains = [&](std::string_view text) { return start.find(text) != start.npos; };
  // An archive can hold a Gmsh file unchanged, so only text may come before the section.
  const std::size_t section = contents.find("$MeshFormat");
  if (section != std::string_view::npos && section < contents.find('\0')) return;
  if (start.empty()) throw InputError("not a Gmsh mesh: the file is empty");
  for (const Signature& format : signatures()) {
    if (std::ranges::any_of(format.starts, starts) ||
        std::ranges::any_of(format.contains, contains))
      throw InputError(fmt::format("not a Gmsh mesh: it is {}; {}", format.name, format.remedy));
  }
  throw InputError("not a Gmsh mesh of format 2.x or 4.1: it has no $MeshFormat section");
}

}  // namespace fdmstar
