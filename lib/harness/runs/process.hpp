#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace fdmstar {

struct ProcessResult {
  /// Its exit status, or 128 plus the signal that ended it. 127 if it could not start.
  int status = 0;
  std::string output;
  std::string errors;
  std::int64_t peak_bytes = 0;

  bool started() const;
  bool timed_out() const;

  /// Such as "was ended by signal 9 (Killed)".
  std::string outcome() const;
};

enum class Streams { inherited, captured };

/// Runs a program, with no shell, and waits for it. It may use all available_cpus(). It does not
/// outlive this process, and gets SIGALRM after `time_limit` seconds, unless that is 0.
ProcessResult run_process(const std::vector<std::string>& command, Streams streams,
                          double time_limit = 0);

/// The folder that holds our bin/, libexec/ and share/: the build tree or the installation.
std::filesystem::path installation_root();

}  // namespace fdmstar
