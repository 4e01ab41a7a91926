# All that `make reproduce` and `make test` need, from conda-forge. Make creates this environment by
# itself where it cannot install Debian's packages; see docs/building.md.
name: fdmstar
channels:
  - conda-forge
  - nodefaults
dependencies:
  # The build. Without the lower bounds, the solver may pick builds from 2016.
  - gxx>=12,<16
  - binutils
  - cmake>=3.21
  - ninja
  - pkg-config
  - benchmark
  - cli11
  - eigen
  - fmt
  - hypre
  - libhwloc
  - libhwy
  - metis
  - mpich
  - mumps-mpi
  - muparser
  - nlohmann_json
  - openblas>=0.3.25
  - suitesparse
  # Optional libraries
  - libnetcdf
  - papi
  - petsc>=3.22=real*
  # Figures and reports
  - python>=3.11
  - matplotlib-base
  - pillow
  # The Python package
  - meshio
  - pybind11
  - scipy
  # Tests
  - gmock
  - gmsh
  - gtest
  - pandas
  - pytest
  - rapidcheck
  - vtk-base
