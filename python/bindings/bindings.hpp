#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

/// The module fdmstar._core. It is private to the package, which checks and converts the arguments.
namespace fdmstar::python {

namespace py = pybind11;

/// A message of the library's, with Python's names for the settings.
py::str message_of(std::string_view text);

void bind_arrays(py::module_& module);
void bind_meshes(py::module_& module);
void bind_problems(py::module_& module);
void bind_levels(py::module_& module);
void bind_solvers(py::module_& module);
void bind_comparisons(py::module_& module);

}  // namespace fdmstar::python
