#include "fdmstar/sparse/blas.hpp"

#include "fdmstar/errors.hpp"

// Declared here because the cblas.h on the include path may be another library's.
extern "C" {
int openblas_get_parallel();
void openblas_set_num_threads(int threads);
char* openblas_get_config();
char* openblas_get_corename();
// Ends the idle workers, which otherwise spin for a while. Only the pthread build has it.
__attribute__((weak)) int blas_thread_shutdown_();  // NOLINT(readability-identifier-naming)
}

namespace fdmstar {

void confine_blas_to_caller(int threads) {
  constexpr int serial_build = 0;
  constexpr int pthread_build = 1;  // the OpenMP build is serial inside a parallel loop already
  if (openblas_get_parallel() == serial_build && threads > 1) {
    throw SolverError(
        "the serial build of OpenBLAS gives wrong results on several threads: install "
        "libopenblas0-pthread, or use --threads 1");
  }
  if (openblas_get_parallel() != pthread_build) return;
  static const bool confined = [] {
    openblas_set_num_threads(1);
    if (blas_thread_shutdown_ != nullptr) blas_thread_shutdown_();
    return true;
  }();
  static_cast<void>(confined);
}

std::string blas_configuration() { return openblas_get_config(); }

std::string blas_kernels() { return openblas_get_corename(); }

}  // namespace fdmstar
