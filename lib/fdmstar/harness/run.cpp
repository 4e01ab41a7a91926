#include "fdmstar/harness/run.hpp"

#include <fmt/core.h>

#include <cmath>
#include <new>

#include "fdmstar/base/text.hpp"
#include "fdmstar/base/vector_ops.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/harness/error_norms.hpp"
#include "fdmstar/harness/estimate.hpp"
#include "fdmstar/harness/presets.hpp"
#include "fdmstar/measure/machine.hpp"
#include "fdmstar/space/functions.hpp"
#include "fdmstar/space/vtu.hpp"

namespace fdmstar {
namespace {

/// Chooses the solver, and checks the size of the case, from what is known before it is built.
Case plan(const Case& given, MeshTraits mesh, MemoryBudget& budget) {
  mesh.cells *= std::pow(2, *given.dim * given.refine);
  Case c = choose_solver(given, mesh);
  budget.reserve(solver_bytes(c, mesh));
  if (mesh.cells > max_cells) {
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
    record.add_message(
        fmt::format("stopped by --max-iterations {} with the residual down by {:.2g}",
                    result.iterations(), watched));
  } else if (watched > drift * record.settings.rtol) {
    record.status = Status::not_converged;
    record.add_message(
        fmt::format("rounding stopped the true residual at {:.2g}; raise --rtol", watched));
  }
}

}  // namespace

Computation::Computation(const Case& settings, Problem given)
    : record_{complete(settings)},
      given_(std::move(given)),
      budget_(*record_.settings.memory_limit) {}

void Computation::set_up() {
  Case& c = record_.settings;
  prepare_runtime(*c.threads);
  if (const auto events = event_names(c); !events.empty())
    record_.add_message(profile_.count_events(events));
  std::optional<Mesh> base;
  if (c.mesh_is_file()) base = given_.mesh ? *given_.mesh : make_base_mesh(c);
  const Profile::Scope phase(profile_, profile_.region("setup"));
  profile_.region("solve");
  if (c.cells) {  // a box can be too large even to generate
    c = plan(c,
             {std::pow(*c.cells, *c.dim), c.mesh == "cartesian" || c.eps == 1,
              c.mesh == "kershaw" ? 3 : 1},
             budget_);
    base = make_base_mesh(c);
  } else {
    if (!base) base = make_base_mesh(c);
    c.dim = c.dim.value_or(base->dim());
    if (c.dim == base->dim())
      c = plan(
          c, {static_cast<double>(base->cells()), base->cartesian(), base->list().geometry_degree},
          budget_);
  }
  for (const std::string& warning : base->list().warnings)
    record_.add_message("warning: " + warning);
  domain_ = make_domain(c, std::move(*base), given_);
  record_.dofs = static_cast<Index>(count_unknowns(c, domain_->finest()));
  solver_.emplace(c, *domain_, budget_, profile_);
}

void Computation::solve() {
  Region& setup = profile_.region("setup");
  Region& solve = profile_.region("solve");
  std::optional<Profile::Scope> phase(std::in_place, profile_, setup);
  --setup.calls;  // this goes on with set_up's
  const RightSide right = solver_->right_side();
  x_.resize(right.b().size());
  phase.emplace(profile_, solve);
  const KrylovResult result = solver_->solve(right.b(), x_);
  phase.reset();

  Record& record = record_;
  for (const std::string& warning : right.warnings()) record.add_message("warning: " + warning);
  solve.work = result.work;
  record.setup_seconds = setup.seconds;
  record.solve_seconds = solve.seconds - profile_.seconds("basis");
  record.iterations = result.iterations();
  if (result.spectrum) record.condition = result.spectrum->largest / result.spectrum->smallest;
  record.residuals = result.residuals;
  record.measure = domain_measure(domain_->meshes.front());
  record.flops = result.work.flops;
  record.factor_flops = solver_->parts().factor_flops();
  record.factor_bytes = solver_->parts().factor_bytes();
  record.solver = solver_->describe();
  judge(*solver_, result, right.b(), x_, record);
  record.energy = right.finish(x_);
  if (const double digits = -std::log10(*record.relative_residual);
      digits > 0 && std::isfinite(digits)) {
    record.ten_digits_seconds = *record.solve_seconds * 10 / digits;
  }
  record.apply_seconds = profile_.region("operator").mean_seconds();
  record.relax_seconds = profile_.region("relaxation").mean_seconds();
  record.peak_bytes = peak_resident_bytes();
}

void Computation::run() {
  const auto stop = [&](Status status, const std::string& message) {
    record_.status = status;
    record_.add_message(message);
  };
  try {
    set_up();
    solve();
    if (domain_->model.exact) {
      const ErrorNorms errors = error_norms(*domain_, solver_->space(), x_);
      record_.l2_error = errors.l2;
      record_.h1_error = errors.h1;
    }
    record_.estimated_bytes = budget_.estimate();
  } catch (const MemoryLimitError& error) {
    stop(Status::skipped, error.what());
    record_.estimated_bytes = error.estimate;
  } catch (const NotApplicable& reason) {
    stop(Status::skipped,
         fmt::format("{} cannot run: {}", *record_.settings.relaxation, reason.what()));
  } catch (const std::bad_alloc&) {
    stop(Status::skipped,
         fmt::format("ran out of memory; the estimate was {}", format_bytes(budget_.estimate())));
  } catch (const SolverError& error) {
    stop(Status::failed, error.what());
  }
  record_.regions.assign(profile_.regions().begin(), profile_.regions().end());
}

void Computation::write(const std::filesystem::path& path) const {
  const Space& space = solver_->space();
  std::vector<NamedFunction> functions{{"u", &space, solution().first(space.size())}};
  if (const Space* pressure = solver_->pressure_space())
    functions.push_back({"p", pressure, solution().subspan(space.size())});
  write_vtu(path, functions);
}

Record run(const Case& settings) {
  Computation computation(settings);
  computation.run();
  return computation.record();
}

}  // namespace fdmstar
