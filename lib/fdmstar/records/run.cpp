#include "fdmstar/records/run.hpp"

#include <fmt/format.h>
#include <new>
#include <utility>
#include "fdmstar/errors.hpp"
#include "fdmstar/measure/region_totals.hpp"
#include "fdmstar/mesh/search/locate.hpp"
#include "fdmstar/records/case_problem.hpp"
#include "fdmstar/records/complete_case.hpp"
#include "fdmstar/settings/data_options.hpp"
#include "fdmstar/solver/planning/memory_estimate.hpp"

namespace fdmstar {
namespace {

std::string why_it_cannot_run(const Record& record, const NotApplicable& reason) {
  return fmt::format("{} cannot run: {}", *record.settings.solver.relaxation, reason.what());
}

}  // namespace

Computation::Computation(const Case& settings, Problem given, Communicator communicator)
    : communicator_(std::move(communicator)),
      requested_(settings),
      record_{complete(settings, communicator_)},
      given_(std::move(given)) {
  for (const std::string& warning : unused_option_warnings(requested_, record_.settings))
    record_.warn(warning);
}

void Computation::set_up() {
  const Case& c = record_.settings;
  solver_.emplace(record_, request_of(c), communicator_);
  Profile& profile = solver_->profile();
  if (counter_plan_ && pass_ < std::ssize(counter_plan_->passes()))
    record_.add_message(profile.count_events(counter_plan_->passes()[pass_]));

  std::optional<Mesh> base;
  if (c.mesh_is_file()) base = given_.mesh ? *given_.mesh : make_base_mesh(c);
  if (base && c.dim && *c.dim != base->dim()) {
    throw InputError(fmt::format("--dim is {}, but '{}' is a mesh in {} dimensions", *c.dim, c.mesh,
                                 base->dim()));
  }
  const Problem problem =
      make_problem(c, base ? base->dim() : *c.dim, base ? axes_of(*base) : "xyz", given_);
  {
    const Profile::Scope phase(profile, profile.region("setup"));
    // A box can be too large even to generate, so it is planned for first.
    const std::optional<MeshTraits> box = traits_of_box(c);
    if (box) solver_->plan_for(*box, problem);
    if (!base) base = make_base_mesh(c);
    if (!box) solver_->plan_for(traits_of(*base), problem);
  }
  record_.axes = axes_of(*base);
  find_probes(*base);
  solver_->set_up(std::move(*base), problem, SolverCore::Use::one_solve);
  set_up_record_ = record_;
}

void Computation::find_probes(const Mesh& base) {
  for (const std::string& text : record_.settings.probes) {
    probes_.push_back(parse_probe(text, base.dim()));
    try {
      require_inside(base, probes_.back());
    } catch (const InputError& error) {
      throw InputError(fmt::format("--probe: {}", error.what()));
    }
  }
}

void Computation::solve() {
  solution_ = solver_->solve({}, record_);
  for (const Point& x : probes_) record_.probes.push_back(solution_.flux().at(x));
}

DiscreteFunction Computation::take_solution_and_free_solver() {
  DiscreteFunction u = std::move(solution_);
  solver_->free_core();
  return u;
}

void Computation::set_up_or_refuse() {
  refusing_skips(record_, [&] { set_up(); });
}

void Computation::count_other_passes() {
  const Case& c = record_.settings;
  counter_plan_ = std::make_shared<CounterPlan>(*c.counters, *c.solver.threads);
  record_.add_message(counter_plan_->warning());
  record_.counter_events = counter_plan_->formulas();
  const auto own_passes = static_cast<double>(counter_plan_->passes().size());
  record_.counter_passes = std::max(1, static_cast<int>(communicator_.max(own_passes)));
  for (int pass = 1; pass < record_.counter_passes; ++pass) {
    Computation again(requested_, given_, communicator_);
    again.counter_plan_ = counter_plan_;
    again.pass_ = pass;
    again.run_one_pass();
    const std::vector<Region>& regions = again.record_.regions;
    other_passes_.insert(other_passes_.end(), regions.begin(), regions.end());
  }
}

void Computation::run_one_pass() {
  record_outcome([&] {
    set_up();
    if (!idle()) solve();
  });
  solver_->profile().stop_counting();
}

void Computation::run() {
  if (record_.settings.counters) count_other_passes();
  run_one_pass();
  if (!counter_plan_ || record_.regions.empty()) return;
  evaluate_counts(*counter_plan_, other_passes_, record_.regions);
  record_.regions = total_over(solver_->communicator(), record_.regions);
}

void Computation::run_again_by_gmres() {
  const double more_vectors =
      krylov_vectors(Krylov::gmres) - krylov_vectors(solver_->plan().krylov);
  const double vector_bytes = sizeof(double) * static_cast<double>(solution_.values.size());
  const std::optional<double> shared_set_up = record_.setup_seconds;
  record_ = set_up_record_;
  record_.settings.solver.krylov = Krylov::gmres;
  solution_ = {};
  record_outcome([&] {
    solver_->budget().reserve(more_vectors * vector_bytes);
    solver_->core().use_krylov(Krylov::gmres);
    solve();
    record_.setup_seconds = shared_set_up;
  });
}

void Computation::record_outcome(const std::function<void()>& work) {
  const auto stop = [&](Status status, const std::string& message) {
    record_.status = status;
    record_.add_message(
        std::exchange(record_.message, printable(message)));  // the reason comes first
  };
  try {
    work();
  } catch (const MemoryLimitError& error) {
    stop(Status::skipped, error.what());
    record_.estimated_bytes = error.estimate;
  } catch (const NotApplicable& reason) {
    stop(Status::skipped, why_it_cannot_run(record_, reason));
  } catch (const std::bad_alloc&) {
    if (!communicator_.alone() || !solver_) throw;
    stop(Status::skipped, fmt::format("ran out of memory; the estimate was {}",
                                      format_bytes(solver_->budget().estimate())));
  } catch (const SolverError& error) {
    if (!communicator_.alone()) throw;
    stop(Status::failed, error.what());
  }
}

Record run(const Case& settings, const Communicator& communicator) {
  Computation computation(settings, {}, communicator);
  computation.run();
  return computation.record();
}

void refusing_skips(const Record& record, const std::function<void()>& work) {
  try {
    work();
  } catch (const MemoryLimitError& error) {
    throw InputError(error.what());
  } catch (const NotApplicable& reason) {
    throw InputError(why_it_cannot_run(record, reason));
  }
}

}  // namespace fdmstar
