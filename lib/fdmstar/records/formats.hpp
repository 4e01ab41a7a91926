#pragma once

#include <string>

#include "fdmstar/linalg/linear_operator.hpp"
#include "fdmstar/settings/options.hpp"

/// Flat objects as text.
namespace fdmstar {

/// An array of objects, with a column for each field that any of them has (RFC 4180).
/// A null setting is empty; another null is "not run" or "unavailable", by the row's status.
/// Text that a spreadsheet would take for a formula gets a leading apostrophe.
std::string format_csv(const Json& rows);

/// One object, a field to a line, for people.
std::string format_fields(const Json& fields);

/// Indented JSON. Bytes that are not UTF-8 are replaced.
std::string format_json(const Json& value);

/// One object in the format named "table", "csv" or "json".
std::string format_object(const Json& fields, std::string_view format);

std::string format_tree(const Description& root);

/// Such as "42 s", "3 min 20 s" or "1 h 05 min".
std::string format_duration(double seconds);

}  // namespace fdmstar
