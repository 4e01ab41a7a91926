#pragma once

#include <gtest/gtest.h>

#include "fdmstar/forms/functions.hpp"
#include "fdmstar/solver/system.hpp"

namespace fdmstar::test {

/// A case solved on a mesh of the test's own.
struct Solved {
  enum class Held { everywhere, on_the_left };

  /// An empty source means the paper's.
  Solved(const Case& settings, const Mesh& mesh, Held held = Held::everywhere,
         const Field& source = {})
      : settings(prepared(settings, mesh)),
        domain(this->settings, mesh, model_of(this->settings, mesh, held, source)),
        solver(this->settings, domain, budget, profile),
        b(solver.right_side().b()),
        x(b.size()),
        result(solver.solve(b, x)) {
    EXPECT_TRUE(result.converged);
  }

  double energy() const;
  double error(const Field& exact) const;

  Case settings;
  Domain domain;
  MemoryBudget budget;
  Profile profile;
  Solver solver;
  Vector b;
  Vector x;
  KrylovResult result;

 private:
  static Case prepared(Case settings, const Mesh& mesh);
  static Model model_of(const Case& settings, const Mesh& mesh, Held held, const Field& source);
};

}  // namespace fdmstar::test
