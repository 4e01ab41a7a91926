cmake_minimum_required(VERSION 3.21)
project(fdmstar VERSION 0.1.0 LANGUAGES CXX)

option(FDMSTAR_NATIVE "Build for this CPU only; otherwise kernels are chosen at run time" ON)
option(FDMSTAR_TESTS "Build the tests" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_BUILD_RPATH_USE_ORIGIN ON)

include(cmake/dependencies.cmake)

set(tuning -fno-math-errno -ffp-contract=fast)
if(FDMSTAR_NATIVE)
  list(APPEND tuning -march=native)
endif()
add_compile_options(-Wall -Wextra ${tuning} "-ffile-prefix-map=${PROJECT_SOURCE_DIR}/=")
# The kernels keep arrays of vectors, whose size must be known when compiling.
add_compile_definitions(
  "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV|HWY_SSSE3)"
  $<$<BOOL:${FDMSTAR_NATIVE}>:HWY_COMPILE_ONLY_STATIC>)

string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
string(JOIN " " flags ${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${build_type}} ${tuning})
add_custom_target(build_info
  COMMAND ${CMAKE_COMMAND} "-DSOURCE_DIR=${PROJECT_SOURCE_DIR}" "-DVERSION=${PROJECT_VERSION}"
          "-DCOMPILER=${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}" "-DFLAGS=${flags}"
          "-DOUTPUT=${PROJECT_BINARY_DIR}/build_info.cpp"
          -P "${PROJECT_SOURCE_DIR}/cmake/build_info.cmake"
  BYPRODUCTS "${PROJECT_BINARY_DIR}/build_info.cpp"
  COMMENT "Describing the build" VERBATIM)

# The build tree has the layout of an installation: programs find each other from lib/.
file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS lib/*.cpp)
add_library(fdmstar SHARED ${library_sources} "${PROJECT_BINARY_DIR}/build_info.cpp")
add_dependencies(fdmstar build_info)
set_target_properties(fdmstar PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib")
target_include_directories(fdmstar PUBLIC lib)
target_compile_options(fdmstar PRIVATE -fno-semantic-interposition)
target_link_libraries(fdmstar
  PUBLIC fmt::fmt nlohmann_json::nlohmann_json
  PRIVATE Eigen3::Eigen OpenMP::OpenMP_CXX MPI::MPI_CXX external::hwy external::openblas
          external::cholmod external::metis external::dmumps external::HYPRE external::papi ${CMAKE_DL_LIBS})

# GCC 12 warns about its own AVX-512 header inside Eigen's eigensolver.
set_source_files_properties(lib/fdmstar/relax/separable_patches.cpp PROPERTIES
  COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)

add_subdirectory(experiments)

file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/share/fdmstar")
foreach(folder plotting results)
  file(CREATE_LINK "${PROJECT_SOURCE_DIR}/${folder}" "${PROJECT_BINARY_DIR}/share/fdmstar/${folder}"
       SYMBOLIC)
endforeach()

if(FDMSTAR_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
