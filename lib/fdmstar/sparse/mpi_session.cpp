#include "fdmstar/sparse/mpi_session.hpp"

#include <mpi.h>

#include <cstdlib>

namespace fdmstar {

void start_mpi() {
  int started = 0;
  MPI_Initialized(&started);
  if (started != 0) return;
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr && std::getenv("PMIX_RANK") == nullptr) {
    // A lone process needs no daemon, no network and no scan for devices.
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
    setenv("HWLOC_COMPONENTS", "-gl,-opencl,-pci,-linuxio", 0);
  }
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  std::atexit([] {
    int finished = 0;
    MPI_Finalized(&finished);
    if (finished == 0) MPI_Finalize();
  });
}

}  // namespace fdmstar
