#pragma once

#include <memory>

#include "fdmstar/base/types.hpp"
#include "fdmstar/parallel/communicator.hpp"

namespace fdmstar {

/// An entry of an array on some process of a communicator.
struct Remote {
  std::int32_t process;
  std::int32_t index;
};

/// Moves numbers between their owners and the copies that other processes keep of them.
class Exchange : Pinned {
 public:
  virtual ~Exchange() = default;

  /// Sets the copies. Neither array may change, nor the copies be read, before the end.
  virtual void begin_fetch(const double* owned, double* copies) = 0;
  virtual void begin_fetch(const float* owned, float* copies) = 0;
  virtual void end_fetch() = 0;
  /// Adds the copies to what they are copies of.
  virtual void collect(const double* copies, double* owned) = 0;
  virtual void collect(const float* copies, float* owned) = 0;
};

/// PetscSF does that, from a library that is loaded only for several processes: PETSc's own
/// dependencies would slow every start. This is what that library offers.
struct ExchangeLibrary {
  void (*start)();
  std::unique_ptr<Exchange> (*make)(const Communicator& communicator, Index owned,
                                    std::span<const Remote> copies);
};

/// Loads it. Every process of the job must call `start` before any calls `make`.
/// Throws InputError if it is missing.
const ExchangeLibrary& exchange_library();

}  // namespace fdmstar
