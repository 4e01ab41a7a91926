#include <petscsf.h>

#include <cstdlib>
#include <set>

#include "fdmstar/parallel/exchange.hpp"
#include "fdmstar/petsc/check.hpp"

namespace fdmstar {
namespace {

class StarForest final : public Exchange {
 public:
  StarForest(const Communicator& communicator, Index owned, std::span<const Remote> copies)
      : communicator_(communicator), count_(static_cast<double>(copies.size())) {
    std::vector<PetscSFNode> roots;
    std::set<int> owners;
    for (const auto& [process, index] : copies) {
      roots.push_back({process, index});
      owners.insert(process);
    }
    messages_ = static_cast<double>(owners.size());
    check_petsc(PetscSFCreate(MPI_Comm_f2c(communicator.fortran_handle()), &forest_));
    check_petsc(PetscSFSetGraph(forest_, narrow(owned), narrow(std::ssize(roots)), nullptr,
                                PETSC_COPY_VALUES, roots.data(), PETSC_COPY_VALUES));
    check_petsc(PetscSFSetUp(forest_));
  }

  ~StarForest() override {
    if (!communicator_.unwinding() && PetscFinalizeCalled == PETSC_FALSE) PetscSFDestroy(&forest_);
  }

  void begin_fetch(const double* owned, double* copies) override { begin(owned, copies); }
  void begin_fetch(const float* owned, float* copies) override { begin(owned, copies); }

  void end_fetch() override {
    check_petsc(PetscSFBcastEnd(forest_, type_, owned_, copies_, MPI_REPLACE));
  }

  void collect(const double* copies, double* owned) override { reduce(copies, owned); }
  void collect(const float* copies, float* owned) override { reduce(copies, owned); }

 private:
  template <class T>
  void begin(const T* owned, T* copies) {
    prepare<T>();
    owned_ = owned;
    copies_ = copies;
    check_petsc(PetscSFBcastBegin(forest_, type_, owned, copies, MPI_REPLACE));
  }

  template <class T>
  void reduce(const T* copies, T* owned) {
    prepare<T>();
    check_petsc(PetscSFReduceBegin(forest_, type_, copies, owned, MPI_SUM));
    check_petsc(PetscSFReduceEnd(forest_, type_, copies, owned, MPI_SUM));
  }

  /// Each message is counted by the process that has its copies.
  template <class T>
  void prepare() {
    type_ = is_single<T> ? MPI_FLOAT : MPI_DOUBLE;
    communicator_.traffic().messages += messages_;
    communicator_.traffic().bytes += count_ * sizeof(T);
  }

  Communicator communicator_;
  double messages_ = 0;
  double count_;
  PetscSF forest_ = nullptr;
  MPI_Datatype type_ = MPI_DOUBLE;
  const void* owned_ = nullptr;
  void* copies_ = nullptr;
};

void start_petsc() {
  if (PetscInitializeCalled == PETSC_TRUE) return;
  check_petsc(PetscInitializeNoArguments());
  check_petsc(PetscPopSignalHandler());  // or each process would report that a job was stopped
  std::atexit([] { PetscFinalize(); });
}

std::unique_ptr<Exchange> make_star_forest(const Communicator& communicator, Index owned,
                                           std::span<const Remote> copies) {
  return std::make_unique<StarForest>(communicator, owned, copies);
}

}  // namespace

extern "C" const ExchangeLibrary fdmstar_exchange_library{start_petsc, make_star_forest};

}  // namespace fdmstar
