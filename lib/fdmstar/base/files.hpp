#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace fdmstar {

/// The whole of a file. Throws InputError with the path and the system's reason.
std::string read_file(const std::filesystem::path& path);

/// Replaces a file so that a reader, or a crash, finds either the old contents or the new.
/// Makes missing folders. Throws InputError with the path and the system's reason.
void write_file(const std::filesystem::path& path, std::string_view contents);

}  // namespace fdmstar
