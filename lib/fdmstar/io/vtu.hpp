#pragma once

#include <filesystem>
#include <string>

#include "fdmstar/space/space.hpp"

namespace fdmstar {

struct NamedFunction {
  std::string name;
  const Space* space;
  ConstSpan coefficients;
};

/// Throws InputError unless write_vtu could write there. It changes no file.
void require_writable_vtu(const std::filesystem::path& path);

/// Writes functions on one mesh as VTK's Lagrange cells, of the first one's degree or the
/// geometry's if that is higher. Cells share their points if all the functions are continuous.
/// For several processes, or if so named, NAME.pvtu lists the pieces NAME_0.vtu and so on. Each
/// file is replaced atomically. Throws InputError.
void write_vtu(const std::filesystem::path& path, std::span<const NamedFunction> functions);

}  // namespace fdmstar
