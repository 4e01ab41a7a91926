#include "support/paper_cases.hpp"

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
      for (c.solver.refine = 0; c.solver.refine < 3; ++c.solver.refine) {
        Case& added = cases.emplace_back(c);
        // In double precision this case needs 21 GB.
        if (c.dim == 3 && c.degree == 15 && c.solver.refine == 2 && c.mesh == "kershaw")
          added.solver.factors = Precision::single_precision;
      }
    }
  }
  return cases;
}

std::vector<Case> mixed_cases(const Case& base, Krylov krylov) {
  std::vector<Case> cases;
  for (Case c : paper_rows(base)) {
    c.problem = "mixed";
    c.solver.krylov = krylov;
    for (const auto element : {ElementFamily::continuous, ElementFamily::raviart_thomas}) {
      c.solver.element = element;
      for (const char* lambda : {"1", "10", "100", "1000", "inf"}) {
        c.lambda = {lambda};
        cases.push_back(c);
      }
    }
  }
  return cases;
}

int sweep_mixed_cases(const Experiment& run, Krylov krylov) {
  std::vector<Task> tasks;
  for (Case c : mixed_cases(run.base, Krylov::gmres)) {
    Task by_gmres = run.task(c);
    c.solver.krylov = Krylov::minres;
    Task by_minres = run.task(c);
    by_gmres.beside = by_minres.key;
    if (by_gmres.selected) share_set_up(by_minres, c, by_gmres, run.folder);
    tasks.push_back(krylov == Krylov::gmres ? by_gmres : by_minres);
  }
  return exit_status(run.run_tasks(tasks));
}

}  // namespace fdmstar::cli
