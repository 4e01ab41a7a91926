# The installation, its CMake package and the .deb. The programs find each other from lib/, so the
# folders are fixed, and the whole tree can move.
include(CMakePackageConfigHelpers)

install(TARGETS fdmstar EXPORT fdmstar LIBRARY DESTINATION lib)
install(DIRECTORY include/fdmstar DESTINATION include)
install(EXPORT fdmstar NAMESPACE fdmstar:: FILE library.cmake DESTINATION lib/cmake/fdmstar)
install(FILES cmake/fdmstar-config.cmake DESTINATION lib/cmake/fdmstar)
if(TARGET fdmstar_petsc)
  install(TARGETS fdmstar_petsc EXPORT fdmstar_petsc LIBRARY DESTINATION lib)
  install(EXPORT fdmstar_petsc NAMESPACE fdmstar:: FILE petsc.cmake DESTINATION lib/cmake/fdmstar)
endif()
# Every release keeps the interfaces of those before it.
write_basic_package_version_file(fdmstar-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/fdmstar-config-version.cmake" DESTINATION lib/cmake/fdmstar)
install(FILES README.md CHANGELOG.md REPRODUCE.md CONTRIBUTING.md CITATION.cff DESTINATION share/doc/fdmstar)
install(FILES LICENSE DESTINATION share/doc/fdmstar RENAME copyright)
install(DIRECTORY docs examples DESTINATION share/doc/fdmstar)
install(FILES scripts/reproduce.slurm DESTINATION share/doc/fdmstar/examples)

if(FDMSTAR_COMMAND)
  install(DIRECTORY python/fdmstar DESTINATION share/fdmstar/python FILES_MATCHING PATTERN "*.py"
          PATTERN __pycache__ EXCLUDE PATTERN plotting EXCLUDE)
  install(DIRECTORY plotting DESTINATION share/fdmstar/python/fdmstar FILES_MATCHING PATTERN "*.py"
          PATTERN __pycache__ EXCLUDE)
  install(DIRECTORY results/paper results/reference DESTINATION share/fdmstar/results OPTIONAL)
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The fdmstar authors")
  set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Vertex-star relaxation for high-order finite elements")
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
      "A solver and benchmarking harness for Poisson and linear elasticity on\nquadrilaterals and hexahedra: the fdmstar command and its C++ library.")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION math)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # With the serial OpenBLAS, threads factorise in turn.
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS libnetcdf-dev)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libopenblas0-pthread, openmpi-bin, python3-matplotlib, python3-pil")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gmsh, libpetsc-real-dev, likwid, paraview")
  set(CPACK_STRIP_FILES ON)
  include(CPack)
endif()
