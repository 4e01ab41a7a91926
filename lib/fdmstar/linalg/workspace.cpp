#include "fdmstar/linalg/workspace.hpp"

#include <algorithm>
#include "fdmstar/linalg/vector_ops.hpp"

namespace fdmstar {

Workspace::Loan& Workspace::Loan::operator=(Loan&& other) noexcept {
  swap(other);
  pool_.swap(other.pool_);
  std::swap(handed_over_, other.handed_over_);
  return *this;
}

Workspace::Loan::~Loan() {
  const std::shared_ptr<Pool> pool = pool_.lock();
  if (!pool) return;
  const std::scoped_lock lock(pool->mutex);
  if (!handed_over_) --pool->lent;
  if (std::ssize(pool->idle) < pool->most_lent) pool->idle.emplace_back().swap(*this);
}

void Workspace::Loan::hand_over() {
  const std::shared_ptr<Pool> pool = pool_.lock();
  if (!pool || handed_over_) return;
  const std::scoped_lock lock(pool->mutex);
  handed_over_ = true;
  --pool->lent;
}

Workspace::Loan Workspace::take(Index size) const {
  Loan loan;
  loan.pool_ = pool_;
  const std::scoped_lock lock(pool_->mutex);
  pool_->most_lent = std::max(pool_->most_lent, ++pool_->lent);
  std::vector<Vector>& idle = pool_->idle;
  idle.reserve(pool_->most_lent);  // so that a destructor never allocates
  // The one that came back last is the most likely to be in a cache.
  const auto found = std::find_if(idle.rbegin(), idle.rend(),
                                  [&](const Vector& v) { return std::ssize(v) == size; });
  if (found != idle.rend()) {
    loan.swap(*found);
    idle.erase(std::prev(found.base()));
  }
  return loan;
}

Workspace::Loan Workspace::zeros(Index size) const {
  Loan loan = take(size);
  fill(loan, 0);
  loan.resize(size);
  return loan;
}

Workspace::Loan Workspace::copy_of(ConstSpan x) const {
  Loan loan = take(std::ssize(x));
  loan.Buffer::resize(x.size());
  copy(x, loan);
  return loan;
}

void Workspace::clear() const {
  const std::scoped_lock lock(pool_->mutex);
  pool_->idle.clear();
}

}  // namespace fdmstar
