# Run at build time with -P. Writes OUTPUT, the definitions of records/build_info.hpp, and leaves
# it untouched if nothing changed.
file(GLOB_RECURSE sources RELATIVE "${SOURCE_DIR}" "${SOURCE_DIR}/lib/*.?pp"
     "${SOURCE_DIR}/include/*.hpp")
list(SORT sources)
set(hashes "${COMPILER} ${FLAGS}")
foreach(source IN LISTS sources)
  file(SHA256 "${SOURCE_DIR}/${source}" hash)
  string(APPEND hashes " ${source} ${hash}")
endforeach()
string(SHA256 fingerprint "${hashes}")
string(SUBSTRING "${fingerprint}" 0 16 fingerprint)

set(commit "")
if(EXISTS "${SOURCE_DIR}/.git")
  execute_process(COMMAND git rev-parse --verify --short=12 HEAD WORKING_DIRECTORY "${SOURCE_DIR}"
                  OUTPUT_VARIABLE commit OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  execute_process(COMMAND git status --porcelain -- include lib cli experiments cmake CMakeLists.txt
                  WORKING_DIRECTORY "${SOURCE_DIR}" OUTPUT_VARIABLE changes ERROR_QUIET)
endif()
if(commit STREQUAL "")
  set(commit "unavailable")
elseif(NOT changes STREQUAL "")
  string(APPEND commit "-modified")
endif()

file(CONFIGURE OUTPUT "${OUTPUT}" @ONLY CONTENT [[
#include "fdmstar/records/build_info.hpp"

namespace fdmstar {
const char* build_version() { return "@VERSION@"; }
const char* build_commit() { return "@commit@"; }
const char* build_fingerprint() { return "@fingerprint@"; }
const char* build_compiler() { return "@COMPILER@"; }
const char* build_flags() { return R"flags(@FLAGS@)flags"; }
const char* build_optional_libraries() { return "@OPTIONAL_LIBRARIES@"; }
const char* build_mpi_launcher() { return R"path(@MPI_LAUNCHER@)path"; }
const char* build_python() { return R"path(@PYTHON@)path"; }
}  // namespace fdmstar
]])
