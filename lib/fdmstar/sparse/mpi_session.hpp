#pragma once

namespace fdmstar {

/// Starts MPI, which MUMPS needs, unless it runs already. If it starts here it ends at exit.
/// It takes about 0.1 s, so call it before anything that is timed.
void start_mpi();

}  // namespace fdmstar
