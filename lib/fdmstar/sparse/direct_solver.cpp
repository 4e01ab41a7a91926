#include "fdmstar/sparse/direct_solver.hpp"

#include <dmumps_c.h>
#include <fmt/core.h>
#include <mpi.h>

#include <new>

#include "fdmstar/base/vector_ops.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/sparse/mpi_session.hpp"

namespace fdmstar {

/// Arrays are numbered from 1 in MUMPS's manual, and so in the accessors here.
struct DirectSolver::Instance : fdmstar::Pinned {
  enum Job { start = -1, end = -2, solve = 3, analyse_and_factorise = 4 };

  Instance() {
    start_mpi();
    mumps.comm_fortran = static_cast<MUMPS_INT>(MPI_Comm_c2f(MPI_COMM_SELF));
    mumps.par = 1;
    mumps.sym = 1;
    run(start);
    for (const int stream : {1, 2, 3}) control(stream) = -1;
    control(4) = 0;
    control(7) = 4;  // PORD: nested dissection, and the same on every run
  }

  ~Instance() {
    mumps.job = end;
    dmumps_c(&mumps);
  }

  MUMPS_INT& control(int i) { return mumps.icntl[i - 1]; }
  MUMPS_INT information(int i) const { return mumps.infog[i - 1]; }

  void run(Job job) {
    mumps.job = job;
    dmumps_c(&mumps);
    if (information(1) == -13) throw std::bad_alloc();
    if (information(1) < 0) {
      throw SolverError(
          fmt::format("MUMPS failed on the coarsest level: INFOG(1) = {}, INFOG(2) = {}",
                      information(1), information(2)));
    }
  }

  DMUMPS_STRUC_C mumps{};
  std::vector<MUMPS_INT> rows;
  std::vector<MUMPS_INT> cols;
  std::vector<double> values;
};

DirectSolver::DirectSolver(const SparseMatrix& matrix, Index free_size) : size_(matrix.rows()) {
  if (free_size == 0) return;
  instance_ = std::make_unique<Instance>();
  Instance& in = *instance_;
  for (MUMPS_INT row = 0; row < free_size; ++row) {
    for (Index k = matrix.pattern.offsets[row]; k < matrix.pattern.offsets[row + 1]; ++k) {
      if (matrix.pattern.indices[k] > row) break;
      in.rows.push_back(row + 1);
      in.cols.push_back(matrix.pattern.indices[k] + 1);
      in.values.push_back(matrix.values[k]);
    }
  }
  // PORD ends the process on a graph with no separator, so small matrices get minimum degree.
  constexpr Index smallest_to_dissect = 5000;
  if (free_size < smallest_to_dissect) in.control(7) = 0;
  in.mumps.n = static_cast<MUMPS_INT>(free_size);
  in.mumps.nnz = std::ssize(in.values);
  in.mumps.irn = in.rows.data();
  in.mumps.jcn = in.cols.data();
  in.mumps.a = in.values.data();
  in.run(Instance::analyse_and_factorise);
  if (in.information(12) > 0) throw SolverError("the coarsest matrix is not positive definite");
}

DirectSolver::~DirectSolver() = default;

void DirectSolver::apply(ConstSpan x, Span y) const {
  copy(x, y);
  if (!instance_) return;
  instance_->mumps.rhs = y.data();
  instance_->run(Instance::solve);
}

Work DirectSolver::work() const {
  if (!instance_) return {};
  const Index reported = instance_->information(29);  // negative for millions
  return vector_work(reported < 0 ? -reported * 1000000 : reported, 4, 2);
}

}  // namespace fdmstar
