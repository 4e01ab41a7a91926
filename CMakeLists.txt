cmake_minimum_required(VERSION 3.21)
project(fdmstar VERSION 0.1.0 LANGUAGES CXX)

option(FDMSTAR_NATIVE "Build for this CPU only; otherwise kernels are chosen at run time" ON)
option(FDMSTAR_COMMAND "Build the command and the experiments" ON)
option(FDMSTAR_TESTS "Build the tests" OFF)
option(FDMSTAR_PYTHON_MODULE "Build the compiled module of the Python package" OFF)
option(FDMSTAR_PAPI "Count hardware events with PAPI, if it is found" ON)
option(FDMSTAR_NETCDF "Read Exodus II meshes with netCDF, if it is found" ON)
option(FDMSTAR_PETSC "Run on several processes with PETSc, if it is found" ON)
option(FDMSTAR_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

if(NOT CMAKE_BUILD_TYPE AND PROJECT_IS_TOP_LEVEL)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
elseif(NOT CMAKE_BUILD_TYPE)
  string(APPEND CMAKE_CXX_FLAGS " ${CMAKE_CXX_FLAGS_RELEASE}")  # for our folders alone
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# One search path serves the build tree and the installation. CMake would pad a separate one with
# empty entries, which make the loader search the current folder.
set(CMAKE_BUILD_WITH_INSTALL_RPATH ON)
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
set(CMAKE_INSTALL_RPATH "$ORIGIN/../lib")

include(cmake/dependencies.cmake)
include(cmake/unity.cmake)

set(tuning -fno-math-errno -ffp-contract=fast)
if(FDMSTAR_NATIVE AND NOT CMAKE_CROSSCOMPILING)
  list(APPEND tuning -march=native)
endif()
if(FDMSTAR_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  list(APPEND tuning -O1 -g1 ${sanitizers})
endif()
add_compile_options(-Wall -Wextra ${tuning} "-ffile-prefix-map=${PROJECT_SOURCE_DIR}/=")
# Clang warns about the inside of libstdc++ 12's stable_sort.
add_compile_options($<$<CXX_COMPILER_ID:Clang>:-Wno-deprecated-declarations>)
# The kernels keep arrays of vectors, whose size must be known when compiling.
add_compile_definitions(
  "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV|HWY_SSSE3)"
  $<$<BOOL:${FDMSTAR_NATIVE}>:HWY_COMPILE_ONLY_STATIC>)

string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
string(JOIN " " flags ${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${build_type}} ${tuning})
set(optional_libraries "")
if(TARGET external::papi)
  list(APPEND optional_libraries PAPI)
endif()
if(TARGET PkgConfig::PETSC)
  list(APPEND optional_libraries PETSc)
endif()
if(TARGET external::netcdf)
  list(APPEND optional_libraries netCDF)
endif()
string(JOIN " " optional_libraries ${optional_libraries})
if(NOT optional_libraries)
  set(optional_libraries none)
endif()
add_custom_target(fdmstar_build_info
  COMMAND ${CMAKE_COMMAND} "-DSOURCE_DIR=${PROJECT_SOURCE_DIR}" "-DVERSION=${PROJECT_VERSION}"
          "-DCOMPILER=${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}" "-DFLAGS=${flags}"
          "-DOPTIONAL_LIBRARIES=${optional_libraries}" "-DMPI_LAUNCHER=${MPIEXEC_EXECUTABLE}"
          "-DPYTHON=$ENV{FDMSTAR_PYTHON}"
          "-DOUTPUT=${PROJECT_BINARY_DIR}/build_info.cpp"
          -P "${PROJECT_SOURCE_DIR}/cmake/build_info.cmake"
  BYPRODUCTS "${PROJECT_BINARY_DIR}/build_info.cpp"
  COMMENT "Describing the build" VERBATIM)

# The build tree has the layout of an installation: programs find each other from lib/.
file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS lib/fdmstar/*.cpp)
list(FILTER library_sources EXCLUDE REGEX "/fdmstar/petsc/[a-z_]*\\.cpp$")
add_library(fdmstar SHARED ${library_sources} "${PROJECT_BINARY_DIR}/build_info.cpp")
add_dependencies(fdmstar fdmstar_build_info)
add_library(fdmstar::fdmstar ALIAS fdmstar)
fdmstar_unite_folders(fdmstar)
set_target_properties(fdmstar PROPERTIES INSTALL_RPATH ""
  VERSION ${PROJECT_VERSION} SOVERSION 0 LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib")
target_compile_features(fdmstar PUBLIC cxx_std_20)
target_include_directories(fdmstar PRIVATE lib PUBLIC
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>" $<INSTALL_INTERFACE:include>)
target_compile_options(fdmstar PRIVATE -fno-semantic-interposition)
target_link_options(fdmstar PUBLIC ${sanitizers}
  PRIVATE "LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/library.map")
target_link_libraries(fdmstar PRIVATE
  fmt::fmt nlohmann_json::nlohmann_json Eigen3::Eigen OpenMP::OpenMP_CXX MPI::MPI_CXX
  ${BLAS_LIBRARIES} external::hwy external::hwloc external::cholmod external::metis
  external::dmumps external::HYPRE external::muparser ${CMAKE_DL_LIBS})
if(TARGET external::papi)
  target_link_libraries(fdmstar PRIVATE external::papi)
  set_source_files_properties(lib/fdmstar/measure/papi.cpp lib/fdmstar/measure/counter_access.cpp
    PROPERTIES COMPILE_DEFINITIONS FDMSTAR_HAS_PAPI)
endif()
if(TARGET external::netcdf)
  file(REAL_PATH "${netcdf_LIBRARY}" netcdf_file)
  set_source_files_properties(lib/fdmstar/io/netcdf_file.cpp
    PROPERTIES COMPILE_DEFINITIONS "FDMSTAR_NETCDF_LIBRARY=\"${netcdf_file}\"")
endif()

# The library with the headers that are not installed, for the programs of this project.
add_library(fdmstar_internal INTERFACE)
target_include_directories(fdmstar_internal INTERFACE lib)
target_link_libraries(fdmstar_internal INTERFACE fdmstar fmt::fmt nlohmann_json::nlohmann_json)

# GCC 12 warns about its own AVX-512 header inside Eigen's solvers.
set_source_files_properties(lib/fdmstar/stars/patches/separable_patches.cpp lib/fdmstar/stars/condensation/true_condensation.cpp
  lib/fdmstar/linalg/lanczos.cpp PROPERTIES
  COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)

# All that uses PETSc. The library above loads it when it runs on several processes.
if(TARGET PkgConfig::PETSC)
  add_library(fdmstar_petsc SHARED
    lib/fdmstar/petsc/star_forest.cpp lib/fdmstar/petsc/petsc_system.cpp)
  add_library(fdmstar::petsc ALIAS fdmstar_petsc)
  set_target_properties(fdmstar_petsc PROPERTIES EXPORT_NAME petsc
    VERSION ${PROJECT_VERSION} SOVERSION 0 LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib")
  target_link_libraries(fdmstar_petsc PRIVATE fdmstar_internal
    PUBLIC fdmstar PkgConfig::PETSC MPI::MPI_CXX)
endif()

add_subdirectory(lib/harness)
if(FDMSTAR_COMMAND)
  add_subdirectory(experiments)
  add_subdirectory(cli)
endif()

file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/share/fdmstar")
foreach(folder python results)
  file(CREATE_LINK "${PROJECT_SOURCE_DIR}/${folder}" "${PROJECT_BINARY_DIR}/share/fdmstar/${folder}"
       SYMBOLIC)
endforeach()

if(FDMSTAR_PYTHON_MODULE)
  add_subdirectory(python)
endif()

if(FDMSTAR_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

if(NOT SKBUILD)
  include(cmake/install.cmake)
endif()
include(cmake/summary.cmake)
