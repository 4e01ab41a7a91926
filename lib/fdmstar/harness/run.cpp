#include "fdmstar/harness/run.hpp"

#include <fmt/format.h>

#include <cmath>
#include <new>
#include <utility>

#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/forms/functions.hpp"
#include "fdmstar/io/vtu.hpp"
#include "fdmstar/measure/machine.hpp"
#include "fdmstar/measure/region_totals.hpp"
#include "fdmstar/parallel/exchange.hpp"
#include "fdmstar/parallel/placement.hpp"
#include "fdmstar/parallel/vector_ranges.hpp"
#include "fdmstar/problem/error_norms.hpp"
#include "fdmstar/solver/memory_estimate.hpp"
#include "fdmstar/solver/presets.hpp"
#include "fdmstar/solver/verdict.hpp"

namespace fdmstar {
namespace {

/// Chooses the solver, and checks the size of the case, from what is known before it is built.
Case plan(const Case& given, MeshTraits mesh, MemoryBudget& budget) {
  const double base_cells = mesh.cells;
  mesh.cells *= std::pow(2, *given.dim * given.refine);
  Case c = choose_solver(given, mesh);
  budget.reserve(solver_bytes(c, mesh));
  const int processes = Team::current().size();
  if (mesh.cells / std::min<double>(processes, base_cells) > max_cells || base_cells > max_cells) {
    throw InputError(
        "the mesh has more cells than one process can number; lower --cells or --refine");
  }
  return c;
}

}  // namespace

Computation::Computation(const Case& settings, Problem given)
    : requested_(settings),
      record_{complete(settings)},
      given_(std::move(given)),
      budget_(*record_.settings.memory_limit) {}

Mesh Computation::make_planned_mesh() {
  Case& c = record_.settings;
  std::optional<Mesh> base;
  if (c.mesh_is_file()) base = given_.mesh ? *given_.mesh : make_base_mesh(c);
  const Profile::Scope phase(profile_, profile_.region("setup"));
  profile_.region("solve");
  if (c.cells) {  // a box can be too large even to generate
    c = plan(c,
             {std::pow(*c.cells, *c.dim), c.mesh == "cartesian" || c.eps == 1,
              c.mesh == "kershaw" ? 3 : 1},
             budget_);
    return make_base_mesh(c);
  }
  if (!base) base = make_base_mesh(c);
  c.dim = c.dim.value_or(base->dim());
  if (c.dim == base->dim())
    c = plan(c,
             {static_cast<double>(base->cells()), base->cartesian(), base->list().geometry_degree},
             budget_);
  return std::move(*base);
}

void Computation::set_up() {
  const Case& c = record_.settings;
  const Team all = *team_;
  const Team::Scope on_all(all);
  prepare_runtime(*c.threads);
  if (!all.alone()) exchange_library().start();
  Placement placement = observe_placement();
  record_.cpus = placement.cpus = static_cast<int>(-all.max(-placement.cpus));
  for (const std::string& warning : placement_warnings(placement, *c.threads))
    record_.add_message("warning: " + warning);
  if (counter_plan_ && pass_ < std::ssize(counter_plan_->passes()))
    record_.add_message(profile_.count_events(counter_plan_->passes()[pass_]));

  Mesh base = make_planned_mesh();
  for (const std::string& warning : unused_option_warnings(requested_, c))
    record_.add_message("warning: " + warning);
  for (const std::string& warning : base.list().warnings)
    record_.add_message("warning: " + warning);
  if (base.cells() < all.size()) {
    record_.add_message(
        fmt::format("warning: only {} of {} processes have work, because cells are shared out "
                    "before they are refined",
                    base.cells(), all.size()));
  }
  team_ = all.first(narrow(base.cells()));
  if (idle()) return;
  record_.processes = team_->size();

  const Team::Scope on_team(*team_);
  const Profile::Scope phase(profile_, profile_.region("setup"));
  domain_ = make_domain(c, std::move(base), given_);
  for (const std::string& warning : domain_->warnings) record_.add_message("warning: " + warning);
  record_.dofs = static_cast<Index>(count_unknowns(c, domain_->finest()));
  solver_.emplace(c, *domain_, budget_, profile_);
}

void Computation::set_up_or_refuse() {
  try {
    set_up();
  } catch (const MemoryLimitError& error) {
    throw InputError(error.what());
  } catch (const NotApplicable& reason) {
    throw InputError(fmt::format("{} cannot run: {}", *record_.settings.relaxation, reason.what()));
  }
}

void Computation::solve() {
  const Team::Scope on_team(*team_);
  const VectorSplit split(solver_->space().size(), solver_->space().own_size());
  Region& setup = profile_.region("setup");
  std::optional<Profile::Scope> phase(std::in_place, profile_, setup);
  const RightSide right = solver_->right_side(RightSide::Shift::by_offset);
  x_.resize(right.b().size());
  phase.reset();
  setup.calls = 1;  // it was timed in parts

  Traffic sent;
  const auto timed = [&](const std::function<void()>& pass) {
    const Traffic before = traffic();
    const Profile::Scope solving(profile_, profile_.region("solve"));
    pass();
    sent.messages += traffic().messages - before.messages;
    sent.bytes += traffic().bytes - before.bytes;
    sent.reductions += traffic().reductions - before.reductions;
  };
  const Outcome outcome = ErrorControl(*solver_, right, budget_, profile_).solve(x_, timed);

  Record& record = record_;
  for (const std::string& warning : right.warnings()) record.add_message("warning: " + warning);
  report(outcome.krylov, sent);
  judge(*solver_, right, outcome, record);
  record.energy = right.finish(x_);
  if (const double digits = -std::log10(*record.relative_residual);
      digits > 0 && std::isfinite(digits)) {
    record.ten_digits_seconds = *record.solve_seconds * 10 / digits;
  }
  if (const double peak = team_->max(peak_resident_bytes().value_or(0)); peak > 0)
    record.peak_bytes = peak;
  if (domain_->model.exact) {
    const ErrorNorms errors = error_norms(*domain_, solver_->space(), x_);
    record.l2_error = errors.l2;
    record.h1_error = errors.h1;
  }
}

void Computation::report(const KrylovResult& result, const Traffic& sent) {
  const Team& team = *team_;
  Record& record = record_;
  record.reductions = sent.reductions;
  record.messages = team.sum(sent.messages);
  record.message_bytes = team.sum(sent.bytes);
  profile_.region("solve").work = result.work;
  record.setup_seconds = team.max(profile_.seconds("setup"));
  record.solve_seconds = team.max(profile_.seconds("solve") - profile_.seconds("basis"));
  record.apply_seconds = profile_.region("operator").mean_seconds();
  record.relax_seconds = profile_.region("relaxation").mean_seconds();
  record.iterations = result.iterations();
  if (result.spectrum) record.condition = result.spectrum->largest / result.spectrum->smallest;
  record.residuals = result.residuals;
  record.measure = team.sum(domain_measure(domain_->meshes.front()));
  record.flops = team.sum(result.work.flops);
  if (const auto flops = solver_->parts().factor_flops()) record.factor_flops = team.sum(*flops);
  record.factor_bytes = team.sum(solver_->parts().factor_bytes());
  record.estimated_bytes = team.max(budget_.estimate());
  record.solver = solver_->describe();
}

void Computation::count_other_passes() {
  const Case& c = record_.settings;
  counter_plan_ = std::make_shared<CounterPlan>(*c.counters, *c.threads);
  record_.add_message(counter_plan_->warning());
  record_.counter_events = counter_plan_->formulas();
  const auto own_passes = static_cast<double>(counter_plan_->passes().size());
  record_.counter_passes = std::max(1, static_cast<int>(team_->max(own_passes)));
  for (int pass = 1; pass < record_.counter_passes; ++pass) {
    Computation again(requested_, given_);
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
  profile_.stop_counting();
}

void Computation::run() {
  if (record_.settings.counters) count_other_passes();
  run_one_pass();
  if (!counter_plan_ || idle()) return;
  evaluate_counts(*counter_plan_, other_passes_, record_.regions);
  if (record_.iterations) record_.regions = total_over(*team_, record_.regions);
}

void Computation::run_again_by_gmres() {
  const double more_vectors = krylov_vectors("gmres") - krylov_vectors(*record_.settings.krylov);
  const Record first = std::exchange(record_, Record{record_.settings});
  record_.settings.krylov = "gmres";
  record_.dofs = first.dofs;
  record_.processes = first.processes;
  record_.cpus = first.cpus;
  profile_.region("solve") = {"solve"};
  record_outcome([&] {
    budget_.reserve(more_vectors * sizeof(double) * static_cast<double>(x_.size()));
    solver_->use_krylov("gmres");
    solve();
    record_.setup_seconds = first.setup_seconds;
  });
}

void Computation::record_outcome(const std::function<void()>& work) {
  const bool alone = team_->alone();
  const auto stop = [&](Status status, const std::string& message) {
    record_.status = status;
    record_.add_message(message);
  };
  try {
    work();
  } catch (const MemoryLimitError& error) {
    stop(Status::skipped, error.what());
    record_.estimated_bytes = error.estimate;
  } catch (const NotApplicable& reason) {
    stop(Status::skipped,
         fmt::format("{} cannot run: {}", *record_.settings.relaxation, reason.what()));
  } catch (const std::bad_alloc&) {
    if (!alone) throw;
    stop(Status::skipped,
         fmt::format("ran out of memory; the estimate was {}", format_bytes(budget_.estimate())));
  } catch (const SolverError& error) {
    if (!alone) throw;
    stop(Status::failed, error.what());
  }
  record_.regions.assign(profile_.regions().begin(), profile_.regions().end());
}

void Computation::write(const std::filesystem::path& path, ConstSpan u) const {
  const Team::Scope on_team(*team_);
  const Space& space = solver_->space();
  std::vector<NamedFunction> functions{{"u", &space, u.first(space.size())}};
  if (const Space* pressure = solver_->pressure_space())
    functions.push_back({"p", pressure, u.subspan(space.size())});
  write_vtu(path, functions);
}

Record run(const Case& settings) {
  Computation computation(settings);
  computation.run();
  return computation.record();
}

}  // namespace fdmstar
