#include "fdmstar/parallel/mpi_job.hpp"

#include <mpi.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <thread>

#include <filesystem>
#include <mutex>
#include "fdmstar/errors.hpp"
#include "fdmstar/parallel/launcher.hpp"
#include "fdmstar/parallel/pipe.hpp"

namespace fdmstar {
namespace {

using namespace std::chrono_literals;

/// A communicator of its own, so that a failed process's messages match nothing that others
/// wait for.
std::optional<Communicator> last_words;

bool completes_within(MPI_Request& request, std::int64_t milliseconds) {
  for (; milliseconds > 0; --milliseconds) {
    int done = 0;
    MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    if (done != 0) return true;
    std::this_thread::sleep_for(1ms);
  }
  return false;
}

/// Among the processes that failed, whether this one speaks. Each tells the others, unless it has
/// been told; of those that tell at the same time, the lowest wins.
bool elected(const Communicator& communicator) {
  MPI_Comm handle = MPI_Comm_f2c(communicator.fortran_handle());
  const auto told_by = [&](int rank) {
    int found = 0;
    MPI_Iprobe(rank, 0, handle, &found, MPI_STATUS_IGNORE);
    return found != 0;
  };
  if (told_by(MPI_ANY_SOURCE)) return false;
  std::vector<MPI_Request> requests(communicator.size(), MPI_REQUEST_NULL);
  for (int rank = 0; rank < communicator.size(); ++rank) {
    if (rank != communicator.rank())
      MPI_Isend(nullptr, 0, MPI_CHAR, rank, 0, handle, &requests[rank]);
  }
  // MPICH moves messages only in calls that find nothing, so each poll asks for what is missing.
  for (int poll = 0; poll < 500; ++poll, std::this_thread::sleep_for(1ms)) {
    int sent = 0;
    MPI_Testall(communicator.size(), requests.data(), &sent, MPI_STATUSES_IGNORE);
    for (int rank = 0; rank < communicator.rank(); ++rank) {
      if (told_by(rank)) return false;
    }
  }
  return true;
}

/// A launcher may drop the output that it has not passed on when it learns of the abort. MPICH's
/// keeps the order in which it reads the two. For those that do not, we also pause.
[[noreturn]] void abort_job(int status) {
  wait_until_read(STDERR_FILENO, 10s);
  std::this_thread::sleep_for(100ms);
  MPI_Abort(MPI_COMM_WORLD, status);
  std::_Exit(status);  // MPICH 5 returns from MPI_Abort, before the launcher ends the job
}

/// While it lives, TMPDIR is a new folder. Open MPI 5 always makes a session folder there, for
/// which lone processes would race, and it crashes if TMPDIR cannot be written to.
class PrivateTemporaryFolder : Pinned {
 public:
  PrivateTemporaryFolder() {
    if (const char* given = std::getenv("TMPDIR")) given_ = given;
    for (const std::string& parent : {given_.value_or("/tmp"), {"/tmp"}, {"/dev/shm"}}) {
      std::string name = parent + "/fdmstar-XXXXXX";
      if (mkdtemp(name.data()) == nullptr) continue;
      folder_ = name;
      setenv("TMPDIR", name.c_str(), 1);
      return;
    }
  }
  ~PrivateTemporaryFolder() {
    if (folder_.empty()) return;
    given_ ? setenv("TMPDIR", given_->c_str(), 1) : unsetenv("TMPDIR");
    std::error_code ignored;
    std::filesystem::remove_all(folder_, ignored);
  }

 private:
  std::optional<std::string> given_;
  std::filesystem::path folder_;
};

}  // namespace

void start_mpi() {
  static std::mutex starting;
  const std::scoped_lock lock(starting);
  int started = 0;
  MPI_Initialized(&started);
  if (started != 0) return;
  std::map<std::string, std::string> hidden;
  std::optional<PrivateTemporaryFolder> session_folder;
  if (!needs_launcher()) {
    hidden = forget_launcher();
#if defined(OMPI_MAJOR_VERSION) && OMPI_MAJOR_VERSION >= 5
    session_folder.emplace();
#endif
    // A lone process needs no daemon, no network and no scan for devices.
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    // Lone processes would all share one temporary folder, which the first to end removes.
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
    setenv("UCX_TLS", "self", 0);
    setenv("HWLOC_COMPONENTS", "-gl,-opencl,-pci,-linuxio", 0);
  }
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  for (const auto& [name, value] : hidden) setenv(name.c_str(), value.c_str(), 1);
  std::atexit([] {
    int finished = 0;
    MPI_Finalized(&finished);
    if (finished == 0) MPI_Finalize();
  });
}

std::string mpi_library() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
  int length = 0;
  MPI_Get_library_version(text.data(), &length);
  std::string name = text.data();
  name = name.substr(0, name.find_first_of(",\n"));
  std::ranges::replace(name, '\t', ' ');
  name.erase(
      std::unique(name.begin(), name.end(), [](char a, char b) { return a == ' ' && b == ' '; }),
      name.end());
  return name;
}

namespace {

Communicator join_launched_processes() {
  if (!launched_with_others()) return {};
  start_mpi();
  int size = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  if (size == 1) {
    throw InputError(
        "the launcher started several processes, but they cannot reach each other: it belongs to "
        "another MPI library than " +
        mpi_library() + ", which fdmstar was built with");
  }
  last_words.emplace(MPI_Comm_c2f(MPI_COMM_WORLD));
  return Communicator(MPI_Comm_c2f(MPI_COMM_WORLD));
}

}  // namespace

const Communicator& launched_processes() {
  static const Communicator all = join_launched_processes();
  return all;
}

int conclude_job(int status, const std::string& error) {
  const auto speak = [&] { std::fputs(error.c_str(), stderr); };
  std::fflush(stdout);
  if (!last_words) return speak(), status;
  const Communicator& communicator = *last_words;
  MPI_Comm handle = MPI_Comm_f2c(communicator.fortran_handle());
  // The lowest process with an error, and its status; with none, the highest status.
  std::array verdict{error.empty() ? communicator.size() : communicator.rank(), -status};
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, verdict.data(), 1, MPI_2INT, MPI_MINLOC, handle, &request);
  if (!completes_within(request, error.empty() ? INT64_MAX : 2000)) {
    if (!elected(communicator)) std::this_thread::sleep_for(60s);  // until the speaker ends the job
    speak();
    abort_job(status);
  }
  if (verdict[0] == communicator.rank()) speak();
  return -verdict[1];
}

}  // namespace fdmstar
