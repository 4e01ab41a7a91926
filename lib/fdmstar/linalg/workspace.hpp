#pragma once

#include <memory>
#include <mutex>
#include "fdmstar/linalg/vector.hpp"

namespace fdmstar {

/// Lends vectors and takes them back, so that repeated solves allocate none. Copies share one pool.
class Workspace {
  struct Pool;

 public:
  /// A vector that returns to its pool when it is destroyed, on any thread, if the pool still
  /// exists.
  class Loan : public Vector {
   public:
    Loan() = default;
    Loan(Loan&& other) noexcept { *this = std::move(other); }
    /// The two exchange their contents.
    Loan& operator=(Loan&& other) noexcept;
    ~Loan();

    /// Marks a result that a caller may keep. The pool does not grow to take all of those back.
    void hand_over();

   private:
    friend class Workspace;
    std::weak_ptr<Pool> pool_;
    bool handed_over_ = false;
  };

  Loan zeros(Index size) const;
  Loan copy_of(ConstSpan x) const;

  /// Frees the vectors that are not lent.
  void clear() const;

 private:
  struct Pool {
    std::mutex mutex;
    std::vector<Vector> idle;
    Index lent = 0;
    Index most_lent = 0;
  };

  /// It is empty if the pool has no vector of that size.
  Loan take(Index size) const;

  std::shared_ptr<Pool> pool_ = std::make_shared<Pool>();
};

}  // namespace fdmstar
