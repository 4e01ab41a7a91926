#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace fdmstar {

/// Options by name, as a file gives them.
struct Config {
  /// A name that is repeated has all its values.
  struct Entry {
    std::string name;
    std::vector<std::string> values;
  };
  std::vector<Entry> entries;
  /// A record also has results, which are not options.
  bool is_record = false;

  /// Null if it has no such entry.
  const Entry* find(std::string_view name) const;
};

/// Reads a JSON object, lines of `name = value`, or a record in any format of `fdmstar solve`.
/// Names come back in lower case with hyphens, and values without spaces around them.
/// Throws InputError.
Config parse_config(std::string_view text);

/// Throws InputError for an entry that would load or start code, with the arguments that do so.
[[noreturn]] void refuse_code(const Config::Entry& entry);

}  // namespace fdmstar
