#include "fdmstar/records/formats.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "fdmstar/parallel/memory_budget.hpp"

namespace fdmstar {
namespace {

std::string missing(const Json& row, const std::string& name) {
  if (find_option(name) != nullptr) return "";
  const std::string status = row.value("status", "ok");
  if (name.ends_with("_error") && row.value("exact", Json()).is_null()) return "not run";
  if (name.starts_with("eigenvalue_")) return "not run";
  return status == "not_run" || status == "skipped" ? "not run" : "unavailable";
}

std::string quote(std::string text) {
  if (text.find_first_of("=+-@\t\r") == 0) text.insert(text.begin(), '\'');
  if (text.find_first_of(",;\"\r\n") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::string readable(const std::string& name, const Json& value) {
  if (value.is_string()) return value.get<std::string>();
  if (name.ends_with("_bytes") || name == "memory-limit") return format_bytes(value.get<double>());
  if (name == "eps" || name == "lambda" || name == "rtol")
    return fmt::format("{}", value.get<double>());
  if (name == "energy" || name == "measure") return fmt::format("{:.12g}", value.get<double>());
  if (name.starts_with("probe")) return fmt::format("{:.8g}", value.get<double>());
  if (value.is_number_float() || name.ends_with("flops"))
    return fmt::format("{:.4g}", value.get<double>());
  return value.dump();
}

void append_parts(const Description& node, const std::string& indent, std::string& text) {
  for (const Description& part : node.parts) {
    const bool last = &part == &node.parts.back();
    text += indent + (last ? "`- " : "|- ") + part.label + '\n';
    append_parts(part, indent + (last ? "   " : "|  "), text);
  }
}

}  // namespace

std::string format_csv(const Json& rows) {
  std::vector<std::string> columns;
  for (const Json& row : rows) {
    for (const auto& item : row.items()) {
      if (std::find(columns.begin(), columns.end(), item.key()) == columns.end())
        columns.push_back(item.key());
    }
  }
  std::vector<std::string> cells;
  std::transform(columns.begin(), columns.end(), std::back_inserter(cells), quote);
  std::string text = fmt::format("{}\n", fmt::join(cells, ","));
  for (const Json& row : rows) {
    std::transform(columns.begin(), columns.end(), cells.begin(), [&](const std::string& name) {
      const Json value = row.value(name, Json());
      if (value.is_null()) return missing(row, name);
      return value.is_string() ? quote(value.get<std::string>()) : value.dump();
    });
    text += fmt::format("{}\n", fmt::join(cells, ","));
  }
  return text;
}

std::string format_fields(const Json& fields) {
  std::size_t width = 0;
  for (const auto& item : fields.items()) width = std::max(width, item.key().size());
  std::string text;
  for (const auto& item : fields.items()) {
    const std::string value =
        item.value().is_null() ? missing(fields, item.key()) : readable(item.key(), item.value());
    if (!value.empty()) text += fmt::format("{:{}}  {}\n", item.key(), width, value);
  }
  return text;
}

std::string format_json(const Json& value) {
  return value.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::string format_object(const Json& fields, std::string_view format) {
  if (format == "json") return format_json(fields);
  return format == "csv" ? format_csv(Json::array({fields})) : format_fields(fields);
}

std::string format_tree(const Description& root) {
  std::string text = root.label + '\n';
  append_parts(root, "", text);
  return text;
}

std::string format_duration(double seconds) {
  const long whole = std::lround(seconds);
  if (whole < 60) return fmt::format("{} s", whole);
  if (whole < 3600) return fmt::format("{} min {:02} s", whole / 60, whole % 60);
  return fmt::format("{} h {:02} min", whole / 3600, whole / 60 % 60);
}

}  // namespace fdmstar
