#pragma once

#include <memory>
#include <mutex>
#include "fdmstar/linalg/vector.hpp"

namespace fdmstar {

/// Lends vectors and takes them back, so that repeated solves allocate none. Copies share one pool.
template <class T>
class WorkspaceOf {
  struct Pool;

 public:
  /// A vector that returns to its pool when it is destroyed, on any thread, if the pool still
  /// exists.
  class Loan : public VectorOf<T> {
   public:
    Loan() = default;
    Loan(Loan&& other) noexcept { *this = std::move(other); }
    /// The two exchange their contents.
    Loan& operator=(Loan&& other) noexcept;
    ~Loan();

    /// Marks a result that a caller may keep. The pool does not grow to take all of those back.
    void hand_over();

   private:
    friend class WorkspaceOf;
    std::weak_ptr<Pool> pool_;
    bool handed_over_ = false;
  };

  Loan zeros(Index size) const;
  Loan copy_of(std::span<const T> x) const;

  /// Frees the vectors that are not lent.
  void clear() const;

 private:
  struct Pool {
    std::mutex mutex;
    std::vector<VectorOf<T>> idle;
    Index lent = 0;
    Index most_lent = 0;
  };

  /// It is empty if the pool has no vector of that size.
  Loan take(Index size) const;

  std::shared_ptr<Pool> pool_ = std::make_shared<Pool>();
};

/// That of doubles, with one of floats beside it.
class Workspace : public WorkspaceOf<double> {
 public:
  template <class T>
  const WorkspaceOf<T>& of() const {
    return std::get < is_single<T>
               ? 1
               : 0 > (std::tie(static_cast<const WorkspaceOf<double>&>(*this), singles_));
  }

  void clear() const {
    WorkspaceOf<double>::clear();
    singles_.clear();
  }

 private:
  WorkspaceOf<float> singles_;
};

}  // namespace fdmstar
