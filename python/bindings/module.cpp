#include "bindings.hpp"
#include "fdmstar/parallel/memory_budget.hpp"
#include "fdmstar/records/build_info.hpp"
#include "fdmstar/relaxation.hpp"
#include "fdmstar/settings/wording.hpp"

pybind11::str fdmstar::python::message_of(std::string_view text) {
  return pybind11::bytes(in_python_words(text)).attr("decode")("utf-8", "replace");
}

PYBIND11_MODULE(_core, module) {  // NOLINT
  namespace python = fdmstar::python;
  module.attr("version") = fdmstar::build_version();
  // NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 fixes the signature
  pybind11::register_exception_translator([](std::exception_ptr thrown) {
    const auto raise = [](const char* name, const std::exception& error) {
      const pybind11::str message = python::message_of(error.what());
      PyErr_SetObject(pybind11::module_::import("fdmstar.errors").attr(name).ptr(), message.ptr());
    };
    try {
      if (thrown) std::rethrow_exception(thrown);
    } catch (const fdmstar::InputError& error) {
      raise("InputError", error);
    } catch (const fdmstar::MemoryLimitError& error) {
      raise("MemoryLimitError", error);
    } catch (const fdmstar::SolverError& error) {
      raise("SolverError", error);
    }
  });
  python::bind_arrays(module);
  python::bind_meshes(module);
  python::bind_problems(module);
  python::bind_levels(module);
  python::bind_solvers(module);
  python::bind_comparisons(module);
}
