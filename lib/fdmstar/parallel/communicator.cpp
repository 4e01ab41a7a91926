#include "fdmstar/parallel/communicator.hpp"

#include <mpi.h>

#include <algorithm>
#include <exception>
#include <numeric>
#include <utility>

#include "fdmstar/errors.hpp"
#include "fdmstar/parallel/mpi_job.hpp"

namespace fdmstar {
namespace {

void release(const int* handle) {
  int finished = 0;
  MPI_Finalized(&finished);
  if (finished == 0 && std::uncaught_exceptions() == 0) {
    MPI_Comm communicator = MPI_Comm_f2c(*handle);
    MPI_Comm_free(&communicator);
  }
  delete handle;
}

double reduce_over(const Communicator& communicator, MPI_Op operation, double value) {
  if (communicator.alone()) return value;
  ++communicator.traffic().reductions;
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, operation,
                MPI_Comm_f2c(communicator.fortran_handle()));
  return value;
}

std::vector<int> counts_of(const std::vector<int>& offsets) {
  std::vector<int> counts(offsets.size() - 1);
  std::transform(offsets.begin() + 1, offsets.end(), offsets.begin(), counts.begin(), std::minus());
  return counts;
}

}  // namespace

Communicator::Communicator(int fortran_handle) {
  MPI_Comm own = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_Comm_f2c(fortran_handle), &own);
  handle_ = {new int(MPI_Comm_c2f(own)), release};
  MPI_Comm_rank(own, &rank_);
  MPI_Comm_size(own, &size_);
  MPI_Comm host = MPI_COMM_NULL;
  MPI_Comm_split_type(own, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
  MPI_Comm_size(host, &on_host_);
  MPI_Comm_free(&host);
}

int Communicator::fortran_handle() const {
  if (handle_) return *handle_;
  start_mpi();
  return MPI_Comm_c2f(MPI_COMM_SELF);
}

std::optional<Communicator> Communicator::first(int count) const {
  if (count >= size_) return *this;
  MPI_Comm part = MPI_COMM_NULL;
  MPI_Comm_split(MPI_Comm_f2c(fortran_handle()), rank_ < count ? 0 : MPI_UNDEFINED, rank_, &part);
  if (rank_ >= count) return {};
  Communicator communicator(MPI_Comm_c2f(part));
  MPI_Comm_free(&part);
  return communicator;
}

double Communicator::sum(double value) const { return reduce_over(*this, MPI_SUM, value); }

double Communicator::max(double value) const { return reduce_over(*this, MPI_MAX, value); }

void Communicator::broadcast(std::string& text) const {
  if (alone()) return;
  text.resize(static_cast<std::size_t>(sum(rank_ == 0 ? static_cast<double>(text.size()) : 0)));
  MPI_Bcast(text.data(), narrow(std::ssize(text)), MPI_CHAR, 0, MPI_Comm_f2c(fortran_handle()));
}

std::vector<int> Communicator::offsets(Index count) const {
  if (sum(static_cast<double>(count)) > INT32_MAX)
    throw InputError("an assembled matrix has more rows than MUMPS and hypre can number");
  std::vector<int> result(size_ + 1);
  result[rank_ + 1] = narrow(count);
  if (!alone())
    MPI_Allgather(MPI_IN_PLACE, 1, MPI_INT, &result[1], 1, MPI_INT, MPI_Comm_f2c(fortran_handle()));
  std::partial_sum(result.begin(), result.end(), result.begin());
  return result;
}

void Communicator::gather(const double* part, const std::vector<int>& offsets,
                          double* whole) const {
  const std::vector<int> counts = counts_of(offsets);
  if (alone()) {
    std::copy_n(part, counts[0], whole);
    return;
  }
  MPI_Gatherv(part, counts[rank_], MPI_DOUBLE, whole, counts.data(), offsets.data(), MPI_DOUBLE, 0,
              MPI_Comm_f2c(fortran_handle()));
}

void Communicator::scatter(const double* whole, const std::vector<int>& offsets,
                           double* part) const {
  const std::vector<int> counts = counts_of(offsets);
  if (alone()) {
    std::copy_n(whole, counts[0], part);
    return;
  }
  MPI_Scatterv(whole, counts.data(), offsets.data(), MPI_DOUBLE, part, counts[rank_], MPI_DOUBLE, 0,
               MPI_Comm_f2c(fortran_handle()));
}

bool Communicator::unwinding() const { return !alone() && std::uncaught_exceptions() > 0; }

}  // namespace fdmstar
