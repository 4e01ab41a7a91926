#include "fdmstar/harness/config.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <optional>

#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/harness/options.hpp"

namespace fdmstar {
namespace {

void add(Config& config, const std::string& name, std::string value) {
  constexpr std::size_t max_entries = 10000;
  auto entry = std::ranges::find(config.entries, name, &Config::Entry::name);
  if (entry == config.entries.end()) entry = config.entries.insert(entry, {name, {}});
  if (config.entries.size() > max_entries)
    throw InputError(fmt::format("it has over {} names", max_entries));
  entry->values.push_back(std::move(value));
}

void read_json(std::string_view text, Config& config) {
  const auto shallow = [](int depth, Json::parse_event_t, const Json&) {
    if (depth > 4) throw InputError("its values are nested too deeply to be options");
    return true;
  };
  Json fields;
  try {
    fields = Json::parse(text, shallow, true, true);
  } catch (const Json::exception& error) {
    throw InputError(error.what());
  }
  if (fields.is_array() && fields.size() == 1) fields = Json(fields[0]);
  if (fields.contains("key") && fields.contains("result"))
    fields = Json(fields["result"]);  // a result folder's case
  if (!fields.is_object()) throw InputError("it must hold one object of options, or one record");
  for (const auto& item : fields.items()) {
    for (const Json& value : item.value().is_array() ? item.value() : Json::array({item.value()})) {
      if (value.is_structured())
        throw InputError(
            fmt::format("'{}' must be a number, a string or a list of those", item.key()));
      if (!value.is_null())
        add(config, item.key(), value.is_string() ? value.get<std::string>() : value.dump());
    }
  }
}

/// What separates the cells, if the first line is the header of a record.
std::optional<char> csv_separator(std::string_view text) {
  std::string header(text.substr(0, text.find_first_of("\r\n")));
  std::erase(header, '"');
  for (const char separator : {',', ';', '\t'}) {
    const std::vector<std::string> names = split(header, separator);
    if (std::ranges::count(names, "problem") > 0 && std::ranges::count(names, "degree") > 0)
      return separator;
  }
  return {};
}

/// As format_csv writes it, or as a spreadsheet saves it again.
void read_csv(std::string_view text, char separator, Config& config) {
  std::vector<std::vector<std::string>> rows{{""}};
  bool quoted = false;
  for (std::size_t k = 0; k < text.size(); ++k) {
    const char c = text[k];
    if (c == '"' && !(quoted && text.substr(k + 1).starts_with('"'))) {
      quoted = !quoted;
    } else if ((c == '\n' || c == '\r') && !quoted) {
      rows.push_back({""});
    } else if (c == separator && !quoted) {
      rows.back().emplace_back();
    } else {
      rows.back().back() += c;
      if (c == '"') ++k;
    }
  }
  std::erase(rows, std::vector<std::string>{""});
  if (rows.size() != 2 || rows[0].size() != rows[1].size())
    throw InputError("a CSV record must have its header and exactly one row of the same length");
  for (std::size_t k = 0; k < rows[0].size(); ++k) {
    const std::string& cell = rows[1][k];
    const bool marked = cell.starts_with('\'') && cell.find_first_of("=+-@\t\r") == 1;
    if (!cell.empty()) add(config, rows[0][k], cell.substr(marked ? 1 : 0));
  }
}

void read_lines(std::string_view text, Config& config) {
  int number = 0;
  for (const std::string& raw : split(text, '\n')) {
    ++number;
    const std::string line = trimmed(raw);
    if (line.empty() || line[0] == '#') continue;
    const std::size_t end = std::min(line.find_first_of("= \t"), line.size());
    std::string value = trimmed(line.substr(end));
    if (value.starts_with('=')) value = trimmed(value.substr(1));
    if (const std::size_t close =
            value.find_first_of("\"'") == 0 ? value.find(value[0], 1) : std::string::npos;
        close != std::string::npos) {
      const std::string rest = trimmed(value.substr(close + 1));
      if (!rest.empty() && rest[0] != '#')
        throw InputError(fmt::format("line {}: there is text after the closing quote", number));
      value = value.substr(1, close - 1);
    } else {
      value = trimmed(value.substr(0, std::min(value.find(" #"), value.find("\t#"))));
    }
    if (end == 0 || value.empty())
      throw InputError(fmt::format("line {}: expected name = value", number));
    add(config, line.substr(0, end).substr(line.starts_with("--") ? 2 : 0), value);
  }
}

}  // namespace

Config parse_config(std::string_view text) {
  if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF") ||
      text.find('\0') != std::string_view::npos) {
    throw InputError("it is in UTF-16, or is not text; save it as UTF-8");
  }
  if (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
  const std::string start = trimmed(text);
  Config config;
  if (start.starts_with('{') || start.starts_with('[')) {
    read_json(text, config);
  } else if (const auto separator = csv_separator(start)) {
    read_csv(text, *separator, config);
  } else {
    std::string lines(text);
    if (lines.find('\n') == std::string::npos) std::ranges::replace(lines, '\r', '\n');
    read_lines(lines, config);
  }
  if (config.entries.empty()) throw InputError("it holds no options");
  config.is_record = std::ranges::count(config.entries, "status", &Config::Entry::name) > 0;
  return config;
}

}  // namespace fdmstar
