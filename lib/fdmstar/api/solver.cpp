#include "fdmstar/solver.hpp"
#include <cmath>
#include "fdmstar/api/internals.hpp"
#include "fdmstar/api/settings.hpp"
#include "fdmstar/parallel/mpi_job.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/records/run.hpp"
#include "fdmstar/settings/keywords.hpp"

namespace fdmstar {

const DiscreteFunction& Solver::State::checked_term(const SourceTerm& term,
                                                    const Solution::Data& data) const {
  if (!std::isfinite(term.factor)) throw InputError("SourceTerm::factor must be finite");
  const Space& own = solver->core().system().space();
  const Space& other = data.u.space->space;
  const bool same_mesh =
      !given_mesh.owner_before(data.given_mesh) && !data.given_mesh.owner_before(given_mesh);
  if (!same_mesh || other.mesh().cells() != own.mesh().cells() ||
      other.element().component_count() != own.element().component_count()) {
    throw InputError(
        "SourceTerm::solution must be on the same Problem::mesh, with the same "
        "SolverOptions::refine and as many components");
  }
  if (other.element().form_degree != own.element().form_degree ||
      other.element().turned != own.element().turned)
    throw InputError(
        "SourceTerm::solution must be in the same space, if either is H(curl) or H(div)");
  return data.u;
}

Solver::Solver(const Problem& problem, const SolverOptions& options)
    : state_(std::make_unique<State>()) {
  if (!problem.mesh)
    throw InputError("Problem::mesh is empty; see read_mesh, box_mesh and make_mesh");
  start_mpi();  // first, because it changes the environment, which other threads would be reading
  const ThreadCountKeeper keeper;
  Record& record = state_->record = {settings_of(problem, {})};
  state_->given_mesh = problem.mesh;
  const Request request{*value_of<Equation>(problem.equation), problem.degree, options};
  refusing_skips(record, [&] {
    RecordedSolver& solver = state_->solver.emplace(record, request, Communicator());
    solver.plan_for(traits_of(*problem.mesh), problem);
    solver.set_up(*problem.mesh, problem, SolverCore::Use::many_solves);
    solver.core().system().tabulate_material();
  });
}

Solver::Solver(Solver&&) noexcept = default;
Solver& Solver::operator=(Solver&&) noexcept = default;
Solver::~Solver() = default;

Solution Solver::solve(const SolveData& data) {
  RecordedSolver& solver = *state_->solver;
  const ThreadCountKeeper keeper(solver.plan().threads);
  SolveInput input{{data.source, data.dirichlet, data.neumann, !data.source_terms.empty()}};
  for (const SourceTerm& term : data.source_terms)
    input.source_terms.emplace_back(term.factor, &state_->checked_term(term, *term.solution.data_));
  if (data.guess) {
    input.guess = &data.guess->data_->u;
    if (input.guess->space != solver.core().system().solution_space())
      throw InputError("SolveData::guess must be a solution of this Solver");
  }
  if (data.monitor)
    input.monitor = [&](int iteration, double residual) {
      return data.monitor({iteration, residual});
    };

  const auto result =
      std::make_shared<Solution::Data>(Solution::Data{{}, state_->record, state_->given_mesh});
  record_changes(data, solver.domain().model, result->record.settings);
  result->u = solver.solve(input, result->record);
  if (result->record.status != Status::ok && !result->record.stopped_by_monitor)
    throw NotConverged(Solution(result));
  return Solution(result);
}

}  // namespace fdmstar
