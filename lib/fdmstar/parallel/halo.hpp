#pragma once

#include <algorithm>
#include "fdmstar/parallel/exchange.hpp"

namespace fdmstar {

/// A range of a vector's ghosts: room for unknowns that other processes own. It is zero but while
/// a method uses it. All processes make the calls together; on one process they do nothing.
class Halo {
 public:
  Halo() = default;
  /// Entry first + k is a ghost of `sources[k]`. The entries before `owned` are this process's.
  Halo(const Communicator& communicator, Index owned, Index first, std::span<const Remote> sources)
      : exchange_(exchange_library().make(communicator, owned, sources)),
        first_(first),
        size_(std::ssize(sources)) {}

  static const Halo& none() {
    static const Halo empty;
    return empty;
  }

  /// The same on every process.
  bool active() const { return exchange_ != nullptr; }

  /// Writes the ghosts of x somewhere else, and lets work go on meanwhile.
  template <class T>
  void begin_fetch(ConstSpanOf<T> x, T* ghosts) const {
    if (active()) exchange_->begin_fetch(x.data(), ghosts);
  }
  void end_fetch() const {
    if (active()) exchange_->end_fetch();
  }

  /// Fills the ghosts of x.
  void fetch(Span x) const { fetch_in<double>(x); }
  void fetch(SingleSpan x) const { fetch_in<float>(x); }

  /// Adds the ghosts of y to their owners' entries, and clears them.
  void collect(Span y) const { collect_in<double>(y); }
  void collect(SingleSpan y) const { collect_in<float>(y); }

 private:
  template <class T>
  void fetch_in(SpanOf<T> x) const {
    begin_fetch(x, x.data() + first_);
    end_fetch();
  }
  template <class T>
  void collect_in(SpanOf<T> y) const {
    if (!active()) return;
    exchange_->collect(y.data() + first_, y.data());
    std::fill_n(y.begin() + first_, size_, T{0});
  }

  std::unique_ptr<Exchange> exchange_;
  Index first_ = 0;
  Index size_ = 0;
};

}  // namespace fdmstar
