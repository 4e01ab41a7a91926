#include "fdmstar/harness/run.hpp"

#include <fmt/core.h>

#include <cmath>
#include <limits>
#include <new>

#include "fdmstar/base/errors.hpp"
#include "fdmstar/base/text.hpp"
#include "fdmstar/base/vector_ops.hpp"
#include "fdmstar/harness/estimate.hpp"
#include "fdmstar/harness/presets.hpp"
#include "fdmstar/harness/solver.hpp"
#include "fdmstar/measure/machine.hpp"

namespace fdmstar {
namespace {

/// Chooses the solver, and checks the size of the case, from what is known before it is built.
Case plan(const Case& given, double base_cells, bool cartesian, MemoryBudget& budget) {
  const double cells = base_cells * std::pow(2, *given.dim * given.refine);
  Case c = choose_solver(given, {cells, cartesian});
  budget.reserve(solver_bytes(c, base_cells, cartesian));
  if (cells * reference::slots(*c.dim) > std::numeric_limits<std::int32_t>::max()) {
    throw InputError(
        "the mesh has more cells than one process can number; lower --cells or --refine");
  }
  return c;
}

std::vector<std::string> event_names(const Case& c) {
  std::vector<std::string> names;
  for (std::string& name : split(c.counters.value_or(""), ',')) {
    std::erase(name, ' ');
    if (!name.empty() && name != "none" && std::count(names.begin(), names.end(), name) == 0)
      names.push_back(name);
  }
  return names;
}

/// Recomputes the residual, and sets the status from it and from the Krylov method's verdict.
void judge(const Solver& solver, const KrylovResult& result, ConstSpan b, ConstSpan x,
           Record& record) {
  Vector residual(b.size());
  solver.system().apply(x, residual);
  combine(1, b, -1, residual);
  const double initial = solver.residual_norm(b);
  record.relative_residual = initial == 0 ? 0 : solver.residual_norm(residual) / initial;
  record.status = Status::ok;

  // Recurrences keep falling after rounding has stopped the true residual.
  constexpr double drift = 100;
  double watched = *record.relative_residual;
  if (record.settings.krylov == "minres" && initial != 0) {
    Vector preconditioned(b.size());
    solver.preconditioner().apply(residual, preconditioned);
    watched = std::sqrt(dot(residual, preconditioned)) / result.residuals.front();
  }
  if (!result.converged) {
    record.status = Status::not_converged;
    record.message = fmt::format("stopped by --max-iterations {} with the residual down by {:.2g}",
                                 result.iterations(), watched);
  } else if (watched > drift * record.settings.rtol) {
    record.status = Status::not_converged;
    record.message =
        fmt::format("rounding stopped the true residual at {:.2g}; raise --rtol", watched);
  }
}

void set_up_and_solve(Record& record, MemoryBudget& budget, Profile& profile) {
  Case& c = record.settings;
  std::optional<Mesh> base;
  if (c.mesh_is_file()) base = make_base_mesh(c);

  Region& setup = profile.region("setup");
  Region& solve = profile.region("solve");
  std::optional<Profile::Scope> phase(std::in_place, profile, setup);
  if (c.cells) {  // a box can be too large even to generate
    c = plan(c, std::pow(*c.cells, *c.dim), c.mesh == "cartesian" || c.eps == 1, budget);
    base = make_base_mesh(c);
  } else {
    if (!base) base = make_base_mesh(c);
    c.dim = base->dim();
    c = plan(c, static_cast<double>(base->cells()), base->cartesian(), budget);
  }
  const Domain domain = make_domain(c, std::move(*base));
  record.dofs = static_cast<Index>(count_unknowns(c, domain.finest()));
  const Solver solver(c, domain, budget, profile);
  const Vector b = solver.load(source_of(c));
  Vector x(b.size());

  phase.emplace(profile, solve);
  const KrylovResult result = solver.solve(b, x);
  phase.reset();
  solve.work = result.work;

  record.setup_seconds = setup.seconds;
  record.solve_seconds = solve.seconds - profile.seconds("basis");
  record.iterations = result.iterations();
  if (result.spectrum) record.condition = result.spectrum->largest / result.spectrum->smallest;
  record.residuals = result.residuals;
  record.energy = dot(b, x);
  record.measure = domain_measure(domain.meshes.front());
  record.flops = result.work.flops;
  record.factor_flops = solver.parts().factor_flops();
  record.factor_bytes = solver.parts().factor_bytes();
  record.solver = solver.describe();
  judge(solver, result, b, x, record);
  if (const double digits = -std::log10(*record.relative_residual);
      digits > 0 && std::isfinite(digits)) {
    record.ten_digits_seconds = *record.solve_seconds * 10 / digits;
  }
  record.apply_seconds = profile.region("operator").mean_seconds();
  record.relax_seconds = profile.region("relaxation").mean_seconds();
  record.peak_bytes = peak_resident_bytes();
}

}  // namespace

Record run(const Case& settings) {
  Record record{complete(settings)};
  MemoryBudget budget(*record.settings.memory_limit);
  Profile profile;
  try {
    prepare_runtime(*record.settings.threads);
    if (const auto events = event_names(record.settings); !events.empty())
      record.message = profile.count_events(events);
    set_up_and_solve(record, budget, profile);
    record.estimated_bytes = budget.estimate();
  } catch (const MemoryLimitError& error) {
    record.status = Status::skipped;
    record.message = error.what();
    record.estimated_bytes = error.estimate;
  } catch (const NotApplicable& reason) {
    record.status = Status::skipped;
    record.message = fmt::format("{} cannot run: {}", *record.settings.relaxation, reason.what());
  } catch (const std::bad_alloc&) {
    record.status = Status::skipped;
    record.message =
        fmt::format("ran out of memory; the estimate was {}", format_bytes(budget.estimate()));
  } catch (const SolverError& error) {
    record.status = Status::failed;
    record.message = error.what();
  }
  record.regions.assign(profile.regions().begin(), profile.regions().end());
  return record;
}

}  // namespace fdmstar
