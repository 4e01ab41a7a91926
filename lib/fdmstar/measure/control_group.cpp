#include "fdmstar/measure/control_group.hpp"

#include <algorithm>
#include <fstream>
#include <limits>

#include "fdmstar/base/text.hpp"

namespace fdmstar {

double control_group_memory(std::istream& membership, const std::filesystem::path& root) {
  double bytes = std::numeric_limits<double>::infinity();
  // A batch system sets its limit on some group above the process, and a container at the top.
  const auto descend = [&](std::filesystem::path folder, std::string_view group, const char* file) {
    for (const std::string& name : split(group, '/')) {
      folder /= name;  // the first name is empty
      if (double limit = 0; std::ifstream(folder / file) >> limit) bytes = std::min(bytes, limit);
    }
  };
  for (std::string line; std::getline(membership, line);) {
    const auto fields = split(line, ':');  // hierarchy:controllers:group
    if (fields.size() < 3) continue;
    const std::string group = line.substr(fields[0].size() + fields[1].size() + 2);
    if (fields[1].empty()) descend(root, group, "memory.max");
    if (std::ranges::count(split(fields[1], ','), "memory") > 0)
      descend(root / "memory", group, "memory.limit_in_bytes");
  }
  return bytes;
}

}  // namespace fdmstar
