#include "harness/command/likwid_group.hpp"

#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <nlohmann/json.hpp>

#include "fdmstar/base/files.hpp"
#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/measure/likwid.hpp"
#include "fdmstar/records/formats.hpp"
#include "harness/command/command_line.hpp"
#include "harness/runs/process.hpp"
#include "harness/runs/sweep.hpp"

namespace fdmstar::cli {
namespace {

/// Whether likwid's access daemon, which lies in sbin beside its bin, lacks the rights of root.
bool daemon_needs_root() {
  const char* path = std::getenv("PATH");
  for (const std::filesystem::path folder : split(path == nullptr ? "" : path, ':')) {
    if (access((folder / "likwid-perfctr").c_str(), X_OK) != 0) continue;
    struct stat daemon {};
    return stat((folder / "../sbin/likwid-accessD").c_str(), &daemon) == 0 &&
           (daemon.st_mode & S_ISUID) == 0;
  }
  return false;
}

std::string likwid_remedy(const ProcessResult& probe) {
  if (!probe.started()) return "Install likwid, or leave out --group to count with PAPI.";
  std::string needs =
      "It needs a CPU that it knows, real counters and the msr module; likwid-perfctr -a lists the "
      "groups.";
  if (geteuid() == 0 || !daemon_needs_root()) return needs;
  return needs +
         " Its daemon likwid-accessD is not setuid root, so only root can use it: ask an "
         "administrator, or leave out --group to count with PAPI.";
}

}  // namespace

LikwidGroup::LikwidGroup(std::string group) : group_(std::move(group)) {
  std::vector<std::string> probe = wrapper(1);
  probe.emplace_back("true");
  const ProcessResult result = run_process(probe, Streams::captured);
  working_ = result.status == 0;
  if (!working_) {
    const std::string said = result.errors.empty() ? result.output : result.errors;
    note(fmt::format("fdmstar: warning: group {} is unavailable: likwid-perfctr {}. {}\n{}\n",
                     group_, result.outcome(), said.substr(0, said.find('\n')),
                     likwid_remedy(result)));
    return;
  }
  std::string name = "/tmp/fdmstar-XXXXXX";
  if (mkdtemp(name.data()) == nullptr)
    throw InputError(fmt::format("cannot make a folder in /tmp: {}", std::strerror(errno)));
  folder_ = name;
  create_symlink(installation_root() / "bin" / "fdmstar", folder_ / "fdmstar");
}

LikwidGroup::~LikwidGroup() {
  std::error_code ignored;
  if (!folder_.empty()) remove_all(folder_, ignored);
}

/// L:N numbers the CPUs that this process may use, physical cores first.
std::vector<std::string> LikwidGroup::wrapper(int threads) const {
  return {"likwid-perfctr", "-C", threads == 1 ? "L:N:0" : fmt::format("L:N:0-{}", threads - 1),
          "-g", group_};
}

Json LikwidGroup::run(const Case& settings) const {
  if (!working_) return run_isolated(settings);
  const std::filesystem::path output = folder_ / "likwid.csv";
  std::filesystem::remove(output);
  write_file(folder_ / "case.json", format_json(to_json(settings)));
  std::vector<std::string> command = wrapper(*settings.solver.threads);
  command.insert(command.end(), {"-m", "-O", "-o", output, folder_ / "fdmstar", "solve",
                                 "--format=json", "--config", folder_ / "case.json"});
  Json record = record_of_process(settings, run_process(command, Streams::captured));
  if (!exists(output)) return record;
  for (const auto& [region, values] : parse_likwid_csv(read_file(output))) {
    for (const auto& [name, value] : values) record[fmt::format("{}.{}", region, name)] = value;
  }
  return record;
}

}  // namespace fdmstar::cli
