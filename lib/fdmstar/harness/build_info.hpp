#pragma once

/// Facts about this build. cmake/build_info.cmake writes their definitions.
namespace fdmstar {

const char* build_version();

/// The git commit, with "-modified" if the sources differ from it; or "unavailable".
const char* build_commit();

/// A hash of the library's sources, the compiler and its flags.
const char* build_fingerprint();

const char* build_compiler();
const char* build_flags();

}  // namespace fdmstar
