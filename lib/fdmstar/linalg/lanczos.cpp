#include "fdmstar/linalg/lanczos.hpp"

#include <cmath>
#include <vector>

#include <Eigen/Eigenvalues>
#include "fdmstar/errors.hpp"
#include "fdmstar/linalg/vector.hpp"

namespace fdmstar {

Spectrum ritz_values(ConstSpan alphas, ConstSpan betas) {
  const int n = static_cast<int>(alphas.size());
  Eigen::VectorXd diagonal(n);
  Eigen::VectorXd off_diagonal(n - 1);
  for (int k = 0; k < n; ++k) {
    diagonal[k] = 1 / alphas[k] + (k > 0 ? betas[k] / alphas[k - 1] : 0);
    if (k > 0) off_diagonal[k - 1] = std::sqrt(betas[k]) / alphas[k - 1];
  }
  // Eigen's test of convergence is for entries of about 1.
  const double unit = diagonal.cwiseAbs().maxCoeff();
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> eigen;
  eigen.computeFromTridiagonal(diagonal / unit, off_diagonal / unit, Eigen::EigenvaluesOnly);
  if (eigen.info() != Eigen::Success)
    throw SolverError("the eigenvalues of the Lanczos matrix did not converge");
  return {unit * eigen.eigenvalues()[0], unit * eigen.eigenvalues()[n - 1]};
}

Spectrum estimate_spectrum(const Communicator& communicator, const LinearOperator& a,
                           const LinearOperator& m, ConstSpan noise, int steps) {
  Vector x(noise.size());
  // A tiny problem runs out of directions; steps past that would only see rounding.
  return cg(communicator, a, m, noise, x, {1e-12, steps}).spectrum.value_or(Spectrum{1, 1});
}

}  // namespace fdmstar
