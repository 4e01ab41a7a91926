#pragma once

#include <memory>
#include <mutex>

#include "bindings.hpp"
#include "fdmstar/measure/stopwatch.hpp"

/// Between the interpreter, which holds the GIL, and the library, which runs without it.
namespace fdmstar::python {

/// An object that the library may copy and drop without the GIL.
inline std::shared_ptr<const py::object> shared_with_library(py::object object) {
  return {new py::object(std::move(object)), [](const py::object* held) {
            const py::gil_scoped_acquire gil;
            delete held;
          }};
}

/// Runs Python's signal handlers now and then, and throws what they raise. Call it without the GIL.
class SignalPoll {
 public:
  void operator()() {
    // Taking the GIL from a busy thread costs up to 5 ms.
    constexpr double interval = 0.1;
    if (since_last_.seconds() < interval) return;
    const py::gil_scoped_acquire gil;
    since_last_ = {};
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  }

 private:
  Stopwatch since_last_;
};

/// Whoever works on a solver's parts holds this, and takes it without the GIL. A Python relaxation
/// gives it up while it runs, so that its own threads can use the level.
using PartsMutex = std::shared_ptr<std::recursive_mutex>;

/// Holds that mutex, and shows it to the relaxations that the calling thread sets up meanwhile.
class Working {
 public:
  explicit Working(PartsMutex mutex) : mutex_(std::move(mutex)), lock_(*mutex_) {}
  Working(const Working&) = delete;
  ~Working() { innermost = outer_; }

  /// Null if the library was not called from Python.
  static PartsMutex current() { return innermost != nullptr ? innermost->mutex_ : nullptr; }

 private:
  static inline thread_local const Working* innermost = nullptr;

  PartsMutex mutex_;
  std::scoped_lock<std::recursive_mutex> lock_;
  const Working* outer_ = std::exchange(innermost, this);
};

}  // namespace fdmstar::python
