#include "fdmstar/linalg/lanczos.hpp"

#include <cmath>
#include <vector>

#include "fdmstar/base/aligned.hpp"
#include "fdmstar/errors.hpp"

// LAPACK: all eigenvalues of a symmetric tridiagonal matrix, ascending.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" void dsterf_(const int* n, double* diagonal, double* off_diagonal, int* info);

namespace fdmstar {

Spectrum ritz_values(ConstSpan alphas, ConstSpan betas) {
  const int n = static_cast<int>(alphas.size());
  std::vector<double> diagonal(n);
  std::vector<double> off_diagonal(n);
  for (int k = 0; k < n; ++k) {
    diagonal[k] = 1 / alphas[k] + (k > 0 ? betas[k] / alphas[k - 1] : 0);
    if (k > 0) off_diagonal[k - 1] = std::sqrt(betas[k]) / alphas[k - 1];
  }
  int info = 0;
  dsterf_(&n, diagonal.data(), off_diagonal.data(), &info);
  if (info != 0) throw SolverError("the eigenvalues of the Lanczos matrix did not converge");
  return {diagonal.front(), diagonal.back()};
}

Spectrum estimate_spectrum(const LinearOperator& a, const LinearOperator& m, ConstSpan noise,
                           int steps) {
  Vector x(noise.size());
  // A tiny problem runs out of directions; steps past that would only see rounding.
  return cg(a, m, noise, x, {1e-12, steps}).spectrum.value_or(Spectrum{1, 1});
}

}  // namespace fdmstar
