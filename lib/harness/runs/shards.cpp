#include "harness/runs/shards.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>

#include "fdmstar/base/files.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/records/build_info.hpp"
#include "harness/runs/result_folder.hpp"

namespace fdmstar::cli {

Shard::Shard(const std::string& text) {
  const char* end = text.data() + text.size();
  const char* slash = std::from_chars(text.data(), end, number).ptr;
  if (*slash != '/' || std::from_chars(slash + 1, end, count).ptr != end || number < 1 ||
      number > count) {
    throw InputError(fmt::format("--shard '{}' must be k/n with k from 1 to n, such as 2/8", text));
  }
}

std::vector<std::string> Shard::take(const std::map<std::string, double>& costs) const {
  std::vector<std::pair<std::string, double>> tasks(costs.begin(), costs.end());
  std::stable_sort(tasks.begin(), tasks.end(),
                   [](const auto& a, const auto& b) { return a.second > b.second; });
  std::vector<double> loads(std::min<std::size_t>(count, tasks.size()));
  std::vector<std::string> taken;
  for (const auto& [name, cost] : tasks) {
    const auto lightest = std::min_element(loads.begin(), loads.end());
    *lightest += cost;
    if (lightest - loads.begin() + 1 == number) taken.push_back(name);
  }
  return taken;
}

void copy_cases(const std::vector<std::string>& from, const std::filesystem::path& to) {
  for (const std::filesystem::path folder : from) {
    const Json build = Json::parse(read_file(folder / "build.json"), nullptr, false);
    if (!build.is_object() || build.value("fingerprint", Json()) != build_fingerprint()) {
      throw InputError(
          fmt::format("'{}' is from other sources, or another compiler or flags; merge with the "
                      "build that ran it",
                      folder.string()));
    }
  }
  const ResultFolder target(to);
  for (const std::filesystem::path folder : from) {
    std::error_code none_if_idle;
    for (const auto& entry : std::filesystem::directory_iterator(folder / "cases", none_if_idle)) {
      if (entry.path().extension() == ".json") target.adopt(entry.path());
    }
  }
}

FolderLock::FolderLock(const std::filesystem::path& folder)
    : descriptor_(open((folder / ".lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666)) {
  if (descriptor_ >= 0) flock(descriptor_, LOCK_EX);
}

FolderLock::~FolderLock() {
  if (descriptor_ >= 0) close(descriptor_);
}

}  // namespace fdmstar::cli
