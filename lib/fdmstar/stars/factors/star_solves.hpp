#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "fdmstar/parallel/memory_budget.hpp"
#include "fdmstar/stars/factors/star_factoriser.hpp"
#include "fdmstar/stars/patches/patch_transfer.hpp"
#include "fdmstar/stars/patches/star_classes.hpp"

namespace fdmstar {

/// How to factorise stars.
struct StarMethod {
  /// Called once for each shape, with one star that has it.
  std::function<std::unique_ptr<StarFactoriser>(const Star&)> factoriser;
  /// A measured bound on what that allocates, for each coefficient of each of the star's cells.
  double analysis_bytes;
  /// Whether stars with equal surrogates may still have different matrices.
  bool compare_matrices = false;
  /// Whether to store the factors in single precision. It needs StarSolver::solve_single.
  bool single = false;
};

/// Whether a star's surrogate decides all its other matrices too.
inline bool surrogate_decides(const Discretisation& problem) {
  return problem.space.mesh().cartesian() && problem.form.cellwise() &&
         problem.form.anisotropy.diagonal() && !problem.form.robin;
}

/// The sum over all stars of R_j' A_j^-1 R_j. Equal stars share one factor, and are solved
/// together, one in each SIMD lane.
class StarSolves {
 public:
  StarSolves(const Surrogate& surrogate, const StarMethod& method, MemoryBudget& budget,
             const MergedVertices& left_out = {});

  /// Sets the entries of y that lie in some star. x and y may be the same vector.
  /// It computes in single precision only if the vectors and the factors both have that.
  template <class T = double>
  void apply(ConstSpanOf<T> x, SpanOf<T> y) const;

  const PatchTransfer& transfer() const { return transfer_; }
  template <class T = double>
  Work work() const {
    return work_ + transfer_.work();
  }
  double factor_bytes() const {
    return static_cast<double>(values_.size() * sizeof(double) + singles_.size() * sizeof(float));
  }
  std::optional<double> factor_flops() const { return factor_flops_; }
  std::string summary() const;

 private:
  /// Stars that go through one factor together.
  struct Group {
    int shape;
    Index first_value;
    PatchTransfer::Group stars;
  };
  using Factorisers = std::vector<std::unique_ptr<StarFactoriser>>;

  void factorise(const std::vector<StarClass>& classes, const Factorisers& shapes, bool single);
  void form_groups(const Space& space, const std::vector<StarClass>& classes,
                   const Factorisers& shapes);
  void form_tasks();
  /// With lanes of X.
  template <class X, class T>
  void solve_all(std::span<const T> x, std::span<T> y) const;

  std::vector<StarSolver> solvers_;     // by shape
  std::vector<Index> first_values_{0};  // by class
  Buffer values_;
  std::vector<float, UninitialisedAllocator<float>> singles_;  // in place of values_
  std::vector<Group> groups_;
  std::vector<Index> task_offsets_;  // ranges of groups that are worth handing to a thread
  PatchTransfer transfer_;
  Work work_;
  Index stars_ = 0;
  double factor_flops_ = 0;
};

}  // namespace fdmstar
