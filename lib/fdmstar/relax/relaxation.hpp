#pragma once

#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include <functional>
#include "fdmstar/forms/surrogate.hpp"
#include "fdmstar/linalg/linear_operator.hpp"
#include "fdmstar/parallel/memory_budget.hpp"
#include "fdmstar/relaxation.hpp"

namespace fdmstar {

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

  /// A variant with the same factors that is not symmetric, and with which GMRES converges sooner.
  /// Null unless the method's entry says that it has one.
  virtual std::shared_ptr<const LinearOperator> unsymmetric_variant() const { return nullptr; }
};

struct RelaxationInput {
  const Discretisation& problem;
  /// A relaxation reserves its memory here before it allocates it.
  MemoryBudget& budget;
  SurrogateKind surrogate = SurrogateKind::mean;
  bool single_factors = false;
  bool merges_stars = false;
};

struct RelaxationEntry {
  /// Each includes those before it.
  enum class Serves { continuous_poisson, continuous_primal, continuous, everything };

  std::string name;
  std::string summary;
  std::function<std::unique_ptr<Relaxation>(const RelaxationInput&)> make;
  /// The whole solve runs in this basis.
  BasisKind basis;
  Serves serves;
  /// The kinds of surrogate that it can use.
  enum class Surrogates { none, boxes, all } surrogates;
  enum class Runs { on_one_process, on_many } runs = Runs::on_one_process;
  /// The default cycle and smoothing.
  Cycle cycle = Cycle::hybrid;
  int smoothing = 1;
  /// Whether the fast preset adds its coarse correction in place of that cycle.
  bool additive_if_fast = false;
  /// Whether the precision of its factors can be chosen.
  bool rounds_factors = false;
  /// Whether it can merge stars, on a continuous space.
  bool merges_stars = false;
  /// Otherwise it is a direct solver.
  bool iterates = true;
  bool has_unsymmetric_variant = false;
  /// Whether it may use the true operator beside a surrogate, and so needs the full quadrature.
  bool is_registered = false;
  /// For H(curl) and H(div), if it serves them. `make` is empty if it serves nothing else.
  std::function<std::unique_ptr<Relaxation>(const RelaxationInput&)> make_for_forms = {};
};

/// The built-in relaxations, then those that were added. An entry never moves or changes.
std::vector<const RelaxationEntry*> relaxations();

/// Throws InputError if the name is taken.
void add_relaxation(RelaxationEntry entry);

/// Throws InputError for an unknown name.
const RelaxationEntry& find_relaxation(std::string_view name);

}  // namespace fdmstar
