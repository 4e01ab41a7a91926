#pragma once

#include <string>
#include <string_view>

/// Messages about typed settings name their members, and those about text name options. These
/// functions respell both for a front end. They change only whole names of settings, and nothing in
/// single quotes, where messages have the user's text.
namespace fdmstar {

/// Turns "SolverOptions::max_iterations = 9" into "--max-iterations 9".
std::string in_command_words(std::string_view message);

/// For the library's functions that take options as text: turns "--rtol" into the option "rtol".
std::string in_library_words(std::string_view message);

/// Turns any of those into max_iterations=9.
std::string in_python_words(std::string_view message);

}  // namespace fdmstar
