#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "fdmstar/base/types.hpp"

namespace fdmstar {

/// The MPI processes that work on one problem. All of them must make the calls that communicate,
/// in the same order and from the first thread. A team of one makes no call to MPI.
class Team {
 public:
  /// This process alone.
  Team() = default;
  /// Duplicates a communicator, which is given by its Fortran handle.
  explicit Team(int communicator);

  /// The team that reductions and new spaces refer to: that of the innermost Scope.
  static const Team& current();

  class Scope {
   public:
    explicit Scope(const Team& team);
    Scope(const Scope&) = delete;
    ~Scope();

   private:
    const Team* outer_;
  };

  int rank() const { return rank_; }
  int size() const { return size_; }
  bool alone() const { return size_ == 1; }
  /// How many of the processes are on this one's host.
  int on_host() const { return on_host_; }
  /// A Fortran handle, for libraries. This starts MPI if need be.
  int communicator() const;

  /// The team of the first `count` processes; nothing on the others.
  std::optional<Team> first(int count) const;

  double sum(double value) const;
  double max(double value) const;
  void wait_for_all() const { max(0); }
  /// Gives every process the text of the first.
  void broadcast(std::string& text) const;

  /// Where each process's `count` entries start when they are put in a row, and the total.
  std::vector<int> offsets(Index count) const;
  /// Between the processes' parts and that row, which only the first has.
  void gather(const double* part, const std::vector<int>& offsets, double* row) const;
  void scatter(const double* row, const std::vector<int>& offsets, double* part) const;

  /// Whether an exception is passing that the other processes may not have. A destructor must then
  /// not wait for them.
  bool unwinding() const;

 private:
  std::shared_ptr<const int> communicator_;
  int rank_ = 0;
  int size_ = 1;
  int on_host_ = 1;
};

/// What this process has communicated so far, apart from MUMPS and hypre.
struct Traffic {
  double messages = 0;
  double bytes = 0;
  double reductions = 0;
};
Traffic& traffic();

}  // namespace fdmstar
