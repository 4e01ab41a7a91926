#include <CLI/CLI.hpp>
#include <memory>

#include "cli/commands.hpp"
#include "harness/command/plotting.hpp"

namespace fdmstar::cli {

Action define_compare_machines(CLI::App& command) {
  struct Options {
    std::vector<std::string> folders;
    std::string fail_above;
    std::string output = "results/compare-machines.html";
  };
  const auto options = std::make_shared<Options>();
  command.add_option("folders", options->folders, "Result folders; the first is the baseline")
      ->type_name("FOLDER");
  command
      .add_option("--fail-above", options->fail_above,
                  "Exit with 1 if a method is significantly slower, by more than this")
      ->type_name("PERCENT");
  command.add_option("--output", options->output, "The page [results/compare-machines.html]")
      ->type_name("FILE");
  return [options, &command] {
    std::vector<std::string> arguments{"compare-machines", "--output=" + options->output};
    if (command.count("--fail-above") > 0)
      arguments.push_back("--fail-above=" + options->fail_above);
    arguments.emplace_back("--");
    arguments.insert(arguments.end(), options->folders.begin(), options->folders.end());
    return Plotting().run(arguments);
  };
}

}  // namespace fdmstar::cli
