#include "harness/runs/result_folder.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <set>
#include <utility>

#include "fdmstar/base/files.hpp"
#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/measure/machine.hpp"
#include "fdmstar/records/build_info.hpp"
#include "fdmstar/records/formats.hpp"
#include "harness/runs/csv_rows.hpp"
#include "harness/runs/provenance.hpp"

namespace fdmstar {
namespace {

namespace fs = std::filesystem;

/// The object in a file; an empty one if the file is missing or damaged.
Json read_object(const fs::path& path) {
  std::error_code error;
  const Json value =
      fs::exists(path, error) ? Json::parse(read_file(path), nullptr, false) : Json();
  return value.is_object() ? value : Json::object();
}

/// FNV-1a, which unlike std::hash is the same in every build.
std::uint64_t stable_hash(std::string_view text) {
  std::uint64_t hash = 0xcbf29ce484222325ULL;
  for (const char c : text) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3ULL;
  return hash;
}

bool solved(const Json& saved) {
  return saved.contains("result") && saved["result"].value("status", "") == "ok";
}

/// Drafts of a run that was killed do not count.
bool holds_files(const fs::path& folder) {
  std::error_code error;
  const fs::directory_iterator entries(folder, error);
  return std::any_of(begin(entries), end(entries),
                     [](const auto& entry) { return entry.path().extension() != ".part"; });
}

}  // namespace

ResultFolder::ResultFolder(fs::path path) : path_(std::move(path)) {
  const bool used = holds_files(path_);
  const Json format = read_object(path_ / "format.json").value("format", Json());
  if (format.is_null() && used) {
    throw InputError(fmt::format(
        "'{}' holds files, but no format.json of a run; choose another name", path_.string()));
  }
  if (!format.is_null() && format != format_version) {
    throw InputError(fmt::format(
        "'{}' has result format {}, and this fdmstar writes format {}; choose another name",
        path_.string(), format.dump(), format_version));
  }
  if (format.is_null())
    write_file(path_ / "format.json", format_json({{"format", format_version}}));
  const Json build = describe_build();
  if (read_object(path_ / "build.json") != build ||
      read_object(path_ / "machine.json").value("cpu", Json()) != cpu_model()) {
    write_file(path_ / "machine.json", format_json(describe_machine()));
    write_file(path_ / "build.json", format_json(build));
  }
}

fs::path ResultFolder::saved_path(const Json& key) const {
  const std::string identity = format_json(key) + build_fingerprint() + cpu_model();
  return path_ / "cases" / fmt::format("{:016x}.json", stable_hash(identity));
}

std::optional<Json> ResultFolder::find(const Json& key) const {
  const Json saved = read_object(saved_path(key));
  if (saved.value("key", Json()) != key || !saved.contains("result")) return {};
  return saved["result"];
}

void ResultFolder::save(const Json& key, const Json& result) const {
  write_file(saved_path(key), format_json({{"key", key},
                                           {"fingerprint", build_fingerprint()},
                                           {"cpu", cpu_model()},
                                           {"result", result}}));
}

std::string ResultFolder::task_name(Json key) {
  key.erase("threads");
  return fmt::format("{:016x}", stable_hash(format_json(key)));
}

std::map<std::string, Json> ResultFolder::results_by_name() const {
  std::error_code none_yet;
  const fs::directory_iterator entries(path_ / "cases", none_yet);
  std::map<std::string, Json> results;
  for (const fs::path& path : std::set<fs::path>(begin(entries), end(entries))) {
    const Json saved = path.extension() == ".json" ? read_object(path) : Json::object();
    if (saved.value("fingerprint", Json()) != build_fingerprint() ||
        !saved.value("key", Json()).is_object() || !saved.value("result", Json()).is_object())
      continue;
    Json& result = results[task_name(saved["key"])];
    if (result.is_null() || solved(saved)) result = saved["result"];
  }
  return results;
}

void ResultFolder::adopt(const fs::path& saved) const {
  const fs::path copy = path_ / "cases" / saved.filename();
  if (!solved(read_object(copy))) write_file(copy, read_file(saved));
}

void ResultFolder::write_csv(std::string_view name, const Json& rows) const {
  write_file(path_ / fmt::format("{}.csv", name), format_csv(rows));
}

void ResultFolder::replace_rows(std::string_view name, const std::string& column,
                                const std::string& owner, const Json& rows) const {
  const fs::path file = path_ / fmt::format("{}.csv", name);
  std::error_code error;
  const Rows stored =
      exists(file, error) ? csv_rows(without_byte_order_mark(read_file(file)), ',') : Rows();
  Json all = Json::array();
  for (std::size_t k = 1; k < stored.size(); ++k) {
    if (stored[k].size() != stored[0].size() || std::ranges::count(stored[0], "status") == 0) {
      throw InputError(fmt::format(
          "'{}' is not as fdmstar wrote it, so its rows cannot be kept; move it away, or choose "
          "another name",
          file.string()));
    }
    Json row;
    for (std::size_t c = 0; c < stored[0].size(); ++c) {
      const std::string& cell = stored[k][c];
      const Json number = Json::parse(cell, nullptr, false);
      row[stored[0][c]] = number.is_number() && number.dump() == cell ? number : Json(cell);
    }
    const auto at = std::ranges::find(stored[0], column);
    if (at == stored[0].end()) row[column] = "";
    if (at == stored[0].end() || stored[k][at - stored[0].begin()] != owner) all.push_back(row);
  }
  for (const Json& row : rows) {
    all.push_back(row);
    all.back()[column] = owner;
  }
  write_csv(name, all);
}

Json key_of(const Case& settings) {
  Json key = to_json(settings);
  key.erase("memory-limit");
  Pieces files = settings.plugins;
  if (settings.mesh_is_file()) files.push_back(settings.mesh);
  for (const std::string& file : files)
    key["contents"].push_back(fmt::format("{:016x}", stable_hash(read_file(file))));
  return key;
}

}  // namespace fdmstar
