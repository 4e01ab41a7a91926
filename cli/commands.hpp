#pragma once

#include <functional>

#include "harness/command/command_line.hpp"

/// The subcommands of fdmstar. Each adds its options, and returns what runs it.
namespace fdmstar::cli {

using Action = std::function<int()>;

Action define_solve(CLI::App& command);
Action define_mesh(CLI::App& command);
Action define_check(CLI::App& command);
Action define_compare(CLI::App& command);
Action define_compare_machines(CLI::App& command);
Action define_thresholds(CLI::App& command);
Action define_study(CLI::App& command);
Action define_machine(CLI::App& command);
Action define_reproduce(CLI::App& command);
Action define_report(CLI::App& command);
Action define_profile(CLI::App& command);
Action define_bench(CLI::App& command);
Action define_ceed(CLI::App& command);
Action define_derham(CLI::App& command);
Action define_scaling(CLI::App& command);

}  // namespace fdmstar::cli
