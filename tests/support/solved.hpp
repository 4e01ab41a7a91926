#pragma once

#include <gtest/gtest.h>

#include "fdmstar/forms/functions.hpp"
#include "fdmstar/records/complete_case.hpp"
#include "fdmstar/settings/case.hpp"
#include "fdmstar/solver/system.hpp"

namespace fdmstar::test {

/// A case solved on a mesh of the test's own.
struct Solved {
  enum class Held { everywhere, on_the_left };

  /// An empty source means the paper's. Of any other, it takes as many components as it needs.
  Solved(const Case& settings, const Mesh& mesh, Held held = Held::everywhere,
         const Field& source = {})
      : settings(prepared(settings, mesh)),
        plan(make_plan(request_of(this->settings), traits_of(mesh))),
        domain(plan, mesh, model_of(mesh, held, source)),
        solver(plan, domain, budget, profile),
        b(right_hand_side()),
        x(b.size()),
        result(solver.solve(b, x, {plan.rtol, plan.max_iterations})) {
    EXPECT_TRUE(result.converged);
  }

  double energy() const;
  double error(const Field& exact) const;

  Case settings;
  Plan plan;
  Domain domain;
  MemoryBudget budget;
  Profile profile;
  PreconditionedSystem solver;
  Vector b;
  Vector x;
  KrylovResult result;

 private:
  static Case prepared(Case settings, const Mesh& mesh);
  Model model_of(const Mesh& mesh, Held held, const Field& source) const;
  Vector right_hand_side() const;
};

}  // namespace fdmstar::test
