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
      : communicator_(communicator), bytes_(static_cast<double>(copies.size() * sizeof(double))) {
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

  void begin_fetch(const double* owned, double* copies) override {
    count();
    owned_ = owned;
    copies_ = copies;
    check_petsc(PetscSFBcastBegin(forest_, MPI_DOUBLE, owned, copies, MPI_REPLACE));
  }

  void end_fetch() override {
    check_petsc(PetscSFBcastEnd(forest_, MPI_DOUBLE, owned_, copies_, MPI_REPLACE));
  }

  void collect(const double* copies, double* owned) override {
    count();
    check_petsc(PetscSFReduceBegin(forest_, MPI_DOUBLE, copies, owned, MPI_SUM));
    check_petsc(PetscSFReduceEnd(forest_, MPI_DOUBLE, copies, owned, MPI_SUM));
  }

 private:
  /// Each message is counted by the process that has its copies.
  void count() const {
    communicator_.traffic().messages += messages_;
    communicator_.traffic().bytes += bytes_;
  }

  Communicator communicator_;
  double messages_ = 0;
  double bytes_;
  PetscSF forest_ = nullptr;
  const double* owned_ = nullptr;
  double* copies_ = nullptr;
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
