#pragma once

#include <string>

namespace fdmstar {

/// Makes each BLAS call run on the thread that makes it. Throws SolverError if the OpenBLAS in
/// use cannot be called from that many threads at once.
void confine_blas_to_caller(int threads);

/// OpenBLAS's version and build, and the kernels that it chose.
std::string blas_configuration();
std::string blas_kernels();

}  // namespace fdmstar
