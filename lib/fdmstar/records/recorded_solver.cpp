#include "fdmstar/records/recorded_solver.hpp"

#include <fmt/format.h>
#include <cmath>
#include "fdmstar/errors.hpp"
#include "fdmstar/forms/functions.hpp"
#include "fdmstar/measure/machine.hpp"
#include "fdmstar/parallel/exchange.hpp"
#include "fdmstar/parallel/placement.hpp"
#include "fdmstar/records/complete_case.hpp"
#include "fdmstar/solver/planning/memory_estimate.hpp"
#include "fdmstar/solver/planning/preset.hpp"

namespace fdmstar {
namespace {

/// Returns work(). If rounding hides the only support, a breakdown names that as its cause.
template <class Work>
auto naming_weak_support(const Domain& domain, Work work) {
  constexpr double hidden_by_rounding = 1e12;
  try {
    return work();
  } catch (const SolverError& error) {
    if (domain.support.weakness < hidden_by_rounding) throw;
    throw SolverError(
        fmt::format("{}, because Problem::reaction or Problem::robin is {:.0e} times weaker than "
                    "the stiffness, "
                    "and rounding hides it",
                    error.what(), domain.support.weakness));
  }
}

}  // namespace

RecordedSolver::RecordedSolver(Record& record, const Request& request,
                               const Communicator& communicator)
    : record_(&record),
      request_(with_defaults(request, communicator)),
      communicator_(communicator),
      budget_(*request_.options.memory_limit, communicator) {
  const int threads = *request_.options.threads;
  prepare_runtime(threads);
  if (!communicator.alone()) exchange_library().start();
  Placement placement = observe_placement();
  record.cpus = placement.cpus = static_cast<int>(communicator.min(placement.cpus));
  warn(placement_warnings(placement, threads));
  for (const char* phase : {"setup", "solve"}) profile_.region(phase);  // they come first
}

void RecordedSolver::warn(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) record_->warn(warning);
}

void RecordedSolver::plan_for(const MeshTraits& mesh, const Problem& problem) {
  plan_ = make_plan(request_, mesh, *communicator_);
  record_->settings = with_plan(record_->settings, *plan_);
  warn(plan_->warnings);
  reserve_for_solver(*plan_, problem, mesh, communicator_->size(), budget_);
}

void RecordedSolver::set_up(Mesh base, const Problem& problem, SolverCore::Use use) {
  if (base.cells() < communicator_->size()) {
    warn({fmt::format(
        "only {} of {} processes have work, because cells are shared out before they are refined",
        base.cells(), communicator_->size())});
  }
  communicator_ = communicator_->first(narrow(base.cells()));
  if (idle()) return;
  const Communicator& processes = *communicator_;
  budget_.restrict_to(processes);
  record_->processes = processes.size();
  {
    const Profile::Scope phase(profile_, profile_.region("setup"));
    domain_ = make_domain(*plan_, std::move(base), problem, processes);
    warn(domain_->warnings);
    Case& settings = record_->settings;
    if (problem.source.pieces.empty()) {
      const bool is_papers = domain_->model.source_origin == Model::Source::papers;
      settings.source = {is_papers ? papers_source_text(*plan_) : "0"};
    }
    if (problem.periodic.empty() && domain_->finest().list().periodic) settings.periodic = "file";
    record_->dofs = static_cast<Index>(count_unknowns(*plan_, domain_->finest()));
    naming_weak_support(*domain_, [&] { make_core(use); });
  }
  record_->measure = processes.sum(domain_measure(domain_->meshes->front()));
  write_method(*record_);
}

/// What the preset adds must not make it refuse a problem that would fit.
void RecordedSolver::make_core(SolverCore::Use use) {
  const Plan adapted = adapted_to(*domain_, *plan_);
  record_->settings = with_plan(record_->settings, adapted);
  const MemoryBudget before = budget_;
  try {
    core_.emplace(adapted, *domain_, budget_, profile_, use);
  } catch (const MemoryLimitError&) {
    const auto parts = [](const Plan& p) {
      return std::tie(p.relaxation, p.surrogate, p.patches, p.coarse_degree);
    };
    if (parts(adapted) == parts(*plan_)) throw;
    budget_ = before;
    Plan frugal = *plan_;
    explain(frugal,
            "the defaults, because SolverOptions::memory_limit is too low for this choice: " +
                adapted.choice);
    record_->settings = with_plan(record_->settings, frugal);
    core_.emplace(frugal, *domain_, budget_, profile_, use);
  }
}

void RecordedSolver::write_method(Record& record) const {
  const PreconditionedSystem& system = core_->system();
  record.settings = with_plan(record.settings, system.plan());
  record.choice = system.plan().choice;
  const auto& damping = system.parts().damping();
  const auto spectrum = damping ? damping->spectrum : std::nullopt;
  record.damping = damping ? std::optional(damping->factor) : std::nullopt;
  record.eigenvalue_min =
      spectrum && !system.plan().unsymmetric() ? std::optional(spectrum->smallest) : std::nullopt;
  record.eigenvalue_max = spectrum ? std::optional(spectrum->largest) : std::nullopt;
  const auto flops = system.parts().factor_flops();
  record.factor_flops = flops ? std::optional(communicator_->sum(*flops)) : std::nullopt;
  record.factor_bytes = communicator_->sum(system.parts().factor_bytes());
}

DiscreteFunction RecordedSolver::solve(const SolveInput& input, Record& record) {
  const Communicator& processes = *communicator_;
  Region& setup = profile_.region("setup");
  const Region before = setup;
  profile_.region("solve") = {"solve"};
  const double basis_before = profile_.seconds("basis");
  auto [u, outcome] = naming_weak_support(*domain_, [&] { return core_->solve(input); });
  record.setup_seconds = processes.max(setup.seconds);
  setup.calls = 1;  // it was timed in parts
  profile_.region("solve").work = outcome.krylov.work;
  record.solve_seconds =
      processes.max(profile_.seconds("solve") - (profile_.seconds("basis") - basis_before));
  record.regions.assign(profile_.regions().begin(), profile_.regions().end());
  setup = before;

  write_method(record);
  record.stopped_by_monitor = outcome.stopped_by_monitor;
  record.status = outcome.ok ? Status::ok : Status::not_converged;
  for (const std::string& message : outcome.messages) {
    record.add_message(message);
    if (outcome.ok) record.warnings.push_back(message);
  }
  const KrylovResult& krylov = outcome.krylov;
  record.iterations = krylov.iterations();
  if (krylov.spectrum) record.condition = krylov.spectrum->largest / krylov.spectrum->smallest;
  record.residuals = krylov.residuals;
  record.relative_residual = outcome.relative_residual;
  if (std::isfinite(outcome.error_estimate)) record.error_estimate = outcome.error_estimate;
  record.energy = outcome.energy;
  record.l2_error = outcome.l2_error;
  record.h1_error = outcome.h1_error;

  if (const double digits = -std::log10(outcome.relative_residual);
      digits > 0 && std::isfinite(digits))
    record.ten_digits_seconds = *record.solve_seconds * 10 / digits;
  record.apply_seconds = profile_.region("operator").mean_seconds();
  record.relax_seconds = profile_.region("relaxation").mean_seconds();
  record.flops = processes.sum(krylov.work.flops);
  record.reductions = outcome.traffic.reductions;
  record.messages = processes.sum(outcome.traffic.messages);
  record.message_bytes = processes.sum(outcome.traffic.bytes);
  record.estimated_bytes = processes.max(budget_.estimate());
  if (const double peak = processes.max(peak_resident_bytes().value_or(0)); peak > 0)
    record.peak_bytes = peak;
  record.solver = core_->system().describe();
  return std::move(u);
}

}  // namespace fdmstar
