# A project of its own. It uses an installed fdmstar, or fetches one:
#   cmake -S examples -B out [-DCMAKE_PREFIX_PATH=PREFIX | -DFDMSTAR_URL=GIT_URL]
cmake_minimum_required(VERSION 3.21)
project(fdmstar_examples LANGUAGES CXX)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

if(FDMSTAR_URL)
  include(FetchContent)
  FetchContent_Declare(fdmstar GIT_REPOSITORY "${FDMSTAR_URL}" GIT_TAG main)
  FetchContent_MakeAvailable(fdmstar)
else()
  find_package(fdmstar 0.1 REQUIRED OPTIONAL_COMPONENTS petsc)
endif()

foreach(example heat own_krylov time_steps)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE fdmstar::fdmstar)
endforeach()

foreach(plugin surrogate_jacobi star_gauss_seidel)
  add_library(${plugin} MODULE ${plugin}.cpp)
  target_link_libraries(${plugin} PRIVATE fdmstar::fdmstar)
endforeach()

if(TARGET fdmstar::petsc)
  add_executable(with_petsc with_petsc.cpp)
  target_link_libraries(with_petsc PRIVATE fdmstar::petsc)
endif()
