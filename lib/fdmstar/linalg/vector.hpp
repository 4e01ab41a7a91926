#pragma once

#include <iterator>
#include "fdmstar/base/aligned.hpp"

namespace fdmstar {

/// A vector whose entries are first written by the threads that own them in vector_ranges. The
/// operating system then puts each page in the NUMA node of the thread that uses it.
class Vector : public Buffer {
 public:
  Vector() = default;
  explicit Vector(size_type size, double value = 0) { resize(size, value); }
  Vector(std::initializer_list<double> values) : Buffer(values) {}
  template <std::contiguous_iterator Iterator>
  Vector(Iterator first, Iterator last) {
    assign_copy({first, last});
  }
  // NOLINTNEXTLINE(bugprone-copy-constructor-init,readability-redundant-member-init): threads copy
  Vector(const Vector& other) : Buffer() { assign_copy(other); }
  Vector(Vector&&) = default;
  Vector& operator=(const Vector&) = default;
  Vector& operator=(Vector&&) = default;
  ~Vector() = default;

  void resize(size_type size, double value = 0);

 private:
  void assign_copy(ConstSpan values);
};

}  // namespace fdmstar
