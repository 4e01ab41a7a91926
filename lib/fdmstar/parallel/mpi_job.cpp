#include "fdmstar/parallel/mpi_job.hpp"

#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <thread>

#include "fdmstar/errors.hpp"
#include "fdmstar/parallel/launcher.hpp"

namespace fdmstar {
namespace {

using namespace std::chrono_literals;

/// Apart from the team's, so that a failed process's messages match nothing that others wait for.
std::optional<Team> last_words;

bool completes_within(MPI_Request& request, std::chrono::hours::rep milliseconds) {
  int done = 0;
  for (; MPI_Test(&request, &done, MPI_STATUS_IGNORE), done == 0 && milliseconds > 0;
       --milliseconds)
    std::this_thread::sleep_for(1ms);
  return done != 0;
}

/// Among the processes that failed, whether this one speaks. Each tells the others, unless it has
/// been told; of those that tell at the same time, the lowest wins.
bool elected(const Team& team) {
  MPI_Comm communicator = MPI_Comm_f2c(team.communicator());
  const auto told_by = [&](int rank) {
    int found = 0;
    MPI_Iprobe(rank, 0, communicator, &found, MPI_STATUS_IGNORE);
    return found != 0;
  };
  if (told_by(MPI_ANY_SOURCE)) return false;
  std::vector<MPI_Request> requests(team.size(), MPI_REQUEST_NULL);
  for (int rank = 0; rank < team.size(); ++rank) {
    if (rank != team.rank())
      MPI_Isend(nullptr, 0, MPI_CHAR, rank, 0, communicator, &requests[rank]);
  }
  for (int poll = 0; poll < 500; ++poll, std::this_thread::sleep_for(1ms)) told_by(MPI_ANY_SOURCE);
  for (int rank = 0; rank < team.rank(); ++rank) {
    if (told_by(rank)) return false;
  }
  return true;
}

}  // namespace

void start_mpi() {
  int started = 0;
  MPI_Initialized(&started);
  if (started != 0) return;
  std::map<std::string, std::string> hidden;
  if (!needs_launcher()) {
    hidden = forget_launcher();
    // A lone process needs no daemon, no network and no scan for devices.
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    // Lone processes would all share one temporary folder, which the first to end removes.
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
    setenv("HWLOC_COMPONENTS", "-gl,-opencl,-pci,-linuxio", 0);
  }
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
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

Team launched_team() {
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
  return Team(MPI_Comm_c2f(MPI_COMM_WORLD));
}

int conclude_job(int status, const std::string& error) {
  const auto speak = [&] { std::fputs(error.c_str(), stderr); };
  std::fflush(stdout);
  if (!last_words) return speak(), status;
  const Team& team = *last_words;
  MPI_Comm communicator = MPI_Comm_f2c(team.communicator());
  // The lowest process with an error, and its status; with none, the highest status.
  std::array verdict{error.empty() ? team.size() : team.rank(), -status};
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, verdict.data(), 1, MPI_2INT, MPI_MINLOC, communicator, &request);
  if (!completes_within(request, error.empty() ? INT64_MAX : 2000)) {
    if (!elected(team)) std::this_thread::sleep_for(60s);  // until the speaker ends the job
    speak();
    MPI_Abort(MPI_COMM_WORLD, status);
  }
  if (verdict[0] == team.rank()) speak();
  return -verdict[1];
}

}  // namespace fdmstar
