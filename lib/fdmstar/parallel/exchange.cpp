#include "fdmstar/parallel/exchange.hpp"

#include <dlfcn.h>

#include <filesystem>

#include "fdmstar/errors.hpp"

namespace fdmstar {

const ExchangeLibrary& exchange_library() {
  static const ExchangeLibrary* const library = [] {
    static const char in_this_library = 0;
    Dl_info self{};
    dladdr(&in_this_library, &self);
    const auto path =
        std::filesystem::path(self.dli_fname).replace_filename("libfdmstar_petsc.so.0");
    void* handle = dlopen(path.c_str(), RTLD_LAZY);
    const void* symbol = handle == nullptr ? nullptr : dlsym(handle, "fdmstar_exchange_library");
    if (symbol == nullptr)
      throw InputError(std::string("several processes need a build with PETSc: ") + dlerror());
    return static_cast<const ExchangeLibrary*>(symbol);
  }();
  return *library;
}

}  // namespace fdmstar
