#include "harness/ranking/ranked_records.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <nlohmann/json.hpp>

namespace fdmstar {
namespace {

/// The record of the middle run. Between two middle runs, its times are their means.
Json median_record(std::vector<Json> runs) {
  std::sort(runs.begin(), runs.end(),
            [](const Json& a, const Json& b) { return total_seconds(a) < total_seconds(b); });
  Json record = runs[(runs.size() - 1) / 2];
  const Json& upper = runs[runs.size() / 2];
  for (const char* field : {"setup_seconds", "solve_seconds", "ten_digits_seconds"}) {
    if (record[field].is_number() && upper[field].is_number())
      record[field] = (record[field].get<double>() + upper[field].get<double>()) / 2;
  }
  return record;
}

}  // namespace

double total_seconds(const Json& record) {
  return record["setup_seconds"].get<double>() + record["solve_seconds"].get<double>();
}

Json ranked_records(const std::vector<std::vector<Json>>& runs,
                    const std::vector<Samples>& samples) {
  const Ranking ranking(samples);
  const std::vector<int> ranks = ranking.ranks();
  Json records = Json::array();
  for (const int k : ranking.order()) {
    const auto [least, most] = std::minmax_element(samples[k].begin(), samples[k].end());
    const auto interval = ranking.interval(k, ranking.order().front());
    records.push_back(median_record(runs[k]));
    records.back().update({{"total_seconds", total_seconds(records.back())},
                           {"repeats", samples[k].size()},
                           {"spread", samples[k].size() > 1 ? Json(*most / *least - 1) : Json()},
                           {"samples", fmt::format("{:.4g}", fmt::join(samples[k], " "))},
                           {"rank", ranks[k]},
                           {"ratio", ranking.ratio(k, ranking.order().front())},
                           {"ratio_low", interval ? Json(interval->low) : Json()},
                           {"ratio_high", interval ? Json(interval->high) : Json()}});
  }
  for (std::size_t k = 0; k < runs.size(); ++k) {
    if (!samples[k].empty()) continue;
    records.push_back(runs[k].front());
    for (const char* field : {"total_seconds", "repeats", "spread", "samples", "rank", "ratio",
                              "ratio_low", "ratio_high"})
      records.back()[field] = Json();
  }
  return records;
}

}  // namespace fdmstar
