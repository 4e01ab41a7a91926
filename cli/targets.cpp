#include "cli/targets.hpp"

#include <fmt/format.h>

#include <cmath>

#include "support/benchmark_run.hpp"
#include "support/comparison.hpp"
#include "support/peers.hpp"

namespace fdmstar::cli {
namespace {

enum Bound { at_least, at_most };

/// `measured` is NaN if a run that it needs gave no result.
void add_target(Json& rows, const std::string& target, int degree, double measured, Bound bound,
                double required) {
  const bool met = bound == at_least ? measured >= required : measured <= required;
  const bool known = !std::isnan(measured);
  rows.push_back({{"target", target},
                  {"degree", degree},
                  {"measured", known ? Json(measured) : Json()},
                  {"bound", bound == at_least ? "at least" : "at most"},
                  {"required", required},
                  {"verdict", known ? (met ? "met" : "missed") : "not run"}});
}

struct Outcome {
  double seconds = NAN;
  double bytes = NAN;
  double dofs = NAN;
  double energy = NAN;
};

/// Solves cases, and keeps their records.
class Solves {
 public:
  explicit Solves(const ResultFolder& folder) : folder_(folder) {}

  Outcome operator()(const std::string& purpose, Case settings) {
    settings.threads = settings.threads.value_or(1);
    fmt::print(stderr, "  {}: {}, p = {}\n", purpose, settings.mesh, settings.degree);
    Json record{{"purpose", purpose}};
    record.update(best_of(complete(settings), 5, 4));
    records_.push_back(record);
    folder_.write_csv("bench_solves", records_);
    if (record["status"] != "ok") return {};
    return {record["total_seconds"], record["peak_bytes"], record["dofs"], record["energy"]};
  }

 private:
  const ResultFolder& folder_;
  Json records_;
};

void add_size_targets(Json& rows, Solves& solve, const PeerSize& size, double peak_gflops) {
  const int p = size.degree;
  const PeerSpeeds peers = size.scaled_to(peak_gflops);
  const Case deformed = size.on("kershaw-linear");
  const auto varied = [](Case c, std::string_view option, const std::string& value) {
    set_option(c, option, value);
    return c;
  };
  const Outcome fast = solve("fast", deformed);
  const Outcome box = solve("fast", size.on("cartesian"));
  add_target(rows, "Solve, kershaw-linear: speed-up over MFEM's best", p,
             peers.mfem_kershaw_seconds / fast.seconds, at_least, 5);
  add_target(rows, "Solve, kershaw-linear: speed-up over our lor-amg", p,
             solve("rival", varied(deformed, "relaxation", "lor-amg")).seconds / fast.seconds,
             at_least, 3);
  add_target(rows, "Solve, cartesian: speed-up over MFEM's best", p,
             peers.mfem_cartesian_seconds / box.seconds, at_least, 10);
  add_target(rows, "Solve: relative difference of b.x from MFEM's", p,
             std::abs(fast.energy / size.kershaw_energy - 1) +
                 std::abs(box.energy / size.cartesian_energy - 1),
             at_most, 1e-8);
  add_target(rows, "Solve, kershaw-linear: two threads over one", p,
             fast.seconds / solve("two threads", varied(deformed, "threads", "2")).seconds,
             at_least, 1.7);

  const int more = static_cast<int>(std::ceil(size.cells * std::cbrt(10.0)));
  const double excess = std::pow(static_cast<double>(more) / size.cells, 3) / 10;
  const Outcome large =
      solve("ten times the cells", varied(size.on("cartesian"), "cells", std::to_string(more)));
  add_target(rows, "Ten times the cells, cartesian: time", p, large.seconds / box.seconds / excess,
             at_most, 12);
  add_target(rows, "Ten times the cells, cartesian: memory", p, large.bytes / box.bytes / excess,
             at_most, 11);
  if (p < 7) return;
  add_target(rows, "Solve, kershaw-linear: peak bytes per unknown", p, fast.bytes / fast.dofs,
             at_most, 300);
  const Case curved = size.on("kershaw");
  add_target(
      rows, "Solve, kershaw: speed-up over --preset paper", p,
      solve("paper", varied(curved, "preset", "paper")).seconds / solve("fast", curved).seconds,
      at_least, 5);
  if (p > 7) return;
  const Case weighted = varied(varied(curved, "relaxation", "fdm-weighted"), "coarse", "direct");
  solve("ingredient", varied(weighted, "cycle", "hybrid"));
  solve("ingredient", weighted);
}

}  // namespace

Json operator_targets(const Json& samples, double peak_gflops) {
  Json rows;
  for (const PeerSize& size : peer_sizes) {
    const auto rate = [&](const char* problem, int threads) {
      const auto name =
          fmt::format("operator/{}/kershaw-linear/p:{}/threads:{}", problem, size.degree, threads);
      return least(samples, name, "unknowns") / least(samples, name);
    };
    const double poisson = rate("poisson", 1);
    add_target(rows, "Operator: speed-up over libCEED's", size.degree,
               poisson / size.scaled_to(peak_gflops).libceed_rate, at_least, 2);
    add_target(rows, "Operator: two threads over one", size.degree, rate("poisson", 2) / poisson,
               at_least, 1.7);
    add_target(rows, "Operator: elasticity's time per unknown over Poisson's", size.degree,
               poisson / rate("elasticity", 1), at_most, 1.5);
  }
  return rows;
}

Json solver_targets(const ResultFolder& folder, double peak_gflops) {
  Json rows;
  Solves solve(folder);
  for (const PeerSize& size : peer_sizes) add_size_targets(rows, solve, size, peak_gflops);
  add_target(rows, "Solve, kershaw: peak GB", 31,
             solve("fast", {.mesh = "kershaw", .dim = 3, .degree = 31}).bytes / 1e9, at_most, 4);
  return rows;
}

}  // namespace fdmstar::cli
