#include "harness/runs/csv_rows.hpp"

#include <algorithm>

#include "fdmstar/base/text.hpp"

namespace fdmstar {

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
  for (auto& row : rows) {
    for (std::string& cell : row) {
      cell = trimmed(cell);
      if (cell.starts_with('\'') && cell.find_first_of("=+-@\t\r") == 1) cell.erase(0, 1);
    }
  }
  std::erase_if(rows,
                [](const auto& row) { return std::ranges::all_of(row, &std::string::empty); });
  return rows;
}

}  // namespace fdmstar
