#pragma once

#include <memory>

#include "bindings.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/linalg/sparse_matrix.hpp"

/// Arrays cross by Python's buffer protocol, so the module works with every version of NumPy.
namespace fdmstar::python {

/// Memory that NumPy views without a copy. It keeps its owner alive.
struct Array {
  template <class T>
  Array(std::shared_ptr<const void> holder, const T* first, std::vector<Index> extents,
        bool read_only)
      : owner(std::move(holder)),
        data(first),
        format(py::format_descriptor<T>::format()),
        item_size(sizeof(T)),
        shape(std::move(extents)),
        is_read_only(read_only) {}

  /// Takes a vector over. By default it has one axis.
  template <class Container>
  static Array owning(Container values, std::vector<Index> shape = {}) {
    const auto holder = std::make_shared<Container>(std::move(values));
    if (shape.empty()) shape = {std::ssize(*holder)};
    return {holder, holder->data(), std::move(shape), false};
  }
  /// One row per point.
  static Array of_points(std::vector<Point> points);

  std::shared_ptr<const void> owner;
  const void* data;
  std::string format;
  Index item_size;
  std::vector<Index> shape;
  bool is_read_only;
};

/// The values, the columns and the starts of the first `rows` rows.
std::array<Array, 3> compressed_rows(SparseMatrix matrix, Index rows);

/// A contiguous array of Python's, which cannot be freed or resized while this lives. Make and
/// destroy it with the GIL.
template <class T>
class Borrowed {
 public:
  explicit Borrowed(const py::buffer& array) : view_(array.request()) {
    const std::string_view formats = std::is_floating_point_v<T> ? "d" : "ilq";
    const bool has_type = view_.itemsize == sizeof(T) && view_.format.size() == 1 &&
                          formats.find(view_.format[0]) != std::string_view::npos;
    if (!has_type || PyBuffer_IsContiguous(view_.view(), 'C') == 0)
      throw py::type_error("the array is not contiguous, or has another type");
  }

  std::span<const T> values() const {
    return {static_cast<const T*>(view_.ptr), static_cast<std::size_t>(view_.size)};
  }
  /// Throws InputError for another length.
  std::span<const T> values(Index size) const {
    if (view_.size == size) return values();
    throw InputError("the vector has " + std::to_string(view_.size) + " entries, but " +
                     std::to_string(size) + " are needed");
  }

 private:
  py::buffer_info view_;
};

}  // namespace fdmstar::python
