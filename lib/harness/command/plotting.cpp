#include "harness/command/plotting.hpp"

#include <cstdlib>

#include "fdmstar/errors.hpp"
#include "fdmstar/records/build_info.hpp"
#include "harness/runs/process.hpp"

namespace fdmstar::cli {

Plotting::Plotting() {
  const char* given = std::getenv("FDMSTAR_PYTHON");
  const auto candidates =
      given != nullptr ? std::vector<std::string>{given}
                       : std::vector<std::string>{build_python(), "/usr/bin/python3", "python3"};
  for (const std::string& candidate : candidates) {
    if (candidate.empty() ||
        run_process({candidate, "-I", "-c", "import matplotlib"}, Streams::captured).status != 0)
      continue;
    python_ = candidate;
    return;
  }
  throw InputError(
      "found no Python with matplotlib: install python3-matplotlib, or name one in FDMSTAR_PYTHON");
}

int Plotting::run(const std::vector<std::string>& arguments) const {
  // The package's parent goes on the path by itself, so that nothing in the user's folder is
  // imported.
  const char* launcher =
      "import runpy, sys; sys.path.insert(0, sys.argv.pop(1)); "
      "runpy.run_module('fdmstar.plotting', run_name='__main__')";
  std::vector<std::string> command{
      python_, "-I",     "-B",
      "-c",    launcher, (installation_root() / "share" / "fdmstar" / "python").string()};
  command.insert(command.end(), arguments.begin(), arguments.end());
  return run_process(command, Streams::inherited).status;
}

}  // namespace fdmstar::cli
