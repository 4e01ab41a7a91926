#include "fdmstar/settings/data_options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <span>

#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"

namespace fdmstar {
namespace {

Function parse_components(std::span<const std::string> pieces, ExpressionRules rules) {
  rules.components = static_cast<int>(pieces.size());
  return parse_expression(fmt::format("{}", fmt::join(pieces, ",")), rules);
}

}  // namespace

Function parse_conductivity(const std::string& text, int dim, const ExpressionRules& rules) {
  const std::vector<std::string> entries = split_components(text);
  const auto count = std::ssize(entries);
  if (count == 1) return parse_expression(text, rules);
  if (count != dim && count != dim * (dim + 1) / 2) {
    throw InputError(fmt::format(
        "--coefficient '{:.200}': it must have one value, or be the tensor {}, but has {}. Commas "
        "separate components; a decimal point is '.'",
        text, dim == 2 ? "kxx,kyy[,kxy]" : "kxx,kyy,kzz[,kxy,kyz,kxz]", count));
  }
  return Function::tensor(
      parse_components(std::span(entries).first(dim), rules),
      count == dim ? Function() : parse_components(std::span(entries).subspan(dim), rules));
}

Function parse_dirichlet(const std::string& text, const ExpressionRules& rules) {
  std::vector<std::string> pieces = split_components(text);
  std::array<bool, 3> free{};
  for (std::size_t c = 0; c < std::min(pieces.size(), free.size()); ++c) {
    free[c] = lower_case(pieces[c]) == "free";
    if (free[c]) pieces[c] = "0";
  }
  if (free == std::array<bool, 3>{}) return parse_expression(text, rules);
  if (std::ssize(pieces) != rules.components) {
    throw InputError(fmt::format("--dirichlet '{:.200}': it must have {} components, but has {}",
                                 text, rules.components, pieces.size()));
  }
  return parse_components(pieces, rules).with_free(free);
}

RobinCondition parse_robin(const std::string& text, const ExpressionRules& rules) {
  const std::size_t at = find_assignment(text);
  const std::vector<std::string> pieces = split_components(text.substr(at + 1));
  if (at == std::string::npos || pieces.size() < 2) {
    throw InputError(
        fmt::format("--robin '{:.200}' must have the form GROUP=H,G, such as xmax=10,200", text));
  }
  const std::span<const std::string> all = pieces;
  return {group_of(text), parse_components(all.first(1), rules),
          parse_expression(fmt::format("{}", fmt::join(all.subspan(1), ",")), rules)};
}

Point parse_probe(const std::string& text, int dim) {
  const auto point = parse_expression(text, {"probe", dim}).constant();
  if (!point) throw InputError(fmt::format("--probe '{:.200}' must be a fixed point", text));
  return *point;
}

}  // namespace fdmstar
