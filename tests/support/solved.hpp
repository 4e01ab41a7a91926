#pragma once

#include <gtest/gtest.h>

#include "fdmstar/harness/solver.hpp"

namespace fdmstar::test {

/// A case solved on a mesh of the test's own.
struct Solved {
  enum class Held { everywhere, on_the_left };

  /// An empty source means the paper's.
  Solved(const Case& settings, const Mesh& mesh, Held held = Held::everywhere,
         const Field& source = {})
      : settings(prepared(settings, mesh)),
        domain(mesh, held == Held::everywhere ? mesh.topology().boundary() : left_side_of(mesh),
               settings.refine),
        solver(this->settings, domain, budget, profile),
        b(source ? solver.load(source) : solver.load(source_of(settings))),
        x(b.size()),
        result(solver.solve(b, x)) {
    EXPECT_TRUE(result.converged);
  }

  double energy() const;
  double error(const Field& exact) const {
    return l2_error(solver.space(), x, gauss_rule(settings.degree + 4), exact);
  }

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
  static std::vector<CellFacet> left_side_of(const Mesh& mesh);
};

}  // namespace fdmstar::test
