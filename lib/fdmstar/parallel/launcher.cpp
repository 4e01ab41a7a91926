#include "fdmstar/parallel/launcher.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <string_view>
#include <vector>

namespace fdmstar {
namespace {

/// The variable's number, or 0 if it is not set.
int number_in(const char* name) {
  const char* text = std::getenv(name);
  return text == nullptr ? 0 : std::atoi(text);
}

bool offers_mpi() {
  return std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr || std::getenv("PMIX_RANK") != nullptr ||
         std::getenv("PMI_RANK") != nullptr;
}

}  // namespace

bool launched_with_others() {
  return offers_mpi() && std::max({number_in("OMPI_COMM_WORLD_SIZE"), number_in("PMI_SIZE"),
                                   number_in("SLURM_STEP_NUM_TASKS")}) > 1;
}

bool needs_launcher() {
  return launched_with_others() || number_in("OMPI_COMM_WORLD_SIZE") > 0 ||
         (offers_mpi() && number_in("SLURM_STEP_NUM_TASKS") == 0);
}

int unconnected_tasks() {
  if (offers_mpi() || number_in("SLURM_PROCID") > 0) return 1;
  return std::max(1, number_in("SLURM_STEP_NUM_TASKS"));
}

std::map<std::string, std::string> forget_launcher() {
  // Open MPI takes any process with a SLURM_STEP_ID for a member of an MPI job.
  std::vector<std::string_view> prefixes{"SLURM_STEP"};
  if (offers_mpi()) {
    prefixes.insert(prefixes.end(), {"PMI", "OMPI_COMM_WORLD_", "OMPI_UNIVERSE_", "OMPI_MCA_ess",
                                     "OMPI_MCA_orte_", "OMPI_MCA_pmix", "PRTE_LAUNCHED"});
  }
  std::map<std::string, std::string> taken;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    const std::size_t equals = text.find('=');
    if (std::ranges::any_of(prefixes, [&](auto prefix) { return text.starts_with(prefix); }))
      taken.emplace(text.substr(0, equals), text.substr(equals + 1));
  }
  for (const auto& variable : taken) unsetenv(variable.first.c_str());
  return taken;
}

}  // namespace fdmstar
