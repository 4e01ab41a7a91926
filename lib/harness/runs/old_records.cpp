#include "harness/runs/old_records.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/problem/model.hpp"
#include "fdmstar/settings/expression.hpp"
#include "fdmstar/settings/keywords.hpp"

namespace fdmstar {
namespace {

std::string text_of(const Config& record, std::string_view name) {
  const Config::Entry* entry = record.find(name);
  return entry == nullptr ? "" : entry->values.back();
}

void set_entry(Config& record, const std::string& name, const std::vector<std::string>& values) {
  std::erase_if(record.entries, [&](const Config::Entry& entry) { return entry.name == name; });
  if (!values.empty()) record.entries.push_back({name, values});
}

/// Dirichlet conditions used to replace the other kinds, and "boundary" the earlier ones of its
/// kind. The record's warnings name those that were replaced. Returns the groups that remain.
std::vector<std::string> drop_replaced(Config& record, const std::string& kind) {
  if (record.find(kind) == nullptr) return {};
  const std::string message = text_of(record, "message");
  std::vector<std::string> kept;
  std::vector<std::string> groups;
  const std::vector<std::string> pieces = split(text_of(record, kind), ';');
  for (auto piece = pieces.begin(); piece != pieces.end(); ++piece) {
    const std::string group = group_of(*piece);
    const auto on_group = [&](const std::string& other) { return group_of(other) == group; };
    const bool was_replaced =
        message.find(fmt::format("--{} on '{}' has no effect", kind, group)) != std::string::npos;
    // Of several on one group, the warning is about the earlier ones.
    if (was_replaced && std::ranges::count_if(pieces, on_group) == 1) continue;
    kept.push_back(*piece);
    groups.push_back(lower_case(group));
  }
  set_entry(record, kind, kept);
  return groups;
}

}  // namespace

void upgrade_record(Config& record) {
  const auto equation = value_of<Equation>(lower_case(text_of(record, "problem")));
  if (equation && record.find("source") == nullptr && record.find("dim") != nullptr) {
    const int dim = text_of(record, "dim").starts_with('3') ? 3 : 2;
    set_entry(record, "source", {papers_source_text({*equation, dim})});
  }
  const std::string message = text_of(record, "message");
  if (message.find("periodic links are ignored") != std::string::npos) {
    const std::string axes = text_of(record, "periodic");
    set_entry(record, "periodic", {axes.empty() ? "none" : axes + ",none"});
  }
  if (message.find("coincide but are not merged") != std::string::npos)
    set_entry(record, "allow-cracks", {"true"});
  drop_replaced(record, "dirichlet");
  const std::vector<std::string> neumann = drop_replaced(record, "neumann");
  const std::vector<std::string> robin = drop_replaced(record, "robin");
  if (!neumann.empty() && !robin.empty() &&
      std::ranges::count(neumann, "boundary") + std::ranges::count(robin, "boundary") > 0) {
    throw InputError(
        "when this record was made, its neumann and robin data were added where both hold. Now "
        "boundary stands for the facets that no other condition names; add the Neumann datum to "
        "Robin's G on those groups, and give the options without the record");
  }
}

}  // namespace fdmstar
