#include <cmath>
#include <nlohmann/json.hpp>
#include "fdmstar/api/settings.hpp"
#include "fdmstar/api/solution_data.hpp"
#include "fdmstar/forms/functions.hpp"
#include "fdmstar/mesh/search/locate.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/records/formats.hpp"
#include "fdmstar/records/run.hpp"
#include "fdmstar/settings/wording.hpp"

namespace fdmstar {
namespace {

std::vector<Point> at_nodes(const DiscreteFunction& u, Point Sample::*member) {
  const Space& space = u.space->space;
  std::vector<Point> points;
  for (const Sample& found : sample(space, u.values, lobatto_rule(space.element().degree() + 1)))
    points.push_back(found.*member);
  return points;
}

}  // namespace

Solution solve(const Problem& problem, const Options& options) {
  const ThreadCountKeeper keeper;
  std::shared_ptr<Solution::Data> data;
  with_library_words([&] {
    Computation computation(settings_of(problem, options), problem);
    computation.run();
    const Record& record = computation.record();
    if (record.status == Status::skipped) throw InputError(record.message);
    if (record.status == Status::failed) throw SolverError(in_library_words(record.message));
    computation.system().tabulate_material();
    data = std::make_shared<Solution::Data>(
        Solution::Data{computation.take_solution_and_free_solver(), record, problem.mesh});
  });
  if (data->record.status != Status::ok) throw NotConverged(Solution(data));
  return Solution(data);
}

bool Solution::converged() const { return data_->record.status == Status::ok; }
int Solution::iterations() const { return *data_->record.iterations; }
double Solution::energy() const { return *data_->record.energy; }
double Solution::error_estimate() const { return data_->record.error_estimate.value_or(HUGE_VAL); }
std::optional<double> Solution::l2_error() const { return data_->record.l2_error; }
std::optional<double> Solution::h1_error() const { return data_->record.h1_error; }
std::string Solution::message() const { return in_library_words(data_->record.message); }
std::string Solution::json() const { return format_json(to_json(data_->record)); }

std::vector<Point> Solution::positions() const {
  const ThreadCountKeeper keeper(data_->record.settings.solver.threads);
  return at_nodes(data_->u, &Sample::position);
}

std::vector<Point> Solution::values() const {
  const ThreadCountKeeper keeper(data_->record.settings.solver.threads);
  return at_nodes(data_->u, &Sample::value);
}

SolutionAtPoint Solution::at(const Point& position) const {
  const ThreadCountKeeper keeper(data_->record.settings.solver.threads);
  require_inside(data_->u.space->meshes->front(), position);
  return data_->u.flux().at(position);
}

void Solution::write(const std::filesystem::path& path, bool with_flux) const {
  const ThreadCountKeeper keeper(data_->record.settings.solver.threads);
  data_->u.write(path, with_flux);
}

}  // namespace fdmstar
