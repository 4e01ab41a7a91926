#include "fdmstar/runs/config.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <nlohmann/json.hpp>
#include <optional>

#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/harness/options.hpp"

namespace fdmstar {
namespace {

/// As options are spelled: in lower case, with hyphens.
std::string option_name(std::string_view key) {
  std::string name = lower_case(trimmed(key));
  if (name.starts_with("--")) name.erase(0, 2);
  std::ranges::replace(name, '_', '-');
  return name;
}

const Option* find_case_option(std::string_view key) {
  const std::string name = option_name(key);
  const auto options = case_options();
  const auto found = std::ranges::find_if(options, [&](const Option& option) {
    return option.name == name || (option.alias == name && !name.empty());
  });
  return found == options.end() ? nullptr : &*found;
}

void add(Config& config, std::string_view key, std::string_view value) {
  const std::string name = option_name(key);
  constexpr std::size_t max_entries = 10000;
  auto entry = std::ranges::find(config.entries, name, &Config::Entry::name);
  if (entry == config.entries.end()) entry = config.entries.insert(entry, {name, {}});
  if (config.entries.size() > max_entries)
    throw InputError(fmt::format("it has over {} names", max_entries));
  entry->values.push_back(trimmed(value));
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
  if (fields.is_object()) {
    const Json outer = fields;
    for (const auto& item : outer.items()) {  // a result folder's case has its record inside
      if (option_name(item.key()) == "result" && item.value().is_object()) fields = item.value();
    }
  }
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

using Rows = std::vector<std::vector<std::string>>;

/// The rows that are not empty, as format_csv writes them or as a spreadsheet saves them again.
Rows csv_rows(std::string_view text, char separator) {
  Rows rows{{""}};
  bool quoted = false;
  for (std::size_t k = 0; k < text.size(); ++k) {
    const char c = text[k];
    std::string& cell = rows.back().back();
    if (quoted && text.substr(k).starts_with("\"\"")) {
      cell += text[++k];
    } else if (c == '"' && (quoted || cell.find_first_not_of(" \t") == std::string::npos)) {
      quoted = !quoted;
    } else if ((c == '\n' || c == '\r') && !quoted) {
      rows.push_back({""});
    } else if (c == separator && !quoted) {
      rows.back().emplace_back();
    } else {
      cell += c;
    }
  }
  for (auto& row : rows) std::ranges::transform(row, row.begin(), trimmed);
  std::erase_if(rows,
                [](const auto& row) { return std::ranges::all_of(row, &std::string::empty); });
  return rows;
}

/// The rows from the header on, if one of the first names at least two options. Those before it are
/// titles, or a line such as sep=;
std::optional<Rows> csv_table(std::string_view text, char separator) {
  constexpr Index max_title_rows = 20;
  Rows rows = csv_rows(text, separator);
  for (Index k = 0; k < std::min(std::ssize(rows), max_title_rows); ++k) {
    if (rows[k][0].starts_with('#') || std::ranges::count_if(rows[k], find_case_option) < 2)
      continue;
    rows.erase(rows.begin(), rows.begin() + k);
    return rows;
  }
  return {};
}

void read_csv(Rows rows, char separator, Config& config) {
  std::erase_if(rows, [](const auto& row) { return row[0].starts_with('#'); });
  if (rows.size() != 2) {
    throw InputError(fmt::format("a CSV file must have exactly one row below its header, not {}",
                                 rows.size() - 1));
  }
  const std::vector<std::string>& names = rows[0];
  std::vector<std::string>& cells = rows[1];
  const auto last_filled =
      std::find_if_not(names.rbegin(), names.rend(), std::mem_fn(&std::string::empty));
  if (std::ssize(cells) < names.rend() - last_filled) {
    throw InputError(
        fmt::format("the CSV header has {} cells, but its row has only {}; is the file cut off?",
                    names.size(), cells.size()));
  }
  for (std::size_t k = 0; k < cells.size(); ++k) {
    std::string& cell = cells[k];
    if (cell.empty()) continue;
    if (k >= names.size() || names[k].empty()) {
      if (k == 0) continue;  // the row's number, as pandas writes it
      throw InputError(fmt::format("column {} of the CSV file has a value, but no name", k + 1));
    }
    if (cell.starts_with('\'') && cell.find_first_of("=+-@\t\r") == 1) cell.erase(0, 1);
    // Spreadsheets that separate cells otherwise write a decimal comma.
    const Option* option = find_case_option(names[k]);
    if (separator != ',' && option != nullptr && option->accepts != nullptr &&
        cell.find_first_of("(;") == std::string::npos)
      std::ranges::replace(cell, ',', '.');
    add(config, names[k], cell);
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
    const std::string name = line.substr(0, end);
    const Option* option = find_case_option(name);
    if (option != nullptr && option->is_flag() && value.empty()) value = "true";
    if (name.find_first_of(",;") != std::string::npos || option_name(name) == "sep") {
      throw InputError(fmt::format(
          "line {}: this looks like CSV, but no row is a header that names two or more options, "
          "such as problem,degree",
          number));
    }
    if (option != nullptr && value.empty())
      throw InputError(fmt::format("line {}: '{}' has no value", number, name));
    if (end == 0 || value.empty())
      throw InputError(fmt::format("line {}: expected name = value", number));
    add(config, name, value);
  }
}

/// Word processors and web pages put no-break spaces where people typed spaces.
std::string with_plain_spaces(std::string_view text) {
  constexpr std::string_view no_break_space = "\xC2\xA0";
  std::string plain;
  while (!text.empty()) {
    const bool found = text.starts_with(no_break_space);
    plain += found ? ' ' : text.front();
    text.remove_prefix(found ? no_break_space.size() : 1);
  }
  return plain;
}

void read_table_or_lines(std::string_view text, Config& config) {
  for (const char separator : {',', ';', '\t', '|'}) {
    if (auto rows = csv_table(text, separator))
      return read_csv(std::move(*rows), separator, config);
  }
  std::string lines(text);
  if (lines.find('\n') == std::string::npos) std::ranges::replace(lines, '\r', '\n');
  read_lines(lines, config);
}

}  // namespace

Config parse_config(std::string_view text) {
  if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF") ||
      text.find('\0') != std::string_view::npos) {
    throw InputError("it is in UTF-16, or is not text; save it as UTF-8");
  }
  const std::string plain = with_plain_spaces(without_byte_order_mark(text));
  text = plain;
  const std::string start = trimmed(text);
  if (start.starts_with("```"))
    throw InputError("it starts with a Markdown code fence; remove the lines with ```");
  Config config;
  if (start.starts_with('{') || start.starts_with('[') || start.starts_with("//") ||
      start.starts_with("/*")) {
    read_json(text, config);
  } else {
    read_table_or_lines(text, config);
  }
  if (config.entries.empty()) throw InputError("it holds no options");
  config.is_record = std::ranges::count(config.entries, "status", &Config::Entry::name) > 0;
  return config;
}

}  // namespace fdmstar
