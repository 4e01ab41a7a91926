#include <memory>

#include "cli/commands.hpp"
#include "harness/command/plotting.hpp"
#include "harness/command/run_folder.hpp"

namespace fdmstar::cli {

Action define_report(CLI::App& command) {
  const auto folder = std::make_shared<RunFolder>();
  folder->add_options(command);
  return [folder] { return Plotting().run({"report", "--", folder->path()}); };
}

}  // namespace fdmstar::cli
