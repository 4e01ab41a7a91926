#include "fdmstar/linalg/workspace.hpp"

#include <algorithm>
#include "fdmstar/linalg/vector_ops.hpp"

namespace fdmstar {

template <class T>
auto WorkspaceOf<T>::Loan::operator=(Loan&& other) noexcept -> Loan& {
  this->swap(other);
  pool_.swap(other.pool_);
  std::swap(handed_over_, other.handed_over_);
  return *this;
}

template <class T>
WorkspaceOf<T>::Loan::~Loan() {
  const std::shared_ptr<Pool> pool = pool_.lock();
  if (!pool) return;
  const std::scoped_lock lock(pool->mutex);
  if (!handed_over_) --pool->lent;
  if (std::ssize(pool->idle) < pool->most_lent) pool->idle.emplace_back().swap(*this);
}

template <class T>
void WorkspaceOf<T>::Loan::hand_over() {
  const std::shared_ptr<Pool> pool = pool_.lock();
  if (!pool || handed_over_) return;
  const std::scoped_lock lock(pool->mutex);
  handed_over_ = true;
  --pool->lent;
}

template <class T>
auto WorkspaceOf<T>::take(Index size) const -> Loan {
  Loan loan;
  loan.pool_ = pool_;
  const std::scoped_lock lock(pool_->mutex);
  pool_->most_lent = std::max(pool_->most_lent, ++pool_->lent);
  std::vector<VectorOf<T>>& idle = pool_->idle;
  idle.reserve(pool_->most_lent);  // so that a destructor never allocates
  // The one that came back last is the most likely to be in a cache.
  const auto found = std::find_if(idle.rbegin(), idle.rend(),
                                  [&](const VectorOf<T>& v) { return std::ssize(v) == size; });
  if (found != idle.rend()) {
    loan.swap(*found);
    idle.erase(std::prev(found.base()));
  }
  return loan;
}

template <class T>
auto WorkspaceOf<T>::zeros(Index size) const -> Loan {
  Loan loan = take(size);
  fill(loan, 0);
  loan.resize(size);
  return loan;
}

template <class T>
auto WorkspaceOf<T>::copy_of(std::span<const T> x) const -> Loan {
  Loan loan = take(std::ssize(x));
  static_cast<BufferOf<T>&>(loan).resize(x.size());
  copy(x, loan);
  return loan;
}

template <class T>
void WorkspaceOf<T>::clear() const {
  const std::scoped_lock lock(pool_->mutex);
  pool_->idle.clear();
}

template class WorkspaceOf<double>;
template class WorkspaceOf<float>;

}  // namespace fdmstar
