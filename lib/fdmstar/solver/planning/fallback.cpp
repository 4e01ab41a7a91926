#include "fdmstar/solver/planning/fallback.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include "fdmstar/solver/planning/preset.hpp"

namespace fdmstar {
namespace {

/// Easy problems are nearly done by the first look, and pay nothing for the estimates.
constexpr int first_look = 20;
constexpr int between_looks = 5;
/// A Krylov method tends to speed up, and the estimates are rough.
constexpr double margin = 1.5;

}  // namespace

double iterations_left(ConstSpan residuals, double rtol) {
  constexpr double horizon = 10;
  const std::size_t half = residuals.size() / 2;
  const double before = std::ranges::min(residuals.first(half + 1).last((half + 1) / 2));
  const double now = std::ranges::min(residuals.subspan(half + 1));
  const double rate = std::log(before / now) / static_cast<double>(residuals.size() - half - 1);
  const double most = horizon * static_cast<double>(residuals.size() - 1);
  return rate > 0 ? std::min(most, std::log(now / (rtol * residuals.front())) / rate) : most;
}

Fallback::Fallback(const Domain& domain, const Plan& plan) : model_(domain) {
  if (!plan.method || plan.method == Method::direct) return;
  candidates_.push_back(with_method(domain, plan, Method::direct));
  if (!plan.scalar() && plan.method != Method::coupled)
    candidates_.push_back(with_method(domain, plan, Method::coupled, 2));
  // The low-order matrix sees the coefficient only at the nodes.
  if (plan.scalar() && plan.method == Method::incomplete_stars && plan.krylov != Krylov::gmres &&
      domain.difficulty.jump == 1)
    candidates_.push_back(with_method(domain, plan, Method::low_order));
}

bool Fallback::calls_for_switch(const Plan& current, ConstSpan residuals, double rtol,
                                int earlier) {
  const int done = narrow(std::ssize(residuals)) - 1;
  if (candidates_.empty() || done < first_look || done % between_looks != 0) return false;
  const double left = iterations_left(residuals, rtol);
  double least = left * model_.at_least(current).iteration / margin;
  auto best = candidates_.end();
  for (auto plan = candidates_.begin(); plan != candidates_.end(); ++plan) {
    if (model_.at_least(*plan).total() >= least) continue;
    const Cost cost = model_.of(*plan);
    if (cost.total() >= least || cost.bytes > current.memory_limit) continue;
    least = cost.total();
    best = plan;
  }
  if (best == candidates_.end()) return false;
  due_ = std::move(*best);
  candidates_.erase(best);
  due_->choice = current.choice;
  explain(*due_, fmt::format("switched from {} to {} at iteration {}, because about {:.0f} more "
                             "were predicted, and the switch costs as much as {:.0f}",
                             current.relaxation->name, due_->relaxation->name, earlier + done, left,
                             least / model_.at_least(current).iteration));
  return true;
}

}  // namespace fdmstar
