#include "fdmstar/records/run.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "fdmstar/records/case_problem.hpp"
#include "fdmstar/records/complete_case.hpp"
#include "fdmstar/records/formats.hpp"
#include "fdmstar/settings/keywords.hpp"
#include "support/errors.hpp"

namespace fdmstar {
namespace {

TEST(Run, OneCellWithEveryFaceDirichlet) {
  // At p = 2 and 3 the solution is a multiple of the bubble w, the product of x_a (1 - x_a).
  // So b.x = (1, w)^2 / (grad w, grad w), from the 1D integrals 1/6, 1/30 and 1/3.
  for (const int dim : {2, 3}) {
    const double bubble = std::pow(1.0 / 36, dim) / (dim * std::pow(1.0 / 30, dim - 1) / 3);
    for (const int p : {1, 2, 3}) {
      const Record record = run({.dim = dim, .cells = 1, .degree = p});
      ASSERT_EQ(record.status, Status::ok);
      EXPECT_EQ(record.dofs, power(p + 1, dim));
      EXPECT_NEAR(*record.energy, p == 1 ? 0 : bubble, 1e-15);
    }
  }
}

TEST(Run, EnergiesEqualThoseOfAnIndependentModel) {
  const std::vector<std::pair<Case, double>> references{
      {{.degree = 3}, 0.03514408947},
      {{.degree = 7}, 0.035144253534},
      {{.mesh = "kershaw", .degree = 7}, 0.035143971713},
      {{.dim = 3}, 0.020168013784},
      {{.mesh = "kershaw", .dim = 3}, 0.019162777851},
      {{.problem = "elasticity", .lambda = {"10"}}, 0.00020545721854}};
  for (auto [settings, expected] : references) {
    settings.solver.preset = Preset::paper;
    EXPECT_NEAR(*run(settings).energy / expected, 1, 1e-9);
  }
}

TEST(Run, TheHighestDegreeReachesTheSeriesSolution) {
  double series = 0;  // the integral of the torsion function of the unit square
  for (int m = 20001; m > 0; m -= 2) series += std::tanh(m * M_PI / 2) / std::pow(m, 5);
  const Record record = run({.cells = 2, .degree = 63, .solver = {.preset = Preset::paper}});
  EXPECT_NEAR(*record.energy, 1.0 / 12 - 16 / std::pow(M_PI, 5) * series, 1e-13);
  EXPECT_LT(*record.iterations, 12);
}

TEST(Run, TheBeamHasThePublishedNumbersOfUnknowns) {
  for (const auto& [dim, degree, dofs] : {std::array{2, 3, 17466},
                                          {2, 7, 104250},
                                          {2, 15, 499002},
                                          {2, 31, 2173242},
                                          {3, 3, 588927},
                                          {3, 7, 7876575},
                                          {3, 11, 31236927}}) {
    const Case c = complete({.problem = "mixed", .mesh = "beam", .dim = dim, .degree = degree});
    const auto [plan, domain] = plan_and_domain(c);
    EXPECT_EQ(count_unknowns(plan, domain.finest()), dofs);
  }
}

TEST(Run, AToleranceBelowRoundingGivesTheBestAnswerWithANote) {
  for (const Krylov krylov : {Krylov::cg, Krylov::minres, Krylov::gmres}) {
    const Record record = run({.solver = {.krylov = krylov, .rtol = 1e-25}});
    EXPECT_EQ(record.status, Status::ok) << word_of(krylov);
    EXPECT_THAT(record.message, testing::HasSubstr("note: rounding"));
    EXPECT_GT(record.error_estimate, 1e-16);
    EXPECT_LT(record.error_estimate, 1e-12);
  }
}

TEST(Options, SizesTakeUnits) {
  Case c;
  for (const auto& [text, bytes] :
       {std::pair{"4GB", 4e9}, {"1.5g", 1.5e9}, {"2 MiB", 2097152.0}, {"1e9", 1e9}}) {
    set_option(c, "memory-limit", text);
    EXPECT_EQ(c.solver.memory_limit, bytes);
  }
  EXPECT_REFUSED(set_option(c, "memory-limit", "4 apples"), "--memory-limit cannot be '4 apples'");
}

TEST(Formats, CsvKeepsTextAsTextAndNamesWhatIsMissing) {
  const Json rows = Json::array({{{"mesh", "=a,\"b\".msh"},
                                  {"eps", nullptr},
                                  {"status", "ok"},
                                  {"energy", -0.5},
                                  {"condition", nullptr}},
                                 {{"mesh", "beam"}, {"status", "not_run"}}});
  EXPECT_EQ(format_csv(rows),
            "mesh,eps,status,energy,condition\n"
            "\"'=a,\"\"b\"\".msh\",,ok,-0.5,unavailable\n"
            "beam,,not_run,not run,not run\n");
}

}  // namespace
}  // namespace fdmstar
