#include "fdmstar/settings/expression.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <numbers>

#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/linalg/linear_operator.hpp"
#include "fdmstar/mesh/mesh.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

/// muparser recurses on nested conditions, and so needs a bound.
constexpr std::size_t max_length = 10000;

class Evaluator : Pinned {
 public:
  Evaluator(const std::string& text, const ExpressionRules& rules) {
    parser_.DefineConst("pi", std::numbers::pi);
    parser_.DefineConst("_pi", std::numbers::pi);  // muparser's own has 13 digits
    parser_.DefineConst("e", std::numbers::e);
    parser_.DefineConst("inf", HUGE_VAL);
    for (int i = 0; i < std::ssize(rules.axes); ++i) {
      parser_.DefineVar({rules.axes[i]}, &x_[i]);
      if (rules.has_normal) parser_.DefineVar({'n', rules.axes[i]}, &normal_[i]);
    }
    parser_.SetExpr(text);
    parser_.Eval(count_);
  }

  int count() const { return count_; }
  bool constant() const { return parser_.GetUsedVar().empty(); }

  Point operator()(const Point& x, const Point& normal) {
    x_ = x;
    normal_ = normal;
    if (count_ == 1) return {parser_.Eval(), 0, 0};
    const double* values = parser_.Eval(count_);
    return {values[0], values[1], count_ > 2 ? values[2] : 0};
  }

 private:
  mu::Parser parser_;
  Point x_{};
  Point normal_{};
  int count_ = 0;
};

/// A parser holds its variables, so each thread has its own.
struct Evaluators {
  Point operator()(const Point& x, const Point& normal) {
    std::unique_ptr<Evaluator>& own = by_thread[thread_number()];
    if (!own) {
      static std::mutex construction;  // muparser sets static members then
      const std::lock_guard lock(construction);
      own = std::make_unique<Evaluator>(text, rules);
    }
    return (*own)(x, normal);
  }

  std::string text;
  ExpressionRules rules;
  std::vector<std::unique_ptr<Evaluator>> by_thread;
};

}  // namespace

std::string axes_of(const Mesh& mesh) {
  const CellList::Plane& plane = mesh.list().plane;
  return plane.normal == 2 ? "xyz" : std::string{plane.name(0), plane.name(1)};
}

std::size_t find_assignment(std::string_view text) {
  for (std::size_t at = text.find('='); at != std::string_view::npos; at = text.find('=', at + 1)) {
    const bool ends_comparison =
        at > 0 && std::string_view("<>=!").find(text[at - 1]) != std::string_view::npos;
    if (!ends_comparison && !text.substr(at).starts_with("==")) return at;
  }
  return std::string_view::npos;
}

std::string group_of(std::string_view text) {
  return trimmed(text.substr(0, find_assignment(text)));
}

std::vector<std::string> split_components(std::string_view text) {
  std::vector<std::string> pieces(1);
  int depth = 0;
  for (const char c : text) {
    depth += c == '(' ? 1 : (c == ')' ? -1 : 0);
    if (c == ',' && depth == 0) {
      pieces.emplace_back();
    } else {
      pieces.back() += c;
    }
  }
  for (std::string& piece : pieces) piece = trimmed(piece);
  return pieces;
}

Function parse_expression(const std::string& text, const ExpressionRules& rules) {
  const auto refusal = [&](std::string_view reason) {
    return InputError(fmt::format("--{} '{:.200}': {}", rules.option, text, reason));
  };
  if (text.size() > max_length)
    throw refusal(fmt::format("it is longer than {} characters", max_length));
  if (find_assignment(text) != std::string::npos)
    throw refusal("to compare, write == in place of =");
  // muparser would take a control character for white space, or for the end.
  if (std::ranges::any_of(text,
                          [](char c) { return (c < ' ' && c != '\t' && c != '\n') || c > '~'; }))
    throw refusal("it has a character that is not printable ASCII");
  try {
    Evaluator probe(text, rules);
    const bool zero = probe.count() == 1 && probe.constant() && probe({}, {}) == Point{};
    if (probe.count() != rules.components && !zero) {
      throw refusal(fmt::format(
          "it must have {}, but has {}. Commas separate components; a decimal point is '.'",
          rules.components == 1 ? "one value" : fmt::format("{} components", rules.components),
          probe.count()));
    }
    if (probe.constant()) return probe({}, {});
  } catch (const mu::ParserError& error) {
    throw refusal(fmt::format(
        "{} It may use {}{}, pi, e, ^ for powers, and functions such as sin and exp",
        error.GetMsg(), fmt::join(rules.axes, ", "),
        rules.has_normal ? fmt::format(", the normal's n{}", fmt::join(rules.axes, ", n")) : ""));
  }
  const auto evaluators = std::make_shared<Evaluators>(
      Evaluators{text, rules, std::vector<std::unique_ptr<Evaluator>>(max_threads)});
  return [evaluators](const Point& x, const Point& normal) { return (*evaluators)(x, normal); };
}

}  // namespace fdmstar
