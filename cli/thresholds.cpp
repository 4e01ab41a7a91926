// The experiment behind the thresholds of the fast preset, in solver/planning/preset.cpp.

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <iostream>
#include <map>
#include <memory>

#include "cli/commands.hpp"
#include "fdmstar/records/complete_case.hpp"
#include "harness/command/run_folder.hpp"
#include "harness/contests/comparison.hpp"

namespace fdmstar::cli {
namespace {

/// One way to solve a problem. What it leaves empty is the preset's to choose.
struct Candidate {
  std::string name;
  std::function<void(Case&)> choose;
};

/// Problems that differ in one property, and the ways between which a threshold decides.
struct Series {
  std::string property;
  std::vector<std::pair<std::string, Case>> problems;
  std::vector<Candidate> candidates;
};

Candidate with_relaxation(const std::string& name, std::optional<int> coarse_degree = {}) {
  return {coarse_degree ? fmt::format("{}, Q{}", name, *coarse_degree) : name, [=](Case& c) {
            c.solver.relaxation = name;
            c.solver.coarse_degree = coarse_degree;
          }};
}

std::vector<Candidate> vertex_or_merged() {
  return {{"vertex", [](Case& c) { c.solver.patches = PatchKind::vertex; }},
          {"merged", [](Case& c) { c.solver.patches = PatchKind::merged; }}};
}

Series stretch_series() {
  Series series{"stretch", {}, vertex_or_merged()};
  for (const int aspect : {4, 8, 16, 32, 100}) {
    series.problems.emplace_back(fmt::format("3D, flat cells of {}:1", aspect),
                                 Case{.mesh = "plate",
                                      .dim = 3,
                                      .cells = 3,
                                      .eps = 1.0 / aspect,
                                      .degree = 5,
                                      .source = {"1"},
                                      .dirichlet = {"xmin"},
                                      .solver = {.refine = 2}});
  }
  return series;
}

Series shear_series() {
  Series series{"shear", {}, vertex_or_merged()};
  series.candidates.push_back(with_relaxation("lor-amg"));
  for (const int dim : {2, 3}) {
    for (const double eps : {0.1, 0.01}) {
      series.problems.emplace_back(fmt::format("{}D Kershaw, eps = {}", dim, eps),
                                   Case{.mesh = "kershaw-linear",
                                        .dim = dim,
                                        .cells = dim == 2 ? 24 : 6,
                                        .eps = eps,
                                        .degree = dim == 2 ? 7 : 5});
    }
  }
  series.candidates.push_back(with_relaxation("direct"));
  return series;
}

Series variation_series() {
  Series series{"variation",
                {},
                {{"mean", [](Case& c) { c.solver.surrogate = SurrogateKind::mean; }},
                 {"nodal", [](Case& c) { c.solver.surrogate = SurrogateKind::nodal; }},
                 with_relaxation("chebyshev")}};
  const auto add = [&](const std::string& coefficient) {
    series.problems.emplace_back("k = " + coefficient,
                                 Case{.dim = 3, .degree = 5, .coefficient = {coefficient}});
  };
  for (const double amplitude : {0.5, 1.0, 2.0, 4.0})
    add(fmt::format("exp({}*sin(12*x)*sin(11*y)*sin(13*z))", amplitude));
  for (const int jump : {10, 1000}) add(fmt::format("x^2+y^2+z^2<0.5?{}:1", jump));
  return series;
}

Series slenderness_series() {
  Series series{"slenderness",
                {},
                {with_relaxation("fdm-incomplete", 1), with_relaxation("fdm-incomplete", 2),
                 with_relaxation("coupled", 2), with_relaxation("direct")}};
  for (const auto& [cells, degree] : {std::pair{16, 3}, {5, 5}}) {
    for (const int slenderness : {1, 3, 10, 50}) {
      series.problems.emplace_back(fmt::format("plate, p = {}, cells of {}:1", degree, slenderness),
                                   Case{.problem = "elasticity",
                                        .mesh = "plate",
                                        .dim = 3,
                                        .cells = cells,
                                        .eps = 1.0 / slenderness,
                                        .degree = degree});
    }
  }
  return series;
}

struct ThresholdOptions {
  RunFolder folder;
  std::vector<std::string> only;
};

/// The runs of one problem follow each other, so that they meet the same machine.
void add_tasks(Series series, std::vector<Task>& tasks) {
  constexpr int repeats = 3;
  constexpr int time_limit = 15;
  constexpr double patience = 1;
  series.candidates.push_back({"preset", [](Case&) {}});
  for (const auto& [problem, settings] : series.problems) {
    for (const Candidate& candidate : series.candidates) {
      Case c = settings;
      c.solver.threads = 1;
      candidate.choose(c);
      const double place = 1 + 1e-6 * static_cast<double>(tasks.size());
      Task& task = tasks.emplace_back(make_task(c, HUGE_VAL));
      task.planned.update(
          {{"property", series.property}, {"case", problem}, {"candidate", candidate.name}});
      task.label = problem + ": " + candidate.name;
      task.cost = place;
      task.run = [=] { return best_of(complete(c), repeats, patience, {{}, {}, time_limit}); };
    }
  }
}

/// One line for each problem: every candidate's time over the least, and its iterations.
std::string summarise(const Json& rows) {
  std::map<std::string, double> least;
  for (const Json& row : rows) {
    double& seconds = least.try_emplace(row["case"].get<std::string>(), HUGE_VAL).first->second;
    if (row["status"] == "ok") seconds = std::min(seconds, row["total_seconds"].get<double>());
  }
  std::string text = "Time over the least of its line, and iterations:";
  std::string problem;
  for (const Json& row : rows) {
    const auto name = row["case"].get<std::string>();
    const bool first = std::exchange(problem, name) != name;
    text += first ? fmt::format("\n{}:  ", problem) : ";  ";
    text += row["candidate"].get<std::string>();
    text += row["status"] == "ok"
                ? fmt::format(" {:.2f} ({})", row["total_seconds"].get<double>() / least[problem],
                              row["iterations"].get<int>())
                : ' ' + row["status"].get<std::string>();
  }
  return text + '\n';
}

int run_thresholds(const ThresholdOptions& options) {
  std::vector<Task> tasks;
  for (const Series& series :
       {stretch_series(), shear_series(), variation_series(), slenderness_series()}) {
    if (options.only.empty() || std::ranges::count(options.only, series.property) > 0)
      add_tasks(series, tasks);
  }
  const Json rows = run_sweep("thresholds", tasks, ResultFolder(options.folder.path()), std::cerr);
  print(summarise(rows));
  return exit_status(rows);
}

}  // namespace

Action define_thresholds(CLI::App& command) {
  const auto options = std::make_shared<ThresholdOptions>();
  options->folder.add_options(command);
  command.add_option("--only", options->only, "Some of the properties [all]")
      ->delimiter(',')
      ->check(CLI::IsMember({"stretch", "shear", "variation", "slenderness"}));
  return [options] { return run_thresholds(*options); };
}

}  // namespace fdmstar::cli
