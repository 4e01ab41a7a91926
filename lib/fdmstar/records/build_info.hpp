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

/// Those of PAPI and PETSc that were found, or "none".
const char* build_optional_libraries();

/// Programs that belong to the libraries of this build, and need not be on PATH. Each may be empty.
const char* build_mpi_launcher();
const char* build_python();

}  // namespace fdmstar
