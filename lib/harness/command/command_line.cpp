#include "harness/command/command_line.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <thread>

#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/measure/likwid.hpp"
#include "fdmstar/parallel/launcher.hpp"
#include "fdmstar/parallel/mpi_job.hpp"
#include "fdmstar/settings/options.hpp"
#include "fdmstar/settings/wording.hpp"

namespace fdmstar::cli {
namespace {

/// When Open MPI 5's mpirun has read only part of a line from stdout and then reads stderr, it
/// sends that part to stderr. Waiting lets it finish one stream before we write to the other.
void let_launcher_catch_up() {
  if (std::getenv("PRTE_LAUNCHED") != nullptr)
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
}

/// Breaks lines at spaces, for the right-hand column of --help.
std::string wrap(std::string text) {
  constexpr std::size_t width = 68;
  std::size_t line = 0;
  std::size_t space = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == ' ') space = i;
    if (i - line > width && space > line) text[line = space] = '\n';
    if (text[i] == '\n') line = i;
  }
  return text;
}

std::string value_name(const Option& option) {
  if (!option.form.empty()) return option.form;
  if (option.range) return "NUMBER";
  const std::string choices = fmt::format("{}", fmt::join(option.member.choices, "|"));
  return choices.empty() || choices.size() > 40 ? "NAME" : choices;
}

constexpr auto headings =
    std::to_array<std::pair<Subject, const char*>>({{Subject::mesh, "Mesh"},
                                                    {Subject::equation, "Equation and materials"},
                                                    {Subject::boundary, "Boundary conditions"},
                                                    {Subject::discretisation, "Discretisation"},
                                                    {Subject::preconditioner, "Preconditioner"},
                                                    {Subject::iteration, "Iteration"},
                                                    {Subject::run, "Resources and measurements"}});

CLI::Option* add_case_option(CLI::App& app, Case& settings, const Option& option) {
  if (option.member.is_flag) {
    const auto set_flag = [&settings, &option](std::int64_t count) {
      set_option(settings, option.name, count > 0 ? "true" : "false");
    };
    return app.add_flag_function("--" + option.name, set_flag, wrap(option.help));
  }
  const auto set = [&settings, &option](const std::vector<std::string>& texts) {
    set_option(settings, option.name,
               option.member.repeats ? fmt::format("{}", fmt::join(texts, ";")) : texts.back());
    return true;
  };
  const std::string names = "--" + option.name + (option.alias.empty() ? "" : ",--" + option.alias);
  return app.add_option(names, set, wrap(option.help))
      ->type_name(value_name(option))
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

}  // namespace

int guarded_main(CLI::App& app, int argc, char** argv, const std::function<int()>& body) {
  std::signal(SIGXFSZ, SIG_IGN);  // so that a limit on files is reported like a full disk
  const auto failure = [](int status, std::string_view text) {
    return conclude_job(status, fmt::format("fdmstar: {}\n", printable(in_command_words(text))));
  };
  try {
    const Communicator& communicator = launched_processes();
    app.parse(argc, argv);
    const auto named = app.get_subcommands();
    const std::string name = named.empty() ? app.get_name() : named.front()->get_name();
    const bool parallel = name == "solve" || name == "compare" || name == "profile";
    if (!communicator.alone() && !parallel)
      throw InputError(
          "only solve, compare and profile run in parallel; start this without mpirun");
    if (parallel && unconnected_tasks() > 1) {
      note(
          fmt::format("fdmstar: warning: srun started {} tasks without MPI, so each runs alone; "
                      "to join them, use srun --mpi=pmix or mpirun\n",
                      unconnected_tasks()));
    }
    if (under_likwid_markers() && (name == "reproduce" || name == "scaling" || name == "bench")) {
      note(fmt::format(
          "fdmstar: warning: {} starts other programs, and likwid reports only the last one's "
          "regions; run solve or compare under likwid-perfctr -m, or profile --group\n",
          name));
    }
    return conclude_job(body(), "");
  } catch (const CLI::Success& request) {
    return conclude_job(launched_processes().rank() == 0 ? app.exit(request) : done, "");
  } catch (const CLI::ParseError& error) {
    return failure(bad_input,
                   fmt::format("{}\nRun with --help to see what it takes.", error.what()));
  } catch (const std::bad_alloc&) {
    return failure(bad_input, "out of memory");
  } catch (const SolverError& error) {
    return failure(not_converged, error.what());
  } catch (const std::exception& error) {
    return failure(bad_input, error.what());
  }
}

void add_case_options(CLI::App& app, Case& settings, const std::vector<std::string>& names) {
  constexpr std::size_t most_without_headings = 8;
  const bool has_headings = names.empty() || names.size() > most_without_headings;
  // CLI11 lists the groups in the order in which their first options were added.
  for (const auto& [subject, heading] : headings) {
    for (const Option& option : case_options()) {
      if (option.subject != subject ||
          (!names.empty() && std::ranges::count(names, option.name) == 0))
        continue;
      CLI::Option* added = add_case_option(app, settings, option);
      if (has_headings) added->group(heading);
    }
  }
}

void add_format_option(CLI::App& app, std::string& format) {
  app.add_option("--format", format, "The form of the output [table]")
      ->transform(CLI::IsMember({"table", "csv", "json"}, CLI::ignore_case).description(""))
      ->type_name("table|csv|json");
}

void add_size_option(CLI::App& app, std::string& size) {
  app.add_option("--size", size,
                 "quick runs the cheap cases and names the rest; full runs all [quick]")
      ->check(CLI::IsMember({"quick", "full"}).description(""))
      ->type_name("quick|full");
}

void note(const std::string& text) {
  if (launched_processes().rank() == 0) std::fputs(in_command_words(text).c_str(), stderr);
}

void print(const std::string& text) {
  if (launched_processes().rank() > 0) return;
  let_launcher_catch_up();
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw InputError(fmt::format("cannot write the output: {}", std::strerror(errno)));
  }
  let_launcher_catch_up();
}

}  // namespace fdmstar::cli
