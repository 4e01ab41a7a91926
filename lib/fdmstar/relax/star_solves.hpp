#pragma once

#include <vector>

#include "fdmstar/base/memory_budget.hpp"
#include "fdmstar/space/shared_sum.hpp"
#include "fdmstar/sparse/star_classes.hpp"
#include "fdmstar/sparse/star_factoriser.hpp"

namespace fdmstar {

/// The sum over all stars of R_j' A_j^-1 R_j, for the surrogate or for its interface Schur
/// complement. Equal stars share one factor, and are solved together, one in each SIMD lane.
class StarSolves {
 public:
  StarSolves(const Surrogate& surrogate, StarPart part, MemoryBudget& budget);

  /// Sets the entries of y that lie in some star. x and y may be the same vector.
  void apply(ConstSpan x, Span y) const;

  Work work() const { return work_ + sum_.work(); }
  Index stars() const { return stars_; }
  Index factors() const { return factors_; }
  double factor_bytes() const { return static_cast<double>(values_.size() * sizeof(double)); }
  double factor_flops() const { return factor_flops_; }

 private:
  /// Stars that go through one factor together.
  struct Group {
    int shape;
    Index first_value;
    Index stars;
    /// Its unknowns, star by star, start here in `indices_` and in the sum's slots.
    Index first_slot;
  };
  using Factorisers = std::vector<std::unique_ptr<StarFactoriser>>;

  void factorise(const Surrogate& surrogate, const std::vector<StarClass>& classes,
                 const Factorisers& shapes);
  void form_groups(const Space& space, const std::vector<StarClass>& classes,
                   const Factorisers& shapes);
  void form_tasks();
  void solve(const Group& group, ConstSpan x) const;

  std::vector<kernels::PanelPattern> patterns_;  // by shape
  std::vector<Index> first_values_;              // by class
  Buffer values_;
  std::vector<Group> groups_;
  std::vector<Index> task_offsets_;  // ranges of groups that are worth handing to a thread
  std::vector<std::int32_t> indices_;
  std::vector<std::int8_t> signs_;
  SharedSum sum_;
  Work work_;
  Index stars_ = 0;
  Index factors_ = 0;
  double factor_flops_ = 0;
};

}  // namespace fdmstar
