# The compiled module of the Python package. pip builds it through pyproject.toml.
file(GLOB binding_sources CONFIGURE_DEPENDS bindings/*.cpp)
Python_add_library(fdmstar_python MODULE WITH_SOABI ${binding_sources})
fdmstar_unite_folders(fdmstar_python)
target_link_libraries(fdmstar_python PRIVATE fdmstar_ranking pybind11::headers)
# Nothing here is hot, and pybind11 is slow to optimise.
target_compile_options(fdmstar_python PRIVATE -O1)
set_target_properties(fdmstar_python PROPERTIES OUTPUT_NAME _core CXX_VISIBILITY_PRESET hidden
  INSTALL_RPATH "$ORIGIN/../../lib" LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/python/fdmstar")

if(SKBUILD)
  # A wheel holds no links, so the library has one name there.
  set_target_properties(fdmstar_python PROPERTIES INSTALL_RPATH "$ORIGIN")
  set_property(TARGET fdmstar PROPERTY VERSION)
  install(TARGETS fdmstar_python LIBRARY DESTINATION fdmstar)
  install(TARGETS fdmstar LIBRARY DESTINATION fdmstar NAMELINK_SKIP)
  install(DIRECTORY ../results/paper ../results/reference DESTINATION fdmstar/results
          FILES_MATCHING PATTERN "*.csv" PATTERN "*.json" PATTERN cases EXCLUDE PATTERN figures EXCLUDE
          PATTERN tables EXCLUDE)
  return()
endif()

# With these links, build/python is a folder for PYTHONPATH.
file(GLOB package_files CONFIGURE_DEPENDS fdmstar/*.py fdmstar/*.pyi)
file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/python/fdmstar")
foreach(path IN LISTS package_files ITEMS fdmstar/plotting fdmstar/py.typed)
  cmake_path(ABSOLUTE_PATH path)
  cmake_path(GET path FILENAME name)
  file(CREATE_LINK "${path}" "${PROJECT_BINARY_DIR}/python/fdmstar/${name}" SYMBOLIC)
endforeach()

# The C++ side of benchmarks/overhead.py.
add_executable(fdmstar_python_twin EXCLUDE_FROM_ALL benchmarks/twin.cpp)
target_link_libraries(fdmstar_python_twin PRIVATE fdmstar)
set_target_properties(fdmstar_python_twin PROPERTIES
  OUTPUT_NAME python-twin RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
