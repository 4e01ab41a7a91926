#include "fdmstar/parallel/array_function.hpp"

#include <bit>
#include <cstring>
#include <deque>
#include <map>
#include <unordered_map>
#include <utility>

#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

/// A position and a normal, compared bit by bit.
using ArgumentBits = std::array<std::uint64_t, 6>;

ArgumentBits bits_of(const Point& x, const Point& normal) {
  return std::bit_cast<ArgumentBits>(std::array{x, normal});
}

struct ArgumentHash {
  std::size_t operator()(const ArgumentBits& bits) const {
    std::uint64_t hash = 0;
    for (const std::uint64_t word : bits) hash = std::rotl((hash ^ word) * 0x9e3779b97f4a7c15, 29);
    return hash;
  }
};

/// One call of an array function.
struct ArrayCall {
  ArrayCall(const ArrayFunction& function, Index size)
      : x(size), normals(function.takes_normal ? size : 0), values(function.components * size) {}

  ArgumentBits argument(Index k) const {
    return bits_of(x[k], normals.size() > 0 ? normals[k] : Point{});
  }
  Point value(Index k, int components) const {
    Point found{};
    for (int c = 0; c < components; ++c) found[c] = values[c * x.size() + k];
    return found;
  }

  PointArrays x, normals;
  Buffer values;
};

struct PlaceInCall {
  const ArrayCall* call = nullptr;
  Index index = 0;
};

/// What one thread has asked of one function in this run.
struct Track {
  const ArrayFunction* function;
  /// Where the next point is expected, since a task asks for its points in the same order each
  /// time.
  PlaceInCall next = {};
  bool continues = false;
  std::deque<Point> missed = {}, missed_normals = {};
  /// Those of `missed` that do not follow another.
  std::vector<Index> starts = {};
};

struct alignas(64) Seat {
  Rehearsal* run;
  std::vector<Track> tracks = {};
};

thread_local Seat* own_seat = nullptr;

}  // namespace

class Rehearsal : Pinned {
 public:
  Rehearsal() : seats_(thread_count(), Seat{this}) {}

  Seat& seat(int thread) { return seats_[thread]; }

  Point value(Seat& seat, const ArrayFunction& function, const Point& x,
              const Point& normal) const {
    auto track = std::ranges::find(seat.tracks, &function, &Track::function);
    if (track == seat.tracks.end()) track = seat.tracks.insert(track, {&function});
    const ArgumentBits argument = bits_of(x, function.takes_normal ? normal : Point{});
    auto& [call, index] = track->next;
    if (call == nullptr || index == call->x.size() || call->argument(index) != argument)
      track->next = find(function, argument);
    if (call != nullptr) {
      track->continues = false;
      return call->value(index++, function.components);
    }
    if (!std::exchange(track->continues, true)) track->starts.push_back(std::ssize(track->missed));
    track->missed.push_back(x);
    if (function.takes_normal) track->missed_normals.push_back(normal);
    return function.stand_in;
  }

  /// Returns whether there were any.
  bool evaluate_missed_points() {
    std::map<const ArrayFunction*, std::vector<Track>> by_function;
    for (Seat& seat : seats_) {
      for (Track& track : std::exchange(seat.tracks, {})) {
        if (!track.missed.empty()) by_function[track.function].push_back(std::move(track));
      }
    }
    for (auto& [function, tracks] : by_function) evaluate(*function, std::move(tracks));
    return !by_function.empty();
  }

 private:
  PlaceInCall find(const ArrayFunction& function, const ArgumentBits& argument) const {
    const auto places = known_.find(&function);
    if (places == known_.end()) return {};
    const auto found = places->second.find(argument);
    return found == places->second.end() ? PlaceInCall{} : found->second;
  }

  void evaluate(const ArrayFunction& function, std::vector<Track> tracks) {
    constexpr Index most_to_index = 100'000;
    Index size = 0;
    for (const Track& track : tracks) size += std::ssize(track.missed);
    // Of a large first call, only the starts can be looked up. What that misses goes into the next.
    const bool indexes_all = size <= most_to_index || known_.contains(&function);
    auto& places = known_[&function];
    ArrayCall& call = calls_.emplace_back(function, size);
    Index next = 0;
    for (const Track& track : tracks) {
      const Index first = next;
      for (const Point& x : track.missed) call.x.set(next++, x);
      for (Index k = first; const Point& normal : track.missed_normals)
        call.normals.set(k++, normal);
      for (const Index k : track.starts)
        places.try_emplace(call.argument(first + k), PlaceInCall{&call, first + k});
    }
    tracks.clear();
    for (Index k = 0; indexes_all && k < size; ++k)
      places.try_emplace(call.argument(k), PlaceInCall{&call, k});
    function.evaluate(call.x, call.normals, call.values);
  }

  std::vector<Seat> seats_;
  std::deque<ArrayCall> calls_;
  std::map<const ArrayFunction*, std::unordered_map<ArgumentBits, PlaceInCall, ArgumentHash>>
      known_;
};

Function ArrayFunction::wrap(ArrayFunction function) {
  const auto shared = std::make_shared<const ArrayFunction>(std::move(function));
  Function wrapped = [shared](const Point& x, const Point& normal) {
    if (own_seat != nullptr) return own_seat->run->value(*own_seat, *shared, x, normal);
    ArrayCall call(*shared, 1);
    call.x.set(0, x);
    if (shared->takes_normal) call.normals.set(0, normal);
    shared->evaluate(call.x, call.normals, call.values);
    return call.value(0, shared->components);
  };
  wrapped.on_arrays_ = shared;
  return wrapped;
}

void with_array_calls(const std::function<void()>& work) {
  if (own_seat != nullptr) return work();  // an outer run repeats it
  Rehearsal run;
  std::exception_ptr error;
  do {
    error = nullptr;
    own_seat = &run.seat(0);
    try {
      work();
    } catch (...) {
      error = std::current_exception();  // it may come from a stand-in
    }
    own_seat = nullptr;
    if (error && is_interrupted()) break;
  } while (run.evaluate_missed_points());
  if (error) std::rethrow_exception(error);
}

Rehearsal* rehearsal::current() { return own_seat != nullptr ? own_seat->run : nullptr; }

void rehearsal::join(Rehearsal* run, int thread) {
  own_seat = run != nullptr ? &run->seat(thread) : nullptr;
}

void rehearsal::begin_task() {
  if (own_seat == nullptr) return;
  for (Track& track : own_seat->tracks) {
    track.next = {};
    track.continues = false;
  }
}

}  // namespace fdmstar
