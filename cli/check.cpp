#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <Eigen/Eigenvalues>
#include <memory>
#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/records/case_problem.hpp"
#include "fdmstar/records/complete_case.hpp"
#include "fdmstar/records/formats.hpp"
#include "fdmstar/records/run.hpp"

namespace fdmstar::cli {
namespace {

struct CheckOptions {
  Case base;
  std::vector<std::string> relaxations;
  std::string format = "table";
};

/// They are small enough for a dense matrix, and have deformed cells, odd vertices and components.
std::vector<Case> cases_to_check(const Case& base) {
  std::vector<Case> cases{{.mesh = "cartesian", .dim = 2, .cells = 3, .degree = 4},
                          {.mesh = "kershaw", .dim = 2, .degree = 3},
                          {.mesh = "unstructured", .dim = 2, .degree = 3, .reaction = {"10"}},
                          {.mesh = "kershaw-linear", .dim = 3, .cells = 3, .degree = 3},
                          {.problem = "elasticity", .dim = 2, .cells = 3, .degree = 3}};
  for (Case& c : cases) {
    c.solver.threads = base.solver.threads;
    c.solver.max_iterations = 2000;
  }
  return cases;
}

/// Adds what the relaxation's dense matrix M shows, and returns what is wrong with it.
std::string check_matrix(const Case& settings, Json& row) {
  constexpr double single_precision = 1e-5;
  const auto [plan, domain] = plan_and_domain(complete(settings));
  const Space space(domain.finest(), solution_element(plan, plan.relaxation->basis),
                    domain.dirichlet.back());
  const Discretisation problem{space, domain.model.form, plan.rule()};
  MemoryBudget budget(plan.memory_limit);
  const auto relaxation =
      plan.relaxation->make({problem, budget, plan.surrogate.value_or(SurrogateKind::mean)});
  const Index size = space.free_size();
  Vector y(space.size());
  const auto times = [&](const Vector& x) {
    relaxation->apply(x, y);
    return Eigen::VectorXd(Eigen::Map<Eigen::VectorXd>(y.data(), size));
  };
  Eigen::MatrixXd m(size, size);
  for (Index j = 0; j < size; ++j) {
    Vector unit(space.size());
    unit[j] = 1;
    m.col(j) = times(unit);
  }
  if (!m.allFinite()) return "its results are not finite";
  if (m.diagonal().minCoeff() <= 0) return "it is not positive definite";

  const Vector noise = space.noise(0);
  const Eigen::VectorXd expected = m * Eigen::Map<const Eigen::VectorXd>(noise.data(), size);
  const double nonlinearity = (times(noise) - expected).norm() / expected.norm();
  // With a unit diagonal, the scaling of the basis hides nothing.
  const Eigen::VectorXd scales = m.diagonal().cwiseSqrt().cwiseInverse();
  m = scales.asDiagonal() * m * scales.asDiagonal();
  const double asymmetry = (m - m.transpose()).cwiseAbs().maxCoeff();
  const Eigen::MatrixXd symmetric = (m + m.transpose()) / 2;
  const double least =
      Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(symmetric, Eigen::EigenvaluesOnly)
          .eigenvalues()[0];
  row.update(
      {{"nonlinearity", nonlinearity}, {"asymmetry", asymmetry}, {"least_eigenvalue", least}});
  if (!(nonlinearity <= single_precision)) return "it is not linear, or its calls differ";
  if (asymmetry > single_precision) return "it is not symmetric";
  return least > 1e-12 ? "" : "it is not positive definite";
}

std::string check_convergence(Case settings, const Record& record) {
  if (record.status != Status::ok) return "it does not converge: " + record.message;
  settings.solver.relaxation = "fdm";
  const bool agrees = std::abs(*record.energy / *run(settings).energy - 1) < 1e-6;
  return agrees ? "" : "its solution differs from that of fdm";
}

Json check_case(const Case& c) {
  Json row{{"relaxation", *c.solver.relaxation},
           {"case", fmt::format("{}D {} on {}, p = {}", *c.dim, c.problem, c.mesh, c.degree)},
           {"status", "skipped"},
           {"nonlinearity", nullptr},
           {"asymmetry", nullptr},
           {"least_eigenvalue", nullptr},
           {"iterations", nullptr}};
  const Record record = run(c);
  row["message"] = to_json(record)["message"];
  if (record.status == Status::skipped) return row;
  if (record.iterations) row["iterations"] = *record.iterations;
  std::string fault;
  try {
    fault = check_matrix(c, row);
  } catch (const SolverError& error) {
    fault = error.what();
  }
  if (fault.empty()) fault = check_convergence(c, record);
  row.update({{"status", fault.empty() ? "ok" : "failed"}, {"message", fault}});
  return row;
}

std::string format_check(const Json& row) {
  const std::string result =
      row["status"] != "ok"
          ? row["message"].get<std::string>()
          : fmt::format("asymmetry {:.1e}, least scaled eigenvalue {:.2g}, {} iterations",
                        row["asymmetry"].get<double>(), row["least_eigenvalue"].get<double>(),
                        row["iterations"].dump());
  return fmt::format("{:<18} {:<36} {}: {}\n", row["relaxation"].get<std::string>(),
                     row["case"].get<std::string>(), row["status"].get<std::string>(), result);
}

int check(const CheckOptions& options) {
  std::vector<std::string> names = options.relaxations;
  for (const std::string& path : options.base.plugins) {
    const std::vector<std::string> added = load_plugin(path);
    if (options.relaxations.empty()) names.insert(names.end(), added.begin(), added.end());
  }
  if (names.empty()) throw InputError("name what to check with --plugin or --relaxation");
  for (const std::string& name : names) find_relaxation(name);
  Json rows = Json::array();
  int status = done;
  for (const std::string& name : names) {
    bool ran = false;
    for (Case c : cases_to_check(options.base)) {
      c.solver.relaxation = name;
      rows.push_back(check_case(c));
      ran = ran || rows.back()["status"] != "skipped";
      if (rows.back()["status"] == "failed") status = not_converged;
      if (options.format == "table") print(format_check(rows.back()));
    }
    if (ran) continue;
    note(fmt::format("fdmstar: {} ran on none of the cases, so nothing was checked\n", name));
    status = not_converged;
  }
  if (options.format != "table")
    print(options.format == "csv" ? format_csv(rows) : format_json(rows));
  return status;
}

}  // namespace

Action define_check(CLI::App& command) {
  const auto options = std::make_shared<CheckOptions>();
  add_case_options(command, options->base, {"plugin", "threads"});
  command
      .add_option("--relaxation", options->relaxations, "Names [all that the plug-ins register]")
      ->delimiter(',')
      ->type_name("LIST");
  add_format_option(command, options->format);
  return [options] { return check(*options); };
}

}  // namespace fdmstar::cli
