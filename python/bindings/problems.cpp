#include "arrays.hpp"
#include "fdmstar/api/settings.hpp"
#include "fdmstar/mesh/mesh.hpp"
#include "fdmstar/parallel/array_function.hpp"
#include "fdmstar/settings/data_options.hpp"
#include "interpreter.hpp"

namespace fdmstar::python {
namespace {

Array view_of(const PointArrays& points) {
  return {std::make_shared<PointArrays>(points), points.along(0), {3, points.size()}, true};
}

/// `call` takes the points and the normals, and returns the values of one component after another.
Function function_on_arrays(py::object call, int components, bool takes_normal,
                            const Point& stand_in) {
  if (components < 1 || components > 3) throw InputError("a function has 1 to 3 components");
  const auto evaluate = [shared = shared_with_library(std::move(call))](
                            const PointArrays& x, const PointArrays& normals, Span values) {
    const py::gil_scoped_acquire gil;
    const Borrowed<double> found((*shared)(view_of(x), view_of(normals)));
    std::ranges::copy(found.values(std::ssize(values)), values.begin());
  };
  return ArrayFunction::wrap({evaluate, components, takes_normal, stand_in});
}

Function parse_function(const std::string& text, const std::string& option, int components,
                        bool has_normal, const Mesh& mesh) {
  const ExpressionRules rules{option, components, has_normal, axes_of(mesh)};
  Function parsed;
  with_library_words([&] {
    if (option == "coefficient" && components == 1) {
      parsed = parse_conductivity(text, mesh.dim(), rules);
    } else {
      parsed = option == "dirichlet" ? parse_dirichlet(text, rules) : parse_expression(text, rules);
    }
  });
  return parsed;
}

}  // namespace

void bind_problems(py::module_& module) {
  py::class_<Function>(module, "Function")
      .def_static("constant", [](const Point& value) { return Function(value); })
      .def_static("parse", parse_function)
      .def_static("on_arrays", function_on_arrays)
      .def_static("tensor", &Function::tensor)
      .def("with_free", &Function::with_free);
  py::class_<OnGroup>(module, "OnGroup").def(py::init<std::string, Function>());
  py::class_<RobinCondition>(module, "RobinCondition")
      .def(py::init<std::string, Function, Function>());
  using Pieces = std::map<std::string, std::vector<OnGroup>>;
  py::class_<Problem>(module, "Problem")
      .def(py::init([](const std::shared_ptr<Mesh>& mesh, const std::string& equation, int degree,
                       Pieces data, const std::optional<Function>& exact,
                       const std::vector<RobinCondition>& robin, const std::string& periodic,
                       bool plane_stress) {
        Problem problem{.mesh = mesh,
                        .equation = equation,
                        .degree = degree,
                        .dirichlet = data["dirichlet"],
                        .neumann = data["neumann"],
                        .exact = exact,
                        .robin = robin,
                        .periodic = periodic,
                        .plane_stress = plane_stress};
        problem.coefficient.pieces = data["coefficient"];
        problem.mu.pieces = data["mu"];
        problem.lambda.pieces = data["lambda"];
        problem.reaction.pieces = data["reaction"];
        problem.source.pieces = data["source"];
        problem.young.pieces = data["young"];
        problem.poisson_ratio.pieces = data["poisson_ratio"];
        return problem;
      }));
}

}  // namespace fdmstar::python
