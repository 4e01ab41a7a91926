#pragma once

#include <string>

#include "fdmstar/parallel/communicator.hpp"

/// The start and the end of MPI in a program.
namespace fdmstar {

/// Starts MPI, which MUMPS and hypre need, unless it runs already. If it starts here it ends at
/// exit. It takes about 0.1 s, so call it before anything that is timed.
void start_mpi();

/// All the processes that mpirun or srun started. Only if they are several does this start MPI.
/// Throws InputError if the launcher belongs to another MPI library.
const Communicator& launched_processes();

/// Every launched process calls this last, with its exit status and any error. One error is
/// printed, and all get one status. If the others do not follow a failed process within seconds,
/// they wait for it in vain, and it aborts the job.
int conclude_job(int status, const std::string& error);

/// The name and version of the MPI library.
std::string mpi_library();

}  // namespace fdmstar
