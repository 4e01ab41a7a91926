#include "harness/runs/config.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <nlohmann/json.hpp>
#include <optional>

#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/settings/options.hpp"
#include "harness/runs/csv_rows.hpp"
#include "harness/runs/old_records.hpp"

namespace fdmstar {
namespace {

/// As options are spelled: in lower case, with hyphens.
std::string option_name(std::string_view key) {
  std::string name = lower_case(trimmed(key));
  if (name.starts_with("--")) name.erase(0, 2);
  std::ranges::replace(name, '_', '-');
  return name;
}

const Option* find_case_option(std::string_view key) { return find_option(option_name(key)); }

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

/// The rows from the header on, if one of the first names at least two options. Those before it are
/// titles, or a line such as sep=;
std::optional<Rows> csv_table(std::string_view text, char separator) {
  constexpr std::size_t max_title_rows = 20;
  Rows rows = csv_rows(text, separator);
  for (std::size_t k = 0; k < std::min(rows.size(), max_title_rows); ++k) {
    if (rows[k][0].starts_with('#') || std::ranges::count_if(rows[k], find_case_option) < 2)
      continue;
    rows.erase(rows.begin(), rows.begin() + static_cast<std::ptrdiff_t>(k));
    return rows;
  }
  return {};
}

/// Whether the comma at this place stands between two digits, outside any parentheses.
bool may_be_decimal_comma(std::string_view text, std::size_t at) {
  const auto is_digit = [&](std::size_t k) {
    return k < text.size() && text[k] >= '0' && text[k] <= '9';
  };
  const std::string_view before = text.substr(0, at);
  return text[at] == ',' && is_digit(at - 1) && is_digit(at + 1) &&
         std::ranges::count(before, '(') == std::ranges::count(before, ')');
}

/// Spreadsheets that separate cells by other signs write a decimal comma. In a value that has only
/// one component it can be nothing else, and in one that needs its commas it cannot be that.
void read_decimal_commas(Config& config) {
  const Config::Entry* problem = config.find("problem");
  const bool scalar = problem == nullptr || lower_case(problem->values.back()) == "poisson";
  for (auto& [name, values] : config.entries) {
    const Option* option = find_case_option(name);
    if (option == nullptr) continue;
    const auto is_one_of = [&](std::initializer_list<std::string_view> names) {
      return std::ranges::count(names, option->name) > 0;
    };
    const bool is_field = is_one_of({"source", "dirichlet", "neumann", "exact"});
    const bool has_one_component = option->range || (is_field && scalar) ||
                                   is_one_of({"mu", "reaction", "young", "poisson-ratio"});
    if (!has_one_component && !is_field && option->name != "coefficient") continue;
    for (std::string& value : values) {
      const bool has_points = value.find('.') != std::string::npos;
      for (std::size_t at = 1; at < value.size(); ++at) {
        if (!may_be_decimal_comma(value, at)) continue;
        if (has_one_component) value[at] = '.';
        // A record's values come from the command, where a comma separates components.
        if (has_one_component || has_points || config.find("status") != nullptr) continue;
        throw InputError(fmt::format(
            "the {} '{:.200}' is ambiguous: its comma may be a decimal comma, or separate "
            "components. Write a decimal point, or put a space after a comma that separates",
            name, printable(value)));
      }
    }
  }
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
    add(config, names[k], cell);
  }
  if (separator != ',') read_decimal_commas(config);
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
    if (option != nullptr && option->member.is_flag && value.empty()) value = "true";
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

std::string shell_quoted(std::string_view text) {
  std::string quoted = "'";
  for (const char c : printable(text)) quoted += c == '\'' ? R"('\'')" : std::string{c};
  return quoted + '\'';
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

const Config::Entry* Config::find(std::string_view name) const {
  const auto found = std::ranges::find(entries, name, &Entry::name);
  return found == entries.end() ? nullptr : &*found;
}

void refuse_code(const Config::Entry& entry) {
  std::string arguments;
  for (const std::string& listed : entry.values) {
    for (const std::string& value :
         entry.name == "plugin" ? split(listed, ';') : std::vector{listed})
      arguments += fmt::format(" --{} {}", entry.name, shell_quoted(trimmed(value)));
  }
  throw InputError(fmt::format(
      "it asks to run code, which only the command line may do. If you trust that code, run the "
      "same command with{}",
      arguments));
}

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
  config.is_record = config.find("status") != nullptr;
  if (config.is_record && config.find("schema") == nullptr) upgrade_record(config);
  // A damping that was estimated would not suit the options that override a record's.
  if (const Config::Entry* from = config.find("damping-from");
      from && from->values.back() == "auto")
    std::erase_if(config.entries,
                  [](const Config::Entry& entry) { return entry.name == "damping"; });
  return config;
}

}  // namespace fdmstar
