#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "fdmstar/linalg/pattern.hpp"
#include "fdmstar/parallel/memory_budget.hpp"
#include "fdmstar/stars/star_classes.hpp"

namespace fdmstar {

/// W (sum of R_j' (L_j L_j')^-1 R_j) W on the interface unknowns, in single precision. L_j is the
/// factor without fill of star j's Schur complement, and W is the number of stars that hold an
/// unknown to the power -1/2.
///
/// A vertex's hat function lives on exactly its star. So a Q1 correction comes almost free: one dot
/// product with each star's residual, and one multiple added to its solution.
class IncompleteStars {
 public:
  IncompleteStars(const Surrogate& surrogate, MemoryBudget& budget,
                  const MergedVertices& left_out = {});

  /// Adds P C P' from now on, with P the interface part of the prolongation from `q1`.
  void set_coarse_level(const Space& q1, std::shared_ptr<const LinearOperator> solver);

  /// Replaces the free shared entries of x.
  void apply(Span x) const;

  Work work() const;
  const LinearOperator* coarse_solver() const { return coarse_solver_.get(); }
  double factor_bytes() const { return static_cast<double>(factors_.size() * sizeof(float)); }
  double factor_flops() const { return factor_flops_; }

 private:
  template <class T>
  using Array = std::vector<T, UninitialisedAllocator<T>>;

  struct StarShape {
    SparsePattern lower;
    /// The hat function's coefficients over W.
    std::vector<float> hat;
  };

  /// One star in each lane. Rounds that follow each other may share their factors.
  struct Round {
    int shape;
    int stars;  // the other lanes are spare
    Index first_factor;
    Index first_copy;
  };

  /// A star's component and vertex. The cell is negative in a spare lane.
  struct Vertex {
    std::int32_t cell = -1;
    std::int32_t corner = 0;
    int component = 0;
  };

  /// One thread's stars, and its sum for the unknowns from `first_unknown` on.
  struct Part {
    Index first_round;
    Index end_round;
    Index first_unknown = 0;
    mutable Array<float> sum = {};
  };
  class Builder;

  void gather_round(const Part& part, Index round) const;
  void solve_round(Index round) const;
  void solve_stars() const;
  void sum_parts(double scale, Span x) const;
  void solve_coarse() const;

  const Space* space_;
  Index shared_;  // free shared unknowns
  double unit_;   // of the matrices, which keeps their factors in range
  std::vector<StarShape> shapes_;
  std::vector<Round> rounds_;
  std::vector<Part> parts_;
  std::vector<Vertex> vertices_;  // by round and lane
  Array<float> factors_;
  Array<std::uint32_t> indices_;  // from the part's first unknown
  Array<float> weights_;
  double factor_flops_ = 0;
  double solve_flops_ = 0;

  std::shared_ptr<const LinearOperator> coarse_solver_;
  std::vector<std::int32_t> coarse_indices_;  // by round and lane; negative for none

  mutable Array<float> residual_;
  /// Each star's own copy of its unknowns, by round, unknown and lane.
  mutable Array<float> copies_;
  mutable Array<float> moments_;

  mutable Vector coarse_b_;
  mutable Vector coarse_x_;
};

}  // namespace fdmstar
