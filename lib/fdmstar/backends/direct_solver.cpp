#include "fdmstar/backends/direct_solver.hpp"

#include <dmumps_c.h>
#include <fmt/format.h>

#include <new>

#include "fdmstar/backends/blas.hpp"
#include "fdmstar/backends/serial_call.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/communicator.hpp"

namespace fdmstar {

/// Arrays are numbered from 1 in MUMPS's manual, and so in the accessors here.
struct DirectSolver::Instance : fdmstar::Pinned {
  enum Job { start = -1, end = -2, factorise = 2, solve = 3, analyse_and_factorise = 4 };

  explicit Instance(Communicator processes) : communicator(std::move(processes)) {
    mumps.comm_fortran = communicator.fortran_handle();
    mumps.par = 1;
    mumps.sym = 1;
    run(start);
    for (const int stream : {1, 2, 3}) control(stream) = -1;
    control(4) = 0;
    control(7) = 4;   // PORD: nested dissection, and the same on every run
    control(18) = 3;  // each process gives its own entries
  }

  ~Instance() {
    if (communicator.unwinding()) return;
    const SerialCall turn;
    mumps.job = end;
    dmumps_c(&mumps);
  }

  MUMPS_INT& control(int i) { return mumps.icntl[i - 1]; }
  MUMPS_INT information(int i) const { return mumps.infog[i - 1]; }

  bool lacks_workspace() const {
    const int error = information(1);
    return error == -8 || error == -9 || error == -17 || error == -20;
  }

  void run(Job job) {
    const SerialCall turn;
    const auto blas_turn = lock_blas();
    mumps.job = job;
    dmumps_c(&mumps);
    // Tasks move between processes, so the workspace of the analysis can prove too small.
    constexpr int largest_spare_percent = 1000;
    while (job == analyse_and_factorise && lacks_workspace() &&
           control(14) < largest_spare_percent) {
      control(14) = 2 * control(14) + 20;
      mumps.job = factorise;
      dmumps_c(&mumps);
    }
    if (information(1) == -13) throw std::bad_alloc();
    if (information(1) < 0) {
      throw SolverError(
          fmt::format("MUMPS failed on the coarsest level: INFOG(1) = {}, INFOG(2) = {}",
                      information(1), information(2)));
    }
  }

  Communicator communicator;
  std::vector<int> offsets;
  Vector whole;  // the right-hand side and the solution, on the first process
  DMUMPS_STRUC_C mumps{};
  std::vector<MUMPS_INT> rows;
  std::vector<MUMPS_INT> cols;
  std::vector<double> values;
};

DirectSolver::DirectSolver(const SparseMatrix& matrix, const Space& space) : size_(matrix.rows()) {
  const std::vector<int> offsets = space.communicator().offsets(space.owned_size());
  const int free_size = offsets.back();
  if (free_size == 0) return;
  instance_ = std::make_unique<Instance>(space.communicator());
  Instance& in = *instance_;
  in.offsets = offsets;
  if (in.communicator.rank() == 0) in.whole.resize(free_size);
  const std::vector<std::int32_t> numbers =
      space.global_numbers({}, offsets[in.communicator.rank()] + 1);
  for (Index row = 0; row < space.free_size(); ++row) {
    for (Index k = matrix.pattern.offsets[row]; k < matrix.pattern.offsets[row + 1]; ++k) {
      if (matrix.pattern.indices[k] > row) break;
      in.rows.push_back(numbers[row]);
      in.cols.push_back(numbers[matrix.pattern.indices[k]]);
      in.values.push_back(matrix.values[k]);
    }
  }
  // PORD ends the process on a graph with no separator, so small matrices get minimum degree.
  constexpr Index smallest_to_dissect = 5000;
  if (free_size < smallest_to_dissect) in.control(7) = 0;
  in.mumps.n = free_size;
  in.mumps.nnz_loc = std::ssize(in.values);
  in.mumps.irn_loc = in.rows.data();
  in.mumps.jcn_loc = in.cols.data();
  in.mumps.a_loc = in.values.data();
  in.run(Instance::analyse_and_factorise);
  if (in.information(12) > 0) throw SolverError("the coarsest matrix is not positive definite");
}

DirectSolver::~DirectSolver() = default;

void DirectSolver::apply(ConstSpan x, Span y) const {
  copy(x, y);
  if (!instance_) return;
  Instance& in = *instance_;
  in.communicator.gather(x.data(), in.offsets, in.whole.data());
  in.mumps.rhs = in.whole.data();
  in.run(Instance::solve);
  in.communicator.scatter(in.whole.data(), in.offsets, y.data());
}

Work DirectSolver::work() const {
  if (!instance_) return {};
  const Index reported = instance_->information(29);  // negative for millions
  const Index entries = reported < 0 ? -reported * 1000000 : reported;
  return vector_work(entries / instance_->communicator.size(), 4, 2);
}

}  // namespace fdmstar
