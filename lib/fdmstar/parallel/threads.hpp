#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <vector>

#include "fdmstar/base/types.hpp"

namespace fdmstar {

constexpr int max_threads = 1024;

/// Sets the number of threads of every loop below, and keeps libraries from starting more.
void set_thread_count(int threads);
int thread_count();

/// OpenMP's number of threads before fdmstar first changed it.
int program_thread_count();

/// Gives a program that calls the library its own OpenMP settings back.
class ThreadCountKeeper {
 public:
  /// Meanwhile it uses `threads`, if that is given.
  explicit ThreadCountKeeper(std::optional<int> threads = {});
  ThreadCountKeeper(const ThreadCountKeeper&) = delete;
  ~ThreadCountKeeper();

 private:
  int threads_;
  int dynamic_;
  int levels_;
};

/// Loops run on the calling thread alone while other processes crowd the CPUs; see Contention. That
/// is suspended while this lives, for loops that decide where memory lies.
class WholeTeam : Pinned {
 public:
  WholeTeam();
  ~WholeTeam();
};

/// While it lives, parallel_for calls `poll` between the calling thread's tasks, and ends with what
/// that throws. Whatever the loop was working on is then fit only to be destroyed.
class Interruptible : Pinned {
 public:
  explicit Interruptible(std::function<void()> poll);
  ~Interruptible();

  void poll();

 private:
  friend bool is_interrupted();

  std::function<void()> poll_;
  bool has_thrown_ = false;
  Interruptible* outer_;
};

/// Whether the calling thread's poll has thrown.
bool is_interrupted();

/// The calling thread's number inside a parallel loop.
int thread_number();

/// One copy of an object for each thread that asks for it inside a parallel loop. The thread makes
/// its own, so threads without work cost no memory.
template <class T>
class PerThread {
 public:
  explicit PerThread(T example = T()) : example_(std::move(example)), copies_(thread_count()) {}

  T& local() {
    std::optional<T>& copy = copies_[thread_number()];
    return copy ? *copy : copy.emplace(example_);
  }

 private:
  T example_;
  std::vector<std::optional<T>> copies_;
};

/// The threads that have work in a loop over this many tasks.
inline double busy_threads(double tasks) { return std::min<double>(thread_count(), tasks); }

/// Calls `body` once on each thread. It must not throw.
void on_each_thread(const std::function<void()>& body);

/// Calls body(i) for 0 <= i < count, handing out indices as threads come free. If calls throw,
/// the exception of the lowest index is thrown again after the loop.
void parallel_for(Index count, const std::function<void(Index)>& body);

/// Cuts [0, count) into one contiguous range per thread and calls body(begin, end) on each.
/// A thread gets at least `grain` indices. The body must not throw.
void parallel_ranges(Index count, Index grain, const std::function<void(Index, Index)>& body);

/// Calls body(i) for 0 <= i < count, as parallel_for does, where each call is too short to be
/// handed out alone. Threads take blocks of that length, and a single block needs no threads.
template <class Body>
void parallel_each(Index count, Index block, Body body) {
  const auto run_block = [&](Index b) {
    for (Index i = b * block; i < std::min(count, (b + 1) * block); ++i) body(i);
  };
  if (count <= block) return run_block(0);
  parallel_for(divide_up(count, block), run_block);
}

/// The largest of `least` and the values of term(i), in such blocks.
template <class Term>
double parallel_max(Index count, Index block, double least, Term term) {
  std::vector<double> largest(count / block + 1, least);
  parallel_each(std::ssize(largest), 1, [&](Index b) {
    double value = least;
    for (Index i = b * block; i < std::min(count, (b + 1) * block); ++i)
      value = std::max<double>(value, term(i));
    largest[b] = value;
  });
  return std::ranges::max(largest);
}

}  // namespace fdmstar
