#pragma once

#include <optional>

#include "fdmstar/external/cholesky.hpp"
#include "fdmstar/stars/factors/star_factoriser.hpp"
#include "fdmstar/stars/patches/star_source.hpp"

namespace fdmstar {

/// Cholesky of any star matrix, by CHOLMOD with METIS's nested dissection.
class SparseFactoriser final : public StarFactoriser {
 public:
  explicit SparseFactoriser(StarSource source);

  const std::vector<StarMode>& modes() const override { return modes_; }
  const StarSolver& solver() const override { return solver_; }
  std::vector<double> data(const Star& star) const override { return source_.values(star); }
  void factorise(ConstSpan matrix, double* values) const override;
  double flops() const override { return analysis_ ? analysis_->flops() : 0; }
  double workspace_bytes() const override;

 private:
  StarSource source_;
  std::optional<CholeskyAnalysis> analysis_;  // none for an empty star
  std::vector<Supernode> supernodes_;
  std::vector<StarMode> modes_;
  StarSolver solver_;
};

}  // namespace fdmstar
