#pragma once

#include <string>
#include <string_view>

namespace fdmstar {

/// The library's messages name its members, and the command's name its options. This turns
/// "SolverOptions::max_iterations = 9" into "--max-iterations 9", and so on.
std::string in_command_words(std::string_view message);

/// For the library's functions that take options as text: turns "--rtol" into the option "rtol".
std::string in_library_words(std::string_view message);

}  // namespace fdmstar
