#include "arrays.hpp"

#include "fdmstar/errors.hpp"
#include "fdmstar/interval/basis.hpp"
#include "fdmstar/solver/planning/plan.hpp"

namespace fdmstar::python {
namespace {

Array array_of(const Matrix& matrix) {
  std::vector<double> entries;
  for (int k = 0; k < matrix.rows() * matrix.cols(); ++k)
    entries.push_back(matrix(k / matrix.cols(), k % matrix.cols()));
  return Array::owning(std::move(entries), {matrix.rows(), matrix.cols()});
}

const Basis& checked_basis(BasisKind kind, int degree, int derivative) {
  if (degree < 1 || degree > max_degree)
    throw InputError("a basis has a degree from 1 to " + std::to_string(max_degree));
  if (derivative < 0 || derivative > max_degree)
    throw InputError("a derivative has an order from 0 to " + std::to_string(max_degree));
  return Basis::get(kind, degree);
}

}  // namespace

Array Array::of_points(std::vector<Point> points) {
  const auto holder = std::make_shared<std::vector<Point>>(std::move(points));
  return {holder, reinterpret_cast<const double*>(holder->data()), {std::ssize(*holder), 3}, false};
}

std::array<Array, 3> compressed_rows(SparseMatrix matrix, Index rows) {
  matrix.pattern.offsets.resize(rows + 1);
  return {Array::owning(std::move(matrix.values)), Array::owning(std::move(matrix.pattern.indices)),
          Array::owning(std::move(matrix.pattern.offsets))};
}

void bind_arrays(py::module_& module) {
  py::class_<Array>(module, "Array", py::buffer_protocol()).def_buffer([](const Array& array) {
    std::vector<Index> strides(array.shape.size(), array.item_size);
    for (std::size_t a = strides.size() - 1; a > 0; --a)
      strides[a - 1] = strides[a] * array.shape[a];
    return py::buffer_info(const_cast<void*>(array.data), array.item_size, array.format,
                           std::ssize(strides), array.shape, strides, array.is_read_only);
  });
  py::enum_<BasisKind>(module, "BasisKind")
      .value("fdm", BasisKind::fdm)
      .value("lobatto", BasisKind::lobatto)
      .value("gauss", BasisKind::gauss)
      .value("hierarchical", BasisKind::hierarchical)
      .value("fdm_slopes", BasisKind::fdm_slopes);
  module.def("tabulate_basis",
             [](BasisKind kind, int degree, const py::buffer& points, int derivative) {
               return array_of(checked_basis(kind, degree, derivative)
                                   .tabulate(Borrowed<double>(points).values(), derivative));
             });
  module.def("integrate_basis", [](BasisKind kind, int degree, int derivative) {
    const Basis& basis = checked_basis(kind, degree, derivative);
    return array_of(basis.integrate(derivative, basis, derivative));
  });
}

}  // namespace fdmstar::python
