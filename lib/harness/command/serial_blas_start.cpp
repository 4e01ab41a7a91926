// OpenBLAS starts its threads while the program loads. Under likwid-pin that comes before likwid's
// own library is ready, which then divides by zero. Under a limit on the address space, each thread
// retries its buffer of 128 MB for ever. No library has run yet when the loader calls the function
// below, so it can start the program again with OpenBLAS on one thread.

#include <alloca.h>
#include <sys/auxv.h>
#include <unistd.h>

#include <algorithm>
#include <string_view>

#include "fdmstar/parallel/address_limit.hpp"

namespace fdmstar::cli {
namespace {

/// The C library is not set up yet, so this uses neither getenv nor the heap.
void restart_with_serial_blas(int /*count*/, char** arguments, char** environment) {
  constexpr std::string_view serial_blas = "OPENBLAS_NUM_THREADS=1";
  bool pinned = false;
  std::size_t size = 0;
  for (; environment[size] != nullptr; ++size) {
    const std::string_view entry = environment[size];
    if (entry == serial_blas) return;
    pinned = pinned || entry.starts_with("LIKWID_PIN=");
  }
  if (!pinned && !address_space_is_limited()) return;
  char** extended = static_cast<char**>(alloca((size + 2) * sizeof(char*)));
  extended[0] = const_cast<char*>(serial_blas.data());
  std::copy_n(environment, size + 1, extended + 1);
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the kernel passes the path as a number
  execve(reinterpret_cast<const char*>(getauxval(AT_EXECFN)), arguments, extended);
}

[[gnu::used, gnu::section(".preinit_array")]] auto* const before_libraries =
    restart_with_serial_blas;

}  // namespace
}  // namespace fdmstar::cli
