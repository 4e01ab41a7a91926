#include "fdmstar/io/mesh_file.hpp"

#include <fmt/format.h>

#include "fdmstar/base/files.hpp"
#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/io/exodus.hpp"
#include "fdmstar/io/gmsh/gmsh.hpp"
#include "fdmstar/io/mfem.hpp"
#include "fdmstar/io/nek.hpp"

namespace fdmstar {

MeshFormat mesh_format(std::string_view contents) {
  for (const std::string_view magic : {"CDF\x01", "CDF\x02", "CDF\x05", "\x89HDF"}) {
    if (contents.starts_with(magic)) return MeshFormat::exodus;
  }
  if (contents.starts_with("#v00")) return MeshFormat::nek;
  return trimmed(without_byte_order_mark(contents.substr(0, 256))).starts_with("MFEM ")
             ? MeshFormat::mfem
             : MeshFormat::gmsh;
}

Mesh parse_mesh(std::string_view contents) {
  switch (mesh_format(contents)) {
    case MeshFormat::exodus:
      return parse_exodus(contents);
    case MeshFormat::nek:
      return parse_nek(contents);
    case MeshFormat::mfem:
      return parse_mfem(contents);
    case MeshFormat::gmsh:
      break;
  }
  return parse_gmsh(contents);
}

Mesh read_mesh_file(const std::filesystem::path& path) {
  const std::string contents = read_file(path);
  try {
    return parse_mesh(contents);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", path.string(), error.what()));
  }
}

}  // namespace fdmstar
