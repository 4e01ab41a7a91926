#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <cmath>
#include <iostream>
#include <set>

#include "cli/bake_off.hpp"
#include "cli/commands.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/parallel/mpi_job.hpp"
#include "fdmstar/records/complete_case.hpp"
#include "fdmstar/solver/system.hpp"
#include "harness/command/plotting.hpp"
#include "harness/command/run_folder.hpp"
#include "harness/runs/sweep.hpp"

namespace fdmstar::cli {
namespace {

const std::vector<std::string> ceed_problems{"BP1", "BP2", "BP3",  "BP4",
                                             "BP5", "BP6", "BPS3", "BPS5"};

struct CeedOptions {
  RunFolder folder;
  std::vector<std::string> problems = ceed_problems;
  std::vector<int> degrees{1, 2, 3, 4, 5, 6, 7, 8};
  double most_unknowns = 0;
  Case base{.mesh = "kershaw-linear", .dim = 3};
};

Task ceed_task(const std::string& problem, const Case& c, double cells, double cost,
               std::function<Json()> run) {
  Json key{{"ceed", problem},
           {"degree", c.degree},
           {"total_cells", std::lround(cells)},
           {"threads", *c.solver.threads}};
  key["eps"] = problem.starts_with("BPS") ? Json(*c.eps) : Json();
  Json planned = key;
  planned.update({{"status", "not_run"}, {"message", ""}});
  return {key,  planned, fmt::format("{}, p = {}, {} cells", problem, c.degree, cells),
          cost, true,    std::move(run)};
}

void add_operator_tasks(const std::string& problem, const Case& c, double most_unknowns,
                        std::vector<Task>& tasks) {
  constexpr double fewest_unknowns = 500;
  const int number = problem.back() - '0';
  const double per_cell = bake_off_components(number) * std::pow(c.degree, 3);
  const double bytes_per_cell = 2000 + 60 * (std::pow(c.degree + 2, 3) + per_cell);
  // At degree 1 the cells take far more memory than the unknowns, and leave the cache sooner.
  const double most_cells =
      std::min({most_unknowns / std::max(per_cell, 4.0), *c.solver.memory_limit / bytes_per_cell,
                static_cast<double>(max_cells)});
  for (int s = 3; std::exp2(s) <= most_cells; ++s) {
    const double cells = std::exp2(s);
    if (cells * per_cell < fewest_unknowns) continue;
    tasks.push_back(ceed_task(problem, c, cells, 0.05 + 1e-8 * cells * bytes_per_cell,
                              [=] { return time_bake_off(number, c.degree, s); }));
  }
}

void add_solver_tasks(const std::string& problem, Case c, double most_unknowns,
                      std::vector<Task>& tasks) {
  c.solver.quadrature = problem == "BPS3" ? Quadrature::gauss : Quadrature::collocated;
  // Kershaw's map needs a multiple of 6.
  for (int cells = 6; std::pow(cells * std::max(2, c.degree), 3) <= most_unknowns;
       cells += 6 * (1 + cells / 24)) {
    c.cells = cells;
    const auto solve = [c] {
      const Json record = run_isolated(c);
      Json row;
      for (const char* field : {"status", "message", "dofs", "relaxation", "precision",
                                "iterations", "setup_seconds", "solve_seconds"})
        row[field] = record[field];
      if (row["status"] == "ok")
        row["rate"] = row["dofs"].get<double>() / row["solve_seconds"].get<double>();
      return row;
    };
    tasks.push_back(ceed_task(problem, c, std::pow(cells, 3),
                              0.15 + 3e-6 * std::pow(cells * (c.degree + 0.5), 3), solve));
  }
}

int ceed(const CeedOptions& options) {
  constexpr double unknowns_per_thread = 6e5;
  if (!launched_processes().alone())
    throw InputError("ceed measures one node with threads; start it without mpirun");
  Case c = complete(options.base);
  const double most = options.most_unknowns > 0
                          ? options.most_unknowns
                          : unknowns_per_thread * std::clamp(*c.solver.threads, 2, 64);
  std::vector<Task> tasks;
  for (const std::string& problem : ceed_problems) {
    if (std::ranges::count(options.problems, problem) == 0) continue;
    for (const int degree : std::set(options.degrees.begin(), options.degrees.end())) {
      c.degree = degree;
      if (problem.starts_with("BPS")) {
        add_solver_tasks(problem, c, most, tasks);
      } else {
        add_operator_tasks(problem, c, most, tasks);
      }
    }
  }
  if (tasks.empty()) throw InputError("no problem is small enough; raise --max-unknowns");
  const Plotting plotting;
  const ResultFolder folder(options.folder.path());
  prepare_runtime(*c.solver.threads);
  const int status = exit_status(run_sweep("ceed", tasks, folder, std::cerr));
  return std::max(status, plotting.run({"report", "--only=ceed", "--", folder.path().string()}));
}

}  // namespace

Action define_ceed(CLI::App& command) {
  const auto options = std::make_shared<CeedOptions>();
  options->folder.add_options(command);
  command.add_option("--only", options->problems, "Among BP1 to BP6, BPS3 and BPS5 [all]")
      ->delimiter(',')
      ->transform(CLI::IsMember(ceed_problems, CLI::ignore_case).description(""))
      ->type_name("LIST");
  command.add_option("--degree", options->degrees, "Degrees [1,2,...,8]")
      ->delimiter(',')
      ->check(CLI::Range(1, 16).description(""))
      ->type_name("LIST");
  command
      .add_option("--max-unknowns", options->most_unknowns, "The largest size [600000 per thread]")
      ->check(CLI::Range(1.0, 1e9).description(""));
  add_case_options(command, options->base, {"threads", "memory-limit", "eps"});
  return [options] { return ceed(*options); };
}

}  // namespace fdmstar::cli
