#include "levels.hpp"

#include "arrays.hpp"
#include "fdmstar/api/internals.hpp"
#include "fdmstar/assembly/global_matrices.hpp"
#include "fdmstar/assembly/q1.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/space/prolongation.hpp"

namespace fdmstar::python {
namespace {

using Parts = RelaxationContext::Level;

/// Returns work(context, parts), without the GIL.
template <class Work>
auto on_level(const LevelHandle& level, Work work) {
  const py::gil_scoped_release released;
  const Working working(level.mutex);
  if (level.context == nullptr)
    throw std::runtime_error("the solver that this level belongs to is gone");
  const ThreadCountKeeper keeper(level.threads);
  return work(*level.context, Internals::of(*level.context));
}

Space similar_space(const Parts& parts, int degree, BasisKind basis) {
  return {parts.problem.space, similar_element(parts.problem.space.element(), degree, basis)};
}
Space nodal_space(const Parts& parts) {
  return similar_space(parts, parts.problem.space.element().degree(), BasisKind::lobatto);
}

template <SparseMatrix (*assemble)(const Parts&), bool coarse = false>
std::array<Array, 3> matrix_of(const LevelHandle& level) {
  return on_level(level, [](const RelaxationContext&, const Parts& parts) {
    const Index rows = coarse ? similar_space(parts, 1, BasisKind::fdm).free_size()
                              : parts.problem.space.free_size();
    return compressed_rows(assemble(parts), rows);
  });
}

SparseMatrix exact_matrix(const Parts& parts) {
  return assemble_true(parts.problem, *parts.budget);
}
SparseMatrix surrogate_matrix(const Parts& parts) {
  return assemble_surrogate(Surrogate(parts.problem, parts.surrogate_kind), *parts.budget);
}
SparseMatrix low_order_matrix(const Parts& parts) {
  return assemble_low_order(nodal_space(parts), parts.problem.form, *parts.budget);
}
SparseMatrix coarse_matrix(const Parts& parts) {
  return assemble_q1(similar_space(parts, 1, BasisKind::fdm), parts.problem.form);
}
SparseMatrix prolongation_matrix(const Parts& parts) {
  return q1_embedding(similar_space(parts, 1, BasisKind::fdm), parts.problem.space);
}

/// From free unknowns to free unknowns. `apply` takes the parts and two whole vectors.
template <class Apply>
Array on_free_unknowns(const LevelHandle& level, const py::buffer& given, Apply apply) {
  const Borrowed<double> x(given);
  return on_level(level, [&](const RelaxationContext& context, const Parts& parts) {
    const Index size = parts.problem.space.free_size();
    Vector in(context.size());
    Vector out(context.size());
    copy(x.values(size), Span(in).first(size));
    apply(context, in, out);
    return Array::owning(std::move(out), {size});
  });
}

Array change_basis(const LevelHandle& level, const py::buffer& x, bool inverse, bool transposed) {
  return on_free_unknowns(level, x, [&](const RelaxationContext& context, ConstSpan in, Span out) {
    const Space& own = Internals::of(context).problem.space;
    const Space nodal = nodal_space(Internals::of(context));
    const Prolongation change(inverse ? nodal : own, inverse ? own : nodal);
    transposed ? change.apply_transpose(in, out) : change.apply(in, out);
  });
}

/// The unknowns of all stars in turn, and where each starts.
std::array<Array, 2> list_stars(const RelaxationContext& context, const Parts& /*parts*/) {
  std::vector<std::int64_t> unknowns;
  std::vector<std::int64_t> starts{0};
  for (std::size_t patch = 0; patch < context.patch_count(); ++patch) {
    std::ranges::copy(context.patch_unknowns(patch), std::back_inserter(unknowns));
    if (std::ssize(unknowns) > starts.back()) starts.push_back(std::ssize(unknowns));
  }
  return {Array::owning(std::move(unknowns)), Array::owning(std::move(starts))};
}

/// Calls Python while others may work on the solver's parts.
template <class Call>
void with_parts_released(std::recursive_mutex& mutex, Call call) {
  mutex.unlock();
  const std::shared_ptr<void> relock(nullptr, [&](void*) { mutex.lock(); });
  const py::gil_scoped_acquire gil;
  try {
    call();
  } catch (py::error_already_set& error) {
    const py::module_ errors = py::module_::import("fdmstar.errors");
    if (error.matches(errors.attr("NotApplicable"))) throw NotApplicable(py::str(error.value()));
    if (error.matches(errors.attr("MemoryLimitError"))) throw NotApplicable(py::str(error.value()));
    throw;
  }
}

class PythonRelaxation final : public UserRelaxation {
 public:
  PythonRelaxation(const std::string& name, const RelaxationContext& context)
      : size_(Internals::of(context).problem.space.free_size()) {
    const PartsMutex mutex = Working::current();
    if (!mutex) throw NotApplicable("it can be used only from Python");
    const auto handle = std::make_shared<LevelHandle>(LevelHandle{mutex, thread_count(), &context});
    level_ = {handle.get(), [handle](LevelHandle*) {
                const std::scoped_lock lock(*handle->mutex);
                handle->context = nullptr;
              }};
    with_parts_released(*mutex, [&] {
      apply_ = shared_with_library(
          py::module_::import("fdmstar.relaxations").attr("set_up")(name, handle));
    });
  }

  /// Python gets a copy of r, since it may keep it.
  void apply(ConstSpan r, Span z) override {
    with_parts_released(*level_->mutex, [&] {
      const Borrowed<double> found((*apply_)(Array::owning(Buffer(r.begin(), r.begin() + size_))));
      std::ranges::copy(found.values(size_), z.begin());
    });
  }

 private:
  Index size_;
  /// Letting go of it tells the handle that the context is gone.
  std::shared_ptr<LevelHandle> level_;
  std::shared_ptr<const py::object> apply_;
};

}  // namespace

void bind_levels(py::module_& module) {
  py::class_<LevelHandle, std::shared_ptr<LevelHandle>>(module, "Level")
      .def("sizes",
           [](const LevelHandle& level) {
             return on_level(level, [](const RelaxationContext& context, const Parts& parts) {
               return std::array<Index, 5>{parts.problem.space.free_size(),
                                           similar_space(parts, 1, BasisKind::fdm).free_size(),
                                           context.dim(), context.degree(), context.components()};
             });
           })
      .def("apply",
           [](const LevelHandle& level, const py::buffer& x) {
             return on_free_unknowns(level, x,
                                     [](const RelaxationContext& context, ConstSpan in, Span out) {
                                       context.apply_operator(in, out);
                                     });
           })
      .def("change_basis", change_basis)
      .def("diagonal",
           [](const LevelHandle& level) {
             return on_level(level, [](const RelaxationContext& context, const Parts& parts) {
               return Array::owning(context.diagonal(MatrixKind::exact),
                                    {parts.problem.space.free_size()});
             });
           })
      .def("stars", [](const LevelHandle& level) { return on_level(level, list_stars); })
      .def("matrix", matrix_of<exact_matrix>)
      .def("surrogate", matrix_of<surrogate_matrix>)
      .def("low_order", matrix_of<low_order_matrix>)
      .def("coarse_matrix", matrix_of<coarse_matrix, true>)
      .def("prolongation", matrix_of<prolongation_matrix>);
  module.def("register_relaxation", [](const std::string& name, bool nodal) {
    const auto make = [name](const RelaxationContext& context) {
      return std::make_unique<PythonRelaxation>(name, context);
    };
    register_relaxation({name, make, nodal ? RelaxationBasis::lobatto : RelaxationBasis::fdm});
  });
  module.def("load_plugin", [](const std::string& path) { return load_plugin(path); });
  module.def("relaxations", [](bool of_forms) {
    std::vector<std::string> names;
    for (const RelaxationEntry* entry : relaxations()) {
      if (of_forms ? entry->make_for_forms : entry->make) names.push_back(entry->name);
    }
    return names;
  });
}

}  // namespace fdmstar::python
