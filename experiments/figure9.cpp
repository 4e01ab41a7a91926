#include <fmt/format.h>

#include <cmath>

#include "fdmstar/records/complete_case.hpp"
#include "harness/runs/benchmark_run.hpp"
#include "support/figure_data.hpp"

namespace fdmstar::cli {
namespace {

Json measure(int p, double memory_limit) {
  const std::string stars = fmt::format("whole_stars/p:{}", p);
  const std::string residual = fmt::format("residual/p:{}", p);
  const Json samples = run_benchmarks(fmt::format("^({}|{})/", stars, residual), p <= 7 ? 3 : 1,
                                      {fmt::format("--memory-limit={}", memory_limit)});
  Json row{{"symbolic_seconds", least(samples, stars, "symbolic_seconds")}};
  const auto add = [&](const std::string& phase, double seconds, double flops) {
    row[phase + "_seconds"] = seconds;
    row[phase + "_gflop"] = flops / 1e9;
    row[phase + "_gflops"] = flops / 1e9 / seconds;
  };
  for (const std::string phase : {"numeric", "solve"}) {
    add(phase, least(samples, stars, phase + "_seconds"), least(samples, stars, phase + "_flops"));
  }
  add("residual", least(samples, residual), least(samples, residual, "flops"));
  row["streamed"] = least(samples, stars, "chunks") > 1 ? "yes" : "no";
  row["peak_bytes"] = samples[0]["peak_bytes"];
  return row;
}

/// Fits a power of 2p - 1 to the last three degrees up to `highest`. The paper gives orders, which
/// are upper bounds, so the claim holds if the fit exceeds it by no more than a half.
void check_exponent(Json& claims, const Json& rows, const std::string& field,
                    const std::string& what, int order, int highest) {
  std::vector<Json> used;
  std::copy_if(rows.begin(), rows.end(), std::back_inserter(used),
               [&](const Json& row) { return row["status"] == "ok" && row["degree"] <= highest; });
  constexpr int count = 3;
  if (used.size() < count) return;
  used.erase(used.begin(), used.end() - count);
  const auto abscissa = [](const Json& row) {
    return std::log(2 * row["degree"].get<double>() - 1);
  };
  double mean = 0;
  for (const Json& row : used) mean += abscissa(row) / count;
  double covariance = 0;
  double variance = 0;
  for (const Json& row : used) {
    covariance += (abscissa(row) - mean) * std::log(row[field].get<double>());
    variance += std::pow(abscissa(row) - mean, 2);
  }
  const double slope = covariance / variance;
  add_claim(claims, "Exponent of " + what, fmt::format("at most {}", order),
            fmt::format("{:.2f}, over p = {} to {}", slope, used.front()["degree"].dump(),
                        used.back()["degree"].dump()),
            slope <= order + 0.5);
}

int figure9(const Experiment& run) {
  const double memory_limit = *complete(run.base).solver.memory_limit;
  std::vector<Item> items;
  items.reserve(figure_degrees.size());
  for (const int p : figure_degrees) {
    items.push_back({{{"degree", p}}, p <= 13, 0.5 + std::pow(p / 10.0, 4.5), [=] {
                       return measure(p, memory_limit);
                     }});
  }
  const Json rows = run.compute(items);
  Json claims = Json::array();
  check_exponent(claims, rows, "numeric_gflop", "the factorisation's flops", 6, 31);
  check_exponent(claims, rows, "solve_gflop", "the patch solves' flops", 4, 31);
  check_exponent(claims, rows, "residual_gflop", "the residual's flops", 4, 31);
  check_exponent(claims, rows, "numeric_seconds", "the factorisation's time, up to p = 15", 4, 15);
  check_exponent(claims, rows, "solve_seconds", "the patch solves' time", 4, 31);
  run.folder.write_csv("figure9_claims", claims);
  return exit_status(rows);
}

}  // namespace
}  // namespace fdmstar::cli

int main(int argc, char** argv) {
  return fdmstar::cli::experiment_main(
      argc, argv, "figure9", "Figure 9: time and flops on one core", fdmstar::cli::figure9);
}
