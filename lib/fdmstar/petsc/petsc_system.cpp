#include <petsc/private/pcimpl.h>

#include "fdmstar/api/settings.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/petsc.hpp"
#include "fdmstar/petsc/check.hpp"
#include "fdmstar/records/complete_case.hpp"
#include "fdmstar/records/formats.hpp"
#include "fdmstar/records/run.hpp"
#include "fdmstar/settings/options.hpp"

namespace fdmstar {
namespace {

constexpr const char* context_key = "fdmstar context";

/// What the matrix and the preconditioner share. It lives as long as the matrix.
class Context : Pinned {
 public:
  Context(const Case& settings, const Problem& problem, const Communicator& communicator)
      : computation_(settings, problem, communicator) {
    computation_.set_up_or_refuse();
    if (computation_.idle()) return;
    // NOLINTNEXTLINE(modernize-make-unique): it cannot be moved
    right_.reset(new RightHandSide(solver().make_right_hand_side()));
    right_->assemble();
    in_.resize(solver().matrix().size());
    out_.resize(in_.size());
    pressures_ = std::ssize(in_) - solver().space().size();
    owned_ = solver().space().owned_size();
  }

  PetscInt size() const { return narrow(owned_ + pressures_); }
  const Computation& computation() const { return computation_; }

  /// Runs `action` on the processes that have cells, with the solver's threads.
  template <class Action>
  void work(Action action) const {
    if (computation_.idle()) return;
    const ThreadCountKeeper keeper(computation_.record().settings.solver.threads);
    action();
  }

  void apply(const LinearOperator& (PreconditionedSystem::*part)() const, Vec x, Vec y) {
    work([&] {
      load(x, in_);
      (solver().*part)().apply(in_, out_);
      check_petsc(PetscLogFlops((solver().*part)().work().flops));
    });
    store(out_, y);
  }

  void store_right_side(Vec b) const { store(right_ ? right_->b() : out_, b); }

  /// Adds the Dirichlet values, and returns the energy.
  double complete(Vec x, Vector& u) const {
    u.resize(in_.size());
    load(x, u);
    return right_->finish(u);
  }

 private:
  const PreconditionedSystem& solver() const { return computation_.system(); }

  void load(Vec from, Vector& to) const {
    const PetscScalar* entries = nullptr;
    check_petsc(VecGetArrayRead(from, &entries));
    std::copy_n(entries, owned_, to.begin());
    std::copy_n(entries + owned_, pressures_, to.end() - pressures_);
    check_petsc(VecRestoreArrayRead(from, &entries));
  }

  void store(const Vector& from, Vec to) const {
    PetscScalar* entries = nullptr;
    check_petsc(VecGetArrayWrite(to, &entries));
    std::copy_n(from.begin(), owned_, entries);
    std::copy_n(from.end() - pressures_, pressures_, entries + owned_);
    check_petsc(VecRestoreArrayWrite(to, &entries));
  }

  Computation computation_;
  std::unique_ptr<RightHandSide> right_;
  Index owned_ = 0;
  Index pressures_ = 0;
  Vector in_, out_;
};

/// Calls action(context of the matrix), and turns an exception into PETSc's kind of error.
template <class Action>
PetscErrorCode with_context(Mat matrix, Action action) {
  try {
    PetscObject container = nullptr;
    check_petsc(PetscObjectQuery(reinterpret_cast<PetscObject>(matrix), context_key, &container));
    if (container == nullptr)
      throw InputError("-pc_type fdmstar needs the matrix of a fdmstar::PetscSystem");
    void* context = nullptr;
    check_petsc(PetscContainerGetPointer(reinterpret_cast<PetscContainer>(container), &context));
    action(*static_cast<Context*>(context));
    return 0;
  } catch (const std::exception& error) {
    return PetscError(PETSC_COMM_SELF, __LINE__, "fdmstar", __FILE__, PETSC_ERR_LIB,
                      PETSC_ERROR_INITIAL, "%s", error.what());
  }
}

PetscErrorCode multiply_shell(Mat matrix, Vec x, Vec y) {
  return with_context(
      matrix, [&](Context& context) { context.apply(&PreconditionedSystem::matrix, x, y); });
}

PetscErrorCode create_preconditioner(PC created) {
  created->ops->setup = [](PC pc) { return with_context(pc->pmat, [](Context&) {}); };
  created->ops->apply = [](PC pc, Vec r, Vec z) {
    return with_context(pc->pmat, [&](Context& context) {
      context.apply(&PreconditionedSystem::preconditioner, r, z);
    });
  };
  created->ops->view = [](PC pc, PetscViewer viewer) {
    PetscBool text = PETSC_FALSE;
    PetscObjectTypeCompare(reinterpret_cast<PetscObject>(viewer), PETSCVIEWERASCII, &text);
    if (text == PETSC_FALSE || pc->pmat == nullptr) return 0;
    return with_context(pc->pmat, [&](const Context& context) {
      if (context.computation().idle()) return;
      const Description tree = context.computation().system().preconditioner().describe();
      check_petsc(PetscViewerASCIIPrintf(viewer, "%s", format_tree(tree).c_str()));
    });
  };
  return 0;
}

Options with_database(Options options) {
  for (const Option& option : case_options()) {
    std::array<char, 16384> value{};
    PetscBool given = PETSC_FALSE;
    check_petsc(PetscOptionsGetString(nullptr, nullptr, ("-fdmstar_" + option.name).c_str(),
                                      value.data(), value.size(), &given));
    if (given == PETSC_TRUE) options[option.name] = value.data();
  }
  return options;
}

PetscErrorCode destroy_context_with(PetscContainer container) {
#if PETSC_VERSION_LT(3, 23, 0)
  return PetscContainerSetUserDestroy(container, [](void* context) -> PetscErrorCode {
    delete static_cast<Context*>(context);
    return {};
  });
#else
  // The argument is the address of the pointer. Its declared type changes between versions.
  return PetscContainerSetCtxDestroy(container, [](auto address) -> PetscErrorCode {
    delete static_cast<Context*>(*static_cast<void**>(address));
    return {};
  });
#endif
}

}  // namespace

struct PetscSystem::Data : fdmstar::Pinned {
  ~Data() {
    if (PetscFinalizeCalled == PETSC_TRUE || processes.unwinding()) return;
    VecDestroy(&right_side);
    MatDestroy(&matrix);
  }

  void make_matrix(MPI_Comm communicator, std::unique_ptr<Context> made) {
    context = made.get();
    check_petsc(MatCreateShell(communicator, context->size(), context->size(), PETSC_DETERMINE,
                               PETSC_DETERMINE, nullptr, &matrix));
    for (const MatOperation operation : {MATOP_MULT, MATOP_MULT_TRANSPOSE})
      check_petsc(
          MatShellSetOperation(matrix, operation, reinterpret_cast<void (*)()>(multiply_shell)));
    check_petsc(MatSetOption(matrix, MAT_SYMMETRIC, PETSC_TRUE));
    PetscContainer container = nullptr;
    check_petsc(PetscContainerCreate(communicator, &container));
    check_petsc(PetscContainerSetPointer(container, made.release()));
    check_petsc(destroy_context_with(container));
    check_petsc(PetscObjectCompose(reinterpret_cast<PetscObject>(matrix), context_key,
                                   reinterpret_cast<PetscObject>(container)));
    check_petsc(PetscContainerDestroy(&container));
  }

  Communicator processes;
  Context* context = nullptr;
  Mat matrix = nullptr;
  Vec right_side = nullptr;
};

PetscSystem::PetscSystem(MPI_Comm communicator, const Problem& problem, const Options& options)
    : data_(std::make_shared<Data>()) {
  if (PetscInitializeCalled == PETSC_FALSE)
    throw InputError("call PetscInitialize before making a PetscSystem");
  check_petsc(PCRegister(petsc_preconditioner, create_preconditioner));
  Case settings;
  with_library_words([&] { settings = settings_of(problem, with_database(options)); });
  if (settings.solver.element != ElementFamily::continuous)
    throw InputError("a PetscSystem needs the element q");

  [[maybe_unused]] PetscLogEvent event = 0;
  check_petsc(PetscLogEventRegister("FdmstarSetUp", PC_CLASSID, &event));
  check_petsc(PetscLogEventBegin(event, 0, 0, 0, 0));
  const ThreadCountKeeper keeper;
  data_->processes = Communicator(MPI_Comm_c2f(communicator));
  with_library_words([&] {
    data_->make_matrix(communicator,
                       std::make_unique<Context>(settings, problem, data_->processes));
  });
  check_petsc(MatCreateVecs(data_->matrix, nullptr, &data_->right_side));
  data_->context->store_right_side(data_->right_side);
  check_petsc(PetscLogEventEnd(event, 0, 0, 0, 0));
}

Mat PetscSystem::matrix() const { return data_->matrix; }

Vec PetscSystem::right_side() const { return data_->right_side; }

double PetscSystem::energy(Vec x) const {
  double energy = 0;
  Vector u;
  data_->context->work([&] { energy = data_->context->complete(x, u); });
  return data_->processes.sum(data_->processes.rank() == 0 ? energy
                                                           : 0);  // for the idle processes too
}

void PetscSystem::write(Vec x, const std::filesystem::path& path) const {
  data_->context->work([&] {
    Vector u;
    data_->context->complete(x, u);
    data_->context->computation().system().solution_space()->write(path, u);
  });
}

}  // namespace fdmstar
