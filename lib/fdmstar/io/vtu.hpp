#pragma once

#include <filesystem>

#include "fdmstar/io/vtu_piece.hpp"

namespace fdmstar {

/// Throws InputError unless write_vtu could write there. It changes no file.
void require_writable_vtu(const std::filesystem::path& path);

/// Writes functions on one mesh as VTK's Lagrange cells, of the first one's degree or the
/// geometry's if that is higher. Cells share their points if all the functions are continuous and
/// the mesh is not periodic. Throws InputError.
///
/// For several processes, or if so named, NAME.pvtu lists the pieces NAME.pvtu.RANDOM.0.vtu and so
/// on. Their names are new, so replacing that list replaces the whole result at once.
void write_vtu(const std::filesystem::path& path, std::span<const NamedFunction> functions,
               const DerivedArrays& derived = {});

}  // namespace fdmstar
