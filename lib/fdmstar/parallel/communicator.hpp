#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "fdmstar/base/types.hpp"

namespace fdmstar {

/// What one process has communicated, apart from the traffic of MUMPS and hypre.
struct Traffic {
  double messages = 0;
  double bytes = 0;
  double reductions = 0;
};

/// The MPI processes that work on one problem. All of them must make the calls that communicate,
/// in the same order and outside parallel loops. With one process, those make no call to MPI.
/// Copies refer to the same communicator.
class Communicator {
 public:
  /// This process alone.
  Communicator() = default;
  /// Duplicates an MPI communicator.
  explicit Communicator(int fortran_handle);

  int rank() const { return rank_; }
  int size() const { return size_; }
  bool alone() const { return size_ == 1; }
  /// How many of the processes are on this one's host.
  int on_host() const { return on_host_; }
  /// For libraries. This starts MPI if need be.
  int fortran_handle() const;

  /// The communicator of the first `count` processes; nothing on the others.
  std::optional<Communicator> first(int count) const;

  double sum(double value) const;
  double max(double value) const;
  double min(double value) const { return -max(-value); }
  void barrier() const { max(0); }
  /// Gives every process the text of the first.
  void broadcast(std::string& text) const;

  /// Where each process's `count` entries start when all are concatenated, and then the total.
  std::vector<int> offsets(Index count) const;
  /// Between the processes' parts and that concatenation, which only the first process has.
  void gather(const double* part, const std::vector<int>& offsets, double* whole) const;
  void scatter(const double* whole, const std::vector<int>& offsets, double* part) const;

  /// The totals so far on this communicator.
  Traffic& traffic() const { return *traffic_; }

  /// Whether an exception is passing that the other processes may not have. A destructor must then
  /// not wait for them.
  bool unwinding() const;

 private:
  std::shared_ptr<const int> handle_;
  std::shared_ptr<Traffic> traffic_ = std::make_shared<Traffic>();
  int rank_ = 0;
  int size_ = 1;
  int on_host_ = 1;
};

}  // namespace fdmstar
