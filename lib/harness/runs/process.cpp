#include "harness/runs/process.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cmath>
#include <csignal>
#include <cstring>
#include <system_error>

#include "fdmstar/linalg/linear_operator.hpp"
#include "fdmstar/parallel/launcher.hpp"
#include "fdmstar/parallel/placement.hpp"
#include "fdmstar/records/build_info.hpp"

namespace fdmstar {
namespace {

constexpr int signalled = 128;
constexpr int could_not_start = 127;

int checked(int result, const char* call) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), call);
  return result;
}

/// A file in memory. Unlike a pipe it cannot fill up, and it needs no space on a disk.
class Capture : Pinned {
 public:
  Capture() : descriptor_(checked(memfd_create("fdmstar", MFD_CLOEXEC), "memfd_create")) {}
  ~Capture() { close(descriptor_); }

  void replace(int stream) const { dup2(descriptor_, stream); }

  std::string contents() const {
    std::string text(lseek(descriptor_, 0, SEEK_END), '\0');
    checked(static_cast<int>(pread(descriptor_, text.data(), text.size(), 0)), "pread");
    return text;
  }

 private:
  int descriptor_;
};

}  // namespace

bool ProcessResult::started() const { return status != could_not_start; }

bool ProcessResult::timed_out() const { return status == signalled + SIGALRM; }

std::string ProcessResult::outcome() const {
  if (!started()) return "could not be started";
  if (status <= signalled) return fmt::format("exited with status {}", status);
  return fmt::format("was ended by signal {} ({})", status - signalled,
                     strsignal(status - signalled));
}

ProcessResult run_process(const std::vector<std::string>& command, Streams streams,
                          double time_limit) {
  std::vector<std::string> words = command;
  std::vector<char*> arguments;
  arguments.reserve(words.size() + 1);
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  const Capture output;
  const Capture errors;
  forget_launcher();
  setenv("LIKWID_SILENT", "1", 1);  // its messages would go to standard output, among the results
  const CpuSet cpus = available_cpus();
  itimerval timer{};
  timer.it_value = {static_cast<time_t>(time_limit),
                    static_cast<suseconds_t>(std::fmod(time_limit, 1) * 1e6)};
  std::fflush(nullptr);
  const pid_t parent = getpid();
  const pid_t child = checked(fork(), "fork");
  if (child == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    setitimer(ITIMER_REAL, &timer, nullptr);
    cpus.bind_this_thread();
    if (streams == Streams::captured) {
      output.replace(STDOUT_FILENO);
      errors.replace(STDERR_FILENO);
    }
    if (getppid() == parent) execvp(arguments[0], arguments.data());
    _exit(could_not_start);
  }
  int status = 0;
  rusage usage{};
  while (wait4(child, &status, 0, &usage) < 0) checked(errno == EINTR ? 0 : -1, "wait4");
  return {WIFSIGNALED(status) ? signalled + WTERMSIG(status) : WEXITSTATUS(status),
          output.contents(), errors.contents(), 1024 * usage.ru_maxrss};
}

std::filesystem::path installation_root() {
  Dl_info library{};
  dladdr(build_version(), &library);  // the text lies in libfdmstar
  return std::filesystem::canonical(library.dli_fname).parent_path().parent_path();
}

}  // namespace fdmstar
