# The libraries that fdmstar builds on. scripts/packages/ lists their Debian packages, and
# environment.yml those of conda-forge. All that is missing is named at once, at the end.
set(missing "")

# Notes a missing dependency under its conda-forge name, unless the condition holds.
macro(fdmstar_require package)
  if(NOT (${ARGN}))
    list(APPEND missing ${package})
  endif()
endmacro()

# Defines the target external::NAME, if it finds a library that ships no usable CMake package.
# -DNAME_LIBRARY and -DNAME_INCLUDE_DIR choose one.
function(fdmstar_find_library name header)
  find_library(${name}_LIBRARY ${name})
  # The system may have the headers of another version, so those beside the library come first.
  cmake_path(GET ${name}_LIBRARY PARENT_PATH folder)
  cmake_path(GET folder PARENT_PATH prefix)
  find_path(${name}_INCLUDE_DIR ${header} HINTS "${prefix}/include" PATH_SUFFIXES ${ARGN})
  if(${name}_LIBRARY AND ${name}_INCLUDE_DIR)
    add_library(external::${name} UNKNOWN IMPORTED)
    set_target_properties(external::${name} PROPERTIES IMPORTED_LOCATION "${${name}_LIBRARY}"
                          INTERFACE_INCLUDE_DIRECTORIES "${${name}_INCLUDE_DIR}")
  endif()
endfunction()

# Some modules set only the compiler's search paths.
foreach(variable CPATH CPLUS_INCLUDE_PATH)
  string(REPLACE ":" ";" folders "$ENV{${variable}}")
  list(APPEND CMAKE_INCLUDE_PATH ${folders})
endforeach()
string(REPLACE ":" ";" folders "$ENV{LIBRARY_PATH}")
list(APPEND CMAKE_LIBRARY_PATH ${folders})

# A conda environment's compiler goes with its libraries, but CMake would look in /usr first.
cmake_path(GET CMAKE_CXX_COMPILER PARENT_PATH compiler_folder)
cmake_path(GET compiler_folder PARENT_PATH compiler_prefix)
if(IS_DIRECTORY "${compiler_prefix}/conda-meta")
  list(APPEND CMAKE_PREFIX_PATH "${compiler_prefix}")
endif()

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI QUIET COMPONENTS CXX)
fdmstar_require(mpich MPI_CXX_FOUND)
find_package(OpenMP QUIET COMPONENTS CXX)
fdmstar_require(gxx OpenMP_CXX_FOUND)
if(FDMSTAR_PROBE AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  fdmstar_require(gxx CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 12)
endif()

# Eigen 5 turns down a request for 3.4, so the version is checked afterwards.
find_package(Eigen3 QUIET NO_MODULE)
fdmstar_require(eigen Eigen3_FOUND AND Eigen3_VERSION VERSION_GREATER_EQUAL 3.4)
find_package(fmt 9 QUIET)
fdmstar_require(fmt fmt_FOUND)
find_package(nlohmann_json QUIET)
fdmstar_require(nlohmann_json nlohmann_json_FOUND)

fdmstar_find_library(hwy hwy/highway.h)
fdmstar_require(libhwy TARGET external::hwy)
fdmstar_find_library(hwloc hwloc.h)
fdmstar_require(libhwloc TARGET external::hwloc)
fdmstar_find_library(cholmod cholmod.h suitesparse)
fdmstar_require(suitesparse TARGET external::cholmod)
fdmstar_find_library(metis metis.h)
fdmstar_require(metis TARGET external::metis)
fdmstar_find_library(dmumps dmumps_c.h MUMPS mumps)
fdmstar_require(mumps-mpi TARGET external::dmumps)
fdmstar_find_library(HYPRE HYPRE.h hypre)
fdmstar_require(hypre TARGET external::HYPRE)
fdmstar_find_library(muparser muParser.h)
fdmstar_require(muparser TARGET external::muparser)

# -DBLA_VENDOR chooses the BLAS. Left to itself, CMake would take the threaded MKL, which brings a
# second OpenMP runtime.
function(fdmstar_find_blas)
  set(vendors OpenBLAS Intel10_64lp_seq FLAME All)
  if(BLA_VENDOR OR DEFINED ENV{BLA_VENDOR})
    set(vendors ${BLA_VENDOR} $ENV{BLA_VENDOR})
  elseif(DEFINED ENV{MKLROOT})
    list(PREPEND vendors Intel10_64lp_seq)
  endif()
  foreach(BLA_VENDOR IN LISTS vendors)
    find_package(BLAS QUIET)
    if(BLAS_FOUND)
      break()
    endif()
  endforeach()
  set(BLAS_FOUND ${BLAS_FOUND} PARENT_SCOPE)
  set(BLAS_LIBRARIES "${BLAS_LIBRARIES}" PARENT_SCOPE)
endfunction()
fdmstar_find_blas()
fdmstar_require(openblas BLAS_FOUND)

if(FDMSTAR_PAPI)
  fdmstar_find_library(papi papi.h)
endif()
if(FDMSTAR_NETCDF)
  fdmstar_find_library(netcdf netcdf_mem.h)
endif()
find_package(PkgConfig QUIET)
if(FDMSTAR_PETSC AND PkgConfig_FOUND)
  pkg_check_modules(PETSC QUIET IMPORTED_TARGET GLOBAL PETSc>=3.18)
endif()

if(FDMSTAR_COMMAND)
  find_package(CLI11 2 QUIET)
  fdmstar_require(cli11 CLI11_FOUND)
  find_package(benchmark QUIET)
  fdmstar_require(benchmark benchmark_FOUND)
endif()
if(FDMSTAR_PYTHON_MODULE)
  find_package(Python 3.11 QUIET COMPONENTS Interpreter Development.Module)
  fdmstar_require(python Python_FOUND)
  set(PYBIND11_NOPYTHON ON)  # its headers are all that is needed
  find_package(pybind11 2.10 QUIET CONFIG HINTS "${Python_SITELIB}/pybind11")
  fdmstar_require(pybind11 pybind11_FOUND)
endif()
if(FDMSTAR_TESTS)
  find_package(GTest QUIET)
  fdmstar_require(gtest TARGET GTest::gtest)
  fdmstar_require(gmock TARGET GTest::gmock)
  fdmstar_find_library(rapidcheck rapidcheck.h)
  fdmstar_require(rapidcheck TARGET external::rapidcheck)
  fdmstar_find_library(sde sde_lib.h)
endif()

string(JOIN " " missing ${missing})
file(WRITE "${PROJECT_BINARY_DIR}/missing.txt" "${missing}\n")  # for scripts/set-up
if(missing)
  message(FATAL_ERROR "These are missing or too old: ${missing}. Load their modules or add them to "
          "CMAKE_PREFIX_PATH, or run make build, which installs them. See docs/building.md.")
endif()
