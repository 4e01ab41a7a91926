#include "bindings.hpp"
#include "fdmstar/harness/build_info.hpp"
#include "fdmstar/parallel/memory_budget.hpp"
#include "fdmstar/relaxation.hpp"

PYBIND11_MODULE(_core, module) {  // NOLINT
  namespace python = fdmstar::python;
  module.attr("version") = fdmstar::build_version();
  // NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 fixes the signature
  pybind11::register_exception_translator([](std::exception_ptr thrown) {
    const auto raise = [](const char* name, const std::exception& error) {
      const std::string_view text = error.what();
      const auto message = pybind11::reinterpret_steal<pybind11::object>(
          PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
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
