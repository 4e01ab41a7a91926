#include <fmt/format.h>

#include <cmath>
#include <memory>

#include "benchmarks/benchmarks.hpp"
#include "fdmstar/forms/operators/quadrature_operator.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/records/case_problem.hpp"
#include "fdmstar/records/complete_case.hpp"
#include "fdmstar/solver/system.hpp"
#include "fdmstar/space/prolongation.hpp"
#include "support/standard_sizes.hpp"

namespace fdmstar::bench {
namespace {

/// A case's discretisation, with one kernel on it.
struct Fixture : Pinned {
  explicit Fixture(std::pair<Plan, Domain> planned)
      : plan(std::move(planned.first)),
        domain(std::move(planned.second)),
        space(domain.finest(), solution_element(plan, plan.relaxation->basis),
              domain.dirichlet.back()),
        problem{space, domain.model.form, plan.rule(),
                plan.request.options.precision == Arithmetic::mixed},
        x(space.noise(0)),
        y(space.size()) {}

  std::unique_ptr<Relaxation> make_relaxation() const {
    MemoryBudget budget(plan.memory_limit);
    return plan.relaxation->make({problem, budget});
  }

  /// In single precision if the case asks for mixed.
  void apply(const std::shared_ptr<const LinearOperator>& op) {
    if (problem.mixed_precision) {
      VectorOf<float> rounded(x.size());
      scale(1, x, rounded);
      call = [op, rounded, out = rounded]() mutable { op->apply(rounded, out); };
      work = op->work_in<float>();
      return;
    }
    call = [this, op] { op->apply(x, y); };
    work = op->work();
  }

  Plan plan;
  Domain domain;
  Space space;
  Discretisation problem;
  Vector x;
  Vector y;
  std::function<void()> call;
  Work work;
};

void set_operator(Fixture& f) { f.apply(make_operator(f.problem)); }

void set_residual(Fixture& f) { f.apply(std::make_shared<QuadratureOperator>(f.problem)); }

void set_relaxation(Fixture& f) { f.apply(f.make_relaxation()); }

void set_factorisation(Fixture& f) {
  f.call = [&f] {
    const auto relaxation = f.make_relaxation();
    f.work = {relaxation->factor_flops().value(), relaxation->factor_bytes()};
  };
}

/// Down to Q1 and back.
void set_transfer(Fixture& f) {
  const Element q1 = continuous_element(f.space.dim(), 1, f.space.element().component_count());
  const auto coarse = std::make_shared<Space>(f.space.mesh(), q1, f.domain.dirichlet.back());
  const auto prolongation = std::make_shared<Prolongation>(*coarse, f.space);
  f.call = [&f, coarse, prolongation, low = Vector(coarse->size())]() mutable {
    prolongation->apply_transpose(f.x, low);
    prolongation->apply(low, f.y);
  };
  f.work = 2 * prolongation->work();
}

void add_kernel(const std::string& name, const Case& settings, void (*set_kernel)(Fixture&)) {
  add(name, [=](benchmark::State& state) {
    // The library calls this several times over, so the last set-up is kept.
    static std::string kept;
    static std::unique_ptr<Fixture> fixture;
    if (kept != name) {
      kept.clear();
      fixture.reset();
      prepare_runtime(*settings.solver.threads);
      fixture = std::make_unique<Fixture>(plan_and_domain(complete(settings)));
      set_kernel(*fixture);
      fixture->call();
      kept = name;
    }
    for ([[maybe_unused]] const auto iteration : state) fixture->call();
    report(state, fixture->work, fixture->space.size());
  });
}

}  // namespace

void add_kernel_benchmarks() {
  for (const cli::StandardSize& size : cli::standard_sizes) {
    const auto add_case = [&](const std::string& kernel, void (*set_kernel)(Fixture&),
                              const char* problem, const char* mesh, int threads,
                              const char* relaxation = "fdm") {
      Case c = size.on(mesh);
      c.problem = problem;
      c.solver.relaxation = relaxation;
      c.solver.threads = threads;
      add_kernel(
          fmt::format("{}/{}/{}/p:{}/threads:{}", kernel, problem, mesh, size.degree, threads), c,
          set_kernel);
    };
    for (const char* mesh : {"kershaw-linear", "kershaw", "cartesian"}) {
      for (const int threads : {1, 2}) add_case("operator", set_operator, "poisson", mesh, threads);
      add_case("operator", set_operator, "elasticity", mesh, 1);
    }
    for (const char* mesh : {"kershaw-linear", "cartesian"}) {
      for (const char* name : {"fdm", "fdm-incomplete"}) {
        add_case(fmt::format("relaxation/{}", name), set_relaxation, "poisson", mesh, 1, name);
        add_case(fmt::format("factorisation/{}", name), set_factorisation, "poisson", mesh, 1,
                 name);
      }
    }
    for (const char* problem : {"poisson", "hcurl", "hdiv"})
      add_case("operator", set_operator, problem, "shaken", 1);
    add_case("transfer", set_transfer, "poisson", "cartesian", 1);
  }
  for (int p = 1; p <= 16; ++p) {
    // About 600,000 unknowns. The relaxation decides the basis.
    const auto cells = static_cast<int>(std::lround(84.0 / p));
    for (const auto& [basis, relaxation] : {std::pair{"fdm", "fdm"}, {"lobatto", "jacobi"}}) {
      for (const auto& [name, precision] :
           {std::pair{"double", Arithmetic::double_precision}, {"single", Arithmetic::mixed}}) {
        add_kernel(fmt::format("degree/{}/{}/p:{}", basis, name, p),
                   {.mesh = "shaken",
                    .dim = 3,
                    .cells = cells,
                    .degree = p,
                    .solver = {.relaxation = relaxation, .threads = 1, .precision = precision}},
                   set_operator);
      }
    }
  }
  for (int p = 2; p <= 31; ++p) {
    add_kernel(
        fmt::format("residual/p:{}", p),
        {.dim = 3, .cells = 3, .degree = p, .solver = {.preset = Preset::paper, .threads = 1}},
        set_residual);
  }
}

}  // namespace fdmstar::bench
