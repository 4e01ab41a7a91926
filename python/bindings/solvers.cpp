#include <atomic>

#include "arrays.hpp"
#include "fdmstar/api/internals.hpp"
#include "fdmstar/api/settings.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/space/prolongation.hpp"
#include "levels.hpp"

namespace fdmstar::python {
namespace {

SolverOptions typed_options(const Problem& problem, const Options& options) {
  SolverOptions typed;
  with_library_words([&] {
    const Case settings = settings_of(problem, options);
    check_options(settings);
    typed = settings.solver;
  });
  return typed;
}

/// The Python package raises the exception, which carries its own kind of solution.
template <class Solve>
Solution converged_or_not(Solve solve) {
  try {
    return solve();
  } catch (const NotConverged& error) {
    return error.solution();
  }
}

std::vector<py::str> warnings_of(const Record& record) {
  std::vector<py::str> warnings;
  warnings.reserve(record.warnings.size());
  for (const std::string& warning : record.warnings) warnings.push_back(message_of(warning));
  return warnings;
}

/// Sets a function of Q_p to 0 at the Dirichlet nodes, and leaves it as it is at the other Lobatto
/// nodes. Its free unknowns then say all about those values.
void zero_dirichlet_nodes(const Space& space, Span u) {
  if (!space.element().continuous() || space.element().form_degree) return;
  const Space nodal(space,
                    similar_element(space.element(), space.element().degree(), BasisKind::lobatto));
  Vector values(nodal.size());
  Prolongation(space, nodal).apply(u.first(space.size()), values);
  fill(Span(values).subspan(nodal.free_size()), 0);
  Prolongation(nodal, space).apply(values, u.first(space.size()));
}

/// Destroy it without the GIL: its relaxations wait for threads that may need that.
class SolverHandle : Pinned {
 public:
  SolverHandle(const Problem& problem, const Options& options) {
    const Working working(mutex_);
    const Interruptible interruptible{SignalPoll()};
    solver_.emplace(problem, typed_options(problem, options));
  }

  /// Returns work(), without the GIL.
  template <class Work>
  auto in_turn(Work work) {
    const py::gil_scoped_release released;
    if (busy_.exchange(true))
      throw std::runtime_error("the solver is already in use, by this thread or another");
    const std::shared_ptr<void> turn(nullptr, [this](void*) { busy_ = false; });
    const Working working(mutex_);
    const Interruptible only_between_iterations([] {});
    const ThreadCountKeeper keeper(Internals::of(*solver_).plan().threads);
    return work();
  }

  Solution solve(SolveData data, const py::object& monitor) {
    const bool has_monitor = !monitor.is_none();
    data.monitor = [&, poll = SignalPoll()](const Progress& progress) mutable {
      poll();
      if (!has_monitor) return true;
      const py::gil_scoped_acquire gil;
      return monitor(progress.iteration, progress.relative_residual).cast<bool>();
    };
    return in_turn([&] { return converged_or_not([&] { return solver_->solve(data); }); });
  }

  std::vector<py::str> warnings() const { return warnings_of(Internals::record_of(*solver_)); }

  /// The free unknowns, and then any pressure.
  Index size() const { return system().space().free_size() + pressures(); }

  bool is_symmetric() const {
    return &system().preconditioner() == &system().symmetric_preconditioner() ||
           system().plan().krylov != Krylov::gmres;
  }

  Array apply(const py::buffer& given, bool preconditions) {
    const Borrowed<double> borrowed(given);
    const ConstSpan x = borrowed.values(size());
    return in_turn([&] {
      const LinearOperator& matrix = preconditions ? system().preconditioner() : system().matrix();
      Vector in(matrix.size());
      Vector out(matrix.size());
      std::ranges::copy(x.first(size() - pressures()), in.begin());
      std::ranges::copy(x.last(pressures()), in.end() - pressures());
      matrix.apply(in, out);
      return without_constrained(std::move(out));
    });
  }

  Array right_hand_side() {
    return in_turn([&] {
      RightHandSide right = system().make_right_hand_side();
      right.assemble();
      if (!right.has_lifting()) return without_constrained(right.b());
      // The lifting is 0 at the free nodes, as Solution.coefficients needs. It is g - w, where w is
      // the library's lifting g without its values at the Dirichlet nodes.
      Vector w(right.b().size());
      right.add_lifting(w);
      zero_dirichlet_nodes(system().space(), w);
      fill(Span(w).first(system().space().size()).subspan(system().space().free_size()), 0);
      Vector b(w.size());
      system().matrix().apply(w, b);
      axpby(1, right.b(), 1, b);
      return without_constrained(std::move(b));
    });
  }

  static std::shared_ptr<LevelHandle> level_of(const std::shared_ptr<SolverHandle>& handle) {
    struct Owned {
      explicit Owned(const std::shared_ptr<SolverHandle>& of)
          : solver(of),
            parts({of->system().discretisation(), Internals::of(*of->solver_).budget()}) {}
      std::shared_ptr<SolverHandle> solver;
      RelaxationContext::Level parts;
      RelaxationContext context{parts};
    };
    return handle->in_turn([&] {
      if (!handle->system().plan().continuous())
        throw InputError(
            "a level needs the continuous element Q_p; the operator and the preconditioner do not");
      const auto owned = std::make_shared<Owned>(handle);
      return std::make_shared<LevelHandle>(
          LevelHandle{handle->mutex_, thread_count(), &owned->context, owned});
    });
  }

 private:
  const PreconditionedSystem& system() const { return Internals::of(*solver_).core().system(); }
  Index pressures() const {
    return system().pressure_space() != nullptr ? system().pressure_space()->size() : 0;
  }
  Array without_constrained(Vector whole) const {
    whole.erase(whole.begin() + system().space().free_size(), whole.end() - pressures());
    return Array::owning(std::move(whole));
  }

  PartsMutex mutex_ = std::make_shared<std::recursive_mutex>();
  std::atomic<bool> busy_ = false;
  std::optional<Solver> solver_;
};

std::shared_ptr<SolverHandle> make_solver(const Problem& problem, const Options& options) {
  const py::gil_scoped_release released;
  return {new SolverHandle(problem, options), [](const SolverHandle* solver) {
            std::optional<py::gil_scoped_release> without_gil;
            if (PyGILState_Check() != 0) without_gil.emplace();
            delete solver;
          }};
}

Solution solve_once(const Problem& problem, const Options& options) {
  const Working working(std::make_shared<std::recursive_mutex>());
  const Interruptible interruptible{SignalPoll()};
  return converged_or_not([&] { return solve(problem, options); });
}

/// Those of the first space, or of the pressure.
Array coefficients_of(const Solution& solution, bool of_pressure) {
  const DiscreteFunction& u = Internals::of(solution);
  const ConstSpan all = u.values;
  const Space& space = u.space->space;
  const ConstSpan held = all.first(space.size()).subspan(space.free_size());
  if (!of_pressure && largest_entry(space.communicator(), held) > 0) {
    Vector free(all.begin(), all.begin() + space.size());
    zero_dirichlet_nodes(space, free);
    return Array::owning(std::move(free), {space.free_size()});
  }
  const ConstSpan part =
      of_pressure ? all.subspan(u.space->space.size()) : all.first(u.space->space.free_size());
  return {std::make_shared<Solution>(solution), part.data(), {std::ssize(part)}, true};
}

/// A row for each point: u, the flux, the stress and its von Mises norm.
Array values_at(const Solution& solution, const py::buffer& points) {
  const Borrowed<double> borrowed(points);
  const ConstSpan x = borrowed.values();
  const py::gil_scoped_release released;
  const Index count = std::ssize(x) / 3;
  std::vector<double> rows;
  SignalPoll poll;
  for (Index k = 0; k < count; ++k) {
    poll();
    const SolutionAtPoint found = solution.at({x[3 * k], x[3 * k + 1], x[3 * k + 2]});
    for (const ConstSpan part : {ConstSpan(found.u), ConstSpan(found.flux), ConstSpan(found.stress),
                                 ConstSpan(&found.von_mises, 1)})
      rows.insert(rows.end(), part.begin(), part.end());
  }
  return Array::owning(std::move(rows), {count, 13});
}

}  // namespace

void bind_solvers(py::module_& module) {
  using WithoutGil = py::call_guard<py::gil_scoped_release>;
  py::class_<Solution>(module, "Solution")
      .def("json", &Solution::json)
      .def("message", [](const Solution& u) { return message_of(u.message()); })
      .def("warnings", [](const Solution& u) { return warnings_of(Internals::record_of(u)); })
      .def("was_stopped",
           [](const Solution& u) { return Internals::record_of(u).stopped_by_monitor; })
      .def("coefficients", coefficients_of)
      .def(
          "positions", [](const Solution& u) { return Array::of_points(u.positions()); },
          WithoutGil())
      .def(
          "values", [](const Solution& u) { return Array::of_points(u.values()); }, WithoutGil())
      .def("at", values_at)
      .def(
          "write", [](const Solution& u, const std::string& path) { u.write(path); }, WithoutGil());
  py::class_<SolverHandle, std::shared_ptr<SolverHandle>>(module, "Solver")
      .def(py::init(&make_solver))
      .def("warnings", &SolverHandle::warnings)
      .def("size", &SolverHandle::size)
      .def("is_symmetric", &SolverHandle::is_symmetric)
      .def("apply", &SolverHandle::apply)
      .def("right_hand_side", &SolverHandle::right_hand_side)
      .def("level", &SolverHandle::level_of)
      .def("solve", [](SolverHandle& solver, const std::vector<OnGroup>& source,
                       const std::vector<std::pair<double, Solution>>& terms,
                       const std::vector<OnGroup>& dirichlet, const std::vector<OnGroup>& neumann,
                       const std::optional<Solution>& guess, const py::object& monitor) {
        SolveData data{.dirichlet = dirichlet, .neumann = neumann, .guess = guess};
        data.source.pieces = source;
        for (const auto& [factor, solution] : terms)
          data.source_terms.push_back({factor, solution});
        return solver.solve(std::move(data), monitor);
      });
  module.def("solver_options", [] {
    py::list names;
    for (const Option& option : case_options()) {
      if (option.member.is_solver_option) names.append(option.name);
    }
    return names;
  });
  module.def("solve", solve_once, WithoutGil());
}

}  // namespace fdmstar::python
