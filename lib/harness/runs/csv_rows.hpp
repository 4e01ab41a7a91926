#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace fdmstar {

using Rows = std::vector<std::vector<std::string>>;

/// The rows that are not empty, as format_csv writes them or as a spreadsheet saves them again.
/// Cells come without the apostrophe that keeps their text from being taken for a formula.
Rows csv_rows(std::string_view text, char separator);

}  // namespace fdmstar
