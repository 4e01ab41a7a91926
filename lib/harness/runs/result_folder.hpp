#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string_view>

#include "fdmstar/settings/options.hpp"

namespace fdmstar {

/// The folder of one run. docs/results.md gives its format. Every file is replaced atomically.
class ResultFolder {
 public:
  static constexpr int format_version = 1;

  /// Makes the folder or opens it, and describes the machine and the build in it.
  /// Throws InputError if it has another format, or holds other files than a run's.
  explicit ResultFolder(std::filesystem::path path);

  const std::filesystem::path& path() const { return path_; }

  /// What this build has saved under a key, which is any JSON that identifies a piece of work.
  std::optional<Json> find(const Json& key) const;
  void save(const Json& key, const Json& result) const;

  /// Names a piece of work on any machine and with any number of threads.
  static std::string task_name(Json key);
  /// All that this build has saved here on any machine, by that name.
  std::map<std::string, Json> results_by_name() const;
  /// Copies a saved case from another folder, unless this one has it solved.
  void adopt(const std::filesystem::path& saved) const;

  /// Writes an array of flat objects as NAME.csv.
  void write_csv(std::string_view name, const Json& rows) const;
  /// Replaces only those rows of NAME.csv that have this text in `column`, which the new ones get.
  /// Throws InputError, and changes nothing, if the others cannot be read back exactly.
  void replace_rows(std::string_view name, const std::string& column, const std::string& owner,
                    const Json& rows) const;

 private:
  std::filesystem::path saved_path(const Json& key) const;

  std::filesystem::path path_;
};

/// Identifies a case by its settings and by the contents of its mesh file and its plug-ins. The
/// limit on memory is left out, since it decides whether a case runs, but not what it gives.
Json key_of(const Case& settings);

}  // namespace fdmstar
