#include "support/paper_cases.hpp"

#include <limits>

namespace fdmstar::cli {

std::vector<Case> paper_rows(const Case& base) {
  std::vector<Case> rows;
  for (const int dim : {2, 3}) {
    for (const int degree : {3, 7, 15, 31}) {
      if (dim == 3 && degree == 31) continue;
      Case& row = rows.emplace_back(base);
      row.dim = dim;
      row.degree = degree;
    }
  }
  return rows;
}

std::vector<Case> poisson_cases(const Case& base) {
  std::vector<Case> cases;
  for (Case c : paper_rows(base)) {
    for (const char* mesh : {"cartesian", "unstructured", "kershaw"}) {
      c.mesh = mesh;
      for (c.refine = 0; c.refine < 3; ++c.refine) {
        Case& added = cases.emplace_back(c);
        // In double precision this case needs 21 GB.
        if (c.dim == 3 && c.degree == 15 && c.refine == 2 && c.mesh == "kershaw")
          added.factors = "single";
      }
    }
  }
  return cases;
}

std::vector<Case> mixed_cases(const Case& base, const std::string& krylov) {
  std::vector<Case> cases;
  for (Case c : paper_rows(base)) {
    c.problem = "mixed";
    c.krylov = krylov;
    for (const char* element : {"q", "rt"}) {
      c.element = element;
      for (const double lambda : {1e0, 1e1, 1e2, 1e3, std::numeric_limits<double>::infinity()}) {
        c.lambda = lambda;
        cases.push_back(c);
      }
    }
  }
  return cases;
}

int sweep_mixed_cases(const Experiment& run, const std::string& krylov) {
  std::vector<Task> tasks;
  for (Case c : mixed_cases(run.base, "gmres")) {
    Task by_gmres = run.task(c);
    c.krylov = "minres";
    Task by_minres = run.task(c);
    by_gmres.beside = by_minres.key;
    if (by_gmres.selected) share_set_up(by_minres, c, by_gmres, run.folder);
    tasks.push_back(krylov == "gmres" ? by_gmres : by_minres);
  }
  return exit_status(run.run_tasks(tasks));
}

}  // namespace fdmstar::cli
