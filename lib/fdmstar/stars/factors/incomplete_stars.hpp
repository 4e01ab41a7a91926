#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "fdmstar/kernels/stars/incomplete.hpp"
#include "fdmstar/parallel/memory_budget.hpp"
#include "fdmstar/stars/patches/merged_vertices.hpp"

namespace fdmstar {

/// W (sum of R_j' F_j^-1 R_j) W on the interface unknowns, in single precision. F_j is the
/// incomplete factorisation of star j's Schur complement that kernels/stars/incomplete.hpp defines,
/// and W is the number of stars that hold an unknown to the power -1/2.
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
  void apply(SingleSpan x) const;

  template <class T>
  Work work() const {
    return own_work_ + vector_work<T>(shared_, 1, 2) +
           (coarse_solver_ ? coarse_solver_->work() : Work{});
  }
  const LinearOperator* coarse_solver() const { return coarse_solver_.get(); }
  double factor_bytes() const { return factor_bytes_; }
  double factor_flops() const { return factor_flops_; }

 private:
  struct StarShape {
    kernels::StarPattern pattern;
    /// The hat function's coefficients over W.
    std::vector<float> hat;
  };

  /// Stars of one shape, one in each lane. It shares the factor of the batch before it if their
  /// coefficients are equal.
  struct Batch {
    int shape;
    int stars;
    Index first_run;
    Index first_copy;
    const float* factor = nullptr;
  };

  /// A star's vertex, as an entity, and its component.
  struct Centre {
    std::int32_t vertex;
    std::int32_t component;
  };

  /// One thread's batches, their factors, and its sum for the unknowns from `first_unknown` on.
  struct Part {
    Index first_batch;
    Index end_batch;
    Index first_unknown = 0;
    BufferOf<float> factors = {};
    mutable BufferOf<float> sum = {};
  };
  class Builder;

  kernels::StarRuns runs_of(const Batch& batch) const {
    return {&offsets_[batch.first_run], &orientations_[batch.first_run], batch.stars};
  }
  /// Solves the coarse level too.
  void solve_stars(const float* residual) const;
  /// x = scale times the sum of the stars' solutions.
  template <class T>
  void sum_stars(double scale, std::span<T> x) const;

  const Space* space_;
  Index shared_;  // free shared unknowns
  Index lanes_;
  double unit_;  // of the matrices, which keeps their factors in range
  kernels::StarModes modes_;
  kernels::StarKernels kernels_;
  std::vector<StarShape> shapes_;
  std::vector<Batch> batches_;
  std::vector<Part> parts_;
  BufferOf<Centre> centres_;        // by batch and lane
  BufferOf<std::int32_t> offsets_;  // from the part's first unknown
  BufferOf<std::uint8_t> orientations_;
  double factor_bytes_ = 0;
  double factor_flops_ = 0;
  Work own_work_;

  std::shared_ptr<const LinearOperator> coarse_solver_;
  BufferOf<std::int32_t> coarse_indices_;  // by batch and lane; negative for none

  mutable BufferOf<float> rounded_;  // a residual that was given in double precision
  /// Each star's own copy of its unknowns, by batch, unknown and lane.
  mutable BufferOf<float> copies_;
  mutable BufferOf<float> moments_;
  mutable Vector coarse_b_;
  mutable Vector coarse_x_;
};

}  // namespace fdmstar
