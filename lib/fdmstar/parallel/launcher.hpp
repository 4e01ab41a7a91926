#pragma once

#include <map>
#include <string>

/// What mpirun or srun says of this process in its environment.
namespace fdmstar {

/// Whether this is one of several processes that can reach each other through MPI.
bool launched_with_others();

/// Whether MPI must start through the launcher. The only task of a Slurm step does without:
/// the step may offer no PMIx, or have spent it on an earlier program.
bool needs_launcher();

/// In the first task of a Slurm step that offers its tasks no way to reach each other, their
/// number. Anywhere else it is 1.
int unconnected_tasks();

/// Takes from the environment, and returns, what would make a process join this one's job.
std::map<std::string, std::string> forget_launcher();

}  // namespace fdmstar
