#pragma once

#include <functional>
#include <memory>

#include "fdmstar/base/aligned.hpp"
#include "fdmstar/problem.hpp"

/// Data whose every call is so costly that it must be made on many points at once, as Python's are.
namespace fdmstar {

/// Points by coordinate: all x, then all y, then all z. Copies share them.
class PointArrays {
 public:
  explicit PointArrays(Index size = 0)
      : size_(size), coordinates_(std::make_shared<Buffer>(3 * size)) {}

  Index size() const { return size_; }
  double* along(int axis) const { return coordinates_->data() + axis * size_; }
  Point operator[](Index k) const { return {along(0)[k], along(1)[k], along(2)[k]}; }
  void set(Index k, const Point& x) const {
    for (int a = 0; a < 3; ++a) along(a)[k] = x[a];
  }

 private:
  Index size_;
  std::shared_ptr<Buffer> coordinates_;
};

class ArrayFunction {
 public:
  /// Writes the values of one component after another. The normals are empty unless it takes them.
  using Evaluate =
      std::function<void(const PointArrays& x, const PointArrays& normals, Span values)>;

  /// The same as a Function. See with_array_calls for its calls on single points.
  static Function wrap(ArrayFunction function);
  /// Null for any other Function.
  static const ArrayFunction* behind(const Function& f) { return f.on_arrays_.get(); }

  Evaluate evaluate;
  int components = 1;
  bool takes_normal = false;
  /// A valid value, to go on with until the true one is known.
  Point stand_in = {};
};

/// Runs `work`, which must be repeatable. Array functions only note the points at which it asks for
/// them, and return their stand-ins. If there were any, each is called on all its points, and
/// `work` runs again with the true values. Anywhere else, an array function is called for each
/// point alone.
void with_array_calls(const std::function<void()>& work);

/// The same for work that returns its result.
template <class Work>
auto computed_with_array_calls(Work work) {
  std::optional<decltype(work())> result;
  with_array_calls([&] { result.emplace(work()); });
  return std::move(*result);
}

/// How parallel loops carry a run of with_array_calls over to their threads.
class Rehearsal;
namespace rehearsal {
/// That of the calling thread, or null.
Rehearsal* current();
/// Puts the calling thread in it under this number, or for null in none.
void join(Rehearsal* run, int thread);
/// The points that follow do not continue those before.
void begin_task();
}  // namespace rehearsal

}  // namespace fdmstar
