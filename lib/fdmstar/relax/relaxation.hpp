#pragma once

#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "fdmstar/forms/surrogate.hpp"
#include "fdmstar/linalg/linear_operator.hpp"
#include "fdmstar/parallel/memory_budget.hpp"

namespace fdmstar {

/// A method cannot work on this mesh or problem. The case is skipped, with this reason.
struct NotApplicable : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A symmetric positive definite approximation to the inverse of a form, before damping.
class Relaxation : public LinearOperator {
 public:
  /// The memory of its factors, and the flops that made them where those are counted.
  virtual double factor_bytes() const = 0;
  virtual std::optional<double> factor_flops() const { return {}; }

  /// From now on add P C P' to the result, where P is the prolongation from `q1` and C is
  /// `solver`. Returns false, and does nothing, unless it can do that faster than a cycle would.
  virtual bool absorb_coarse_level(const Space& /*q1*/,
                                   const std::shared_ptr<const LinearOperator>& /*solver*/) {
    return false;
  }
};

struct RelaxationInput {
  const Discretisation& problem;
  /// A relaxation reserves its memory here before it allocates it.
  MemoryBudget& budget;
  SurrogateKind surrogate = SurrogateKind::mean;
  bool single_factors = false;
};

struct RelaxationEntry {
  /// Each includes those before it.
  enum class Serves { continuous_poisson, continuous_primal, continuous, everything };

  std::string_view name;
  std::string_view summary;
  std::unique_ptr<Relaxation> (*make)(const RelaxationInput&);
  /// The whole solve runs in this basis.
  BasisKind basis;
  Serves serves;
  /// The values of --surrogate that it can use.
  enum class Surrogates { none, boxes, all } surrogates;
  enum class Runs { on_one_process, on_many } runs = Runs::on_one_process;
  /// The defaults of --cycle and --smoothing.
  std::string_view cycle = "hybrid";
  int smoothing = 1;
  /// Whether --preset fast adds its coarse correction in place of that cycle.
  bool additive_if_fast = false;
};

/// Every relaxation that the commands and the tests know.
std::span<const RelaxationEntry> relaxations();

/// Throws InputError for an unknown name.
const RelaxationEntry& find_relaxation(std::string_view name);

}  // namespace fdmstar
