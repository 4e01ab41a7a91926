#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <cmath>
#include <iostream>
#include <set>

#include "cli/commands.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/parallel/mpi_job.hpp"
#include "fdmstar/records/case_problem.hpp"
#include "fdmstar/records/complete_case.hpp"
#include "harness/command/plotting.hpp"
#include "harness/command/run_folder.hpp"
#include "harness/runs/sweep.hpp"

namespace fdmstar::cli {
namespace {

struct DerhamOptions {
  RunFolder folder;
  std::vector<int> degrees{3, 7, 15};
  double most_unknowns = 1.2e6;
  Case base{.dim = 3, .cells = 4};
};

/// Those of one problem on one mesh.
void add_riesz_tasks(Case c, const DerhamOptions& options, std::vector<Task>& tasks) {
  const auto cells = static_cast<double>(make_base_mesh(complete(c)).cells());
  for (const int degree : std::set(options.degrees.begin(), options.degrees.end())) {
    for (const int refine : {0, 1, 2}) {
      for (const char* reaction : {"1e-6", "1e-3", "1", "1e3", "1e6"}) {
        c.degree = degree;
        c.solver.refine = refine;
        c.reaction = {reaction};
        const double unknowns = *c.dim * cells * std::pow(degree << refine, *c.dim);
        Task& task = tasks.emplace_back(make_task(c, HUGE_VAL));
        task.planned["c"] = std::stod(reaction);
        task.label = fmt::format("{} on {}, p = {}, l = {}, c = {}", c.problem, c.mesh, degree,
                                 refine, reaction);
        task.selected = unknowns <= options.most_unknowns;
        task.left_for = "a larger --max-unknowns";
      }
    }
  }
}

int derham(const DerhamOptions& options) {
  if (!launched_processes().alone())
    throw InputError("derham uses threads; start it without mpirun");
  std::vector<Task> tasks;
  for (const char* problem : {"hcurl", "hdiv"}) {
    for (const char* mesh : {"cartesian", "unstructured", "shaken"}) {
      Case c = options.base;
      c.problem = problem;
      c.mesh = mesh;
      if (c.mesh == "unstructured") c.cells.reset();
      add_riesz_tasks(c, options, tasks);
    }
  }
  const Plotting plotting;
  const ResultFolder folder(options.folder.path());
  const int status = exit_status(run_sweep("derham", tasks, folder, std::cerr));
  return std::max(status, plotting.run({"report", "--only=derham", "--", folder.path().string()}));
}

}  // namespace

Action define_derham(CLI::App& command) {
  const auto options = std::make_shared<DerhamOptions>();
  options->folder.add_options(command);
  command.add_option("--degree", options->degrees, "Degrees [3,7,15]")
      ->delimiter(',')
      ->check(CLI::Range(1, max_degree).description(""))
      ->type_name("LIST");
  command
      .add_option("--max-unknowns", options->most_unknowns, "Larger cases are not run [1200000]")
      ->check(CLI::Range(1.0, 1e9).description(""));
  add_case_options(command, options->base,
                   {"dim", "cells", "preset", "relaxation", "threads", "memory-limit"});
  command.footer(
      "Here the meshes are in 3D, and the boxes have 4 cells along each side before they are "
      "refined.");
  return [options] { return derham(*options); };
}

}  // namespace fdmstar::cli
