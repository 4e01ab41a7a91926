#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "fdmstar/base/linear_operator.hpp"
#include "fdmstar/base/memory_budget.hpp"
#include "fdmstar/operators/form.hpp"

namespace fdmstar {

/// An approximate inverse of a discretised form, before damping.
class Relaxation : public LinearOperator {
 public:
  /// The memory of its factors, and the flops that made them.
  virtual double factor_bytes() const = 0;
  virtual double factor_flops() const = 0;
};

struct RelaxationEntry {
  std::string_view name;
  std::string_view summary;
  /// Reserves its memory in the budget before it allocates it.
  std::unique_ptr<Relaxation> (*make)(const Discretisation&, MemoryBudget&);
};

/// Every relaxation that the commands and the tests know.
std::span<const RelaxationEntry> relaxations();

/// Throws InputError for an unknown name.
const RelaxationEntry& find_relaxation(std::string_view name);

}  // namespace fdmstar
