#pragma once

#include <functional>
#include <string>
#include <vector>

#include "fdmstar/settings/case.hpp"

namespace CLI {  // NOLINT(readability-identifier-naming)
class App;
}

/// What the fdmstar command and the experiment programs have in common.
namespace fdmstar::cli {

enum ExitStatus { done = 0, not_converged = 1, bad_input = 2 };

/// Parses the arguments, runs `body`, and turns whatever is thrown into a message and a status.
int guarded_main(CLI::App& app, int argc, char** argv, const std::function<int()>& body);

/// Adds the options of a case with these names, or all of them.
void add_case_options(CLI::App& app, Case& settings, const std::vector<std::string>& names = {});

/// Adds --config, which fills the options that the command line leaves out.
void add_config_option(CLI::App& app);

void add_format_option(CLI::App& app, std::string& format);
void add_size_option(CLI::App& app, std::string& size);

/// The first process alone writes: to standard output, where a failure throws, or to standard
/// error.
void print(const std::string& text);
void note(const std::string& text);

}  // namespace fdmstar::cli
