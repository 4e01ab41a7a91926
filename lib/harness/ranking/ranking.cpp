#include "harness/ranking/ranking.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace fdmstar {
namespace {

double mean_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double squared_deviations(const std::vector<double>& values) {
  const double mean = mean_of(values);
  double sum = 0;
  for (const double value : values) sum += (value - mean) * (value - mean);
  return sum;
}

/// P(|T| < sqrt(freedom) tan(angle)), by the finite series for whole degrees of freedom.
double student_probability(double angle, int freedom) {
  const double cosine = std::cos(angle);
  const bool odd = freedom % 2 == 1;
  double term = odd ? cosine : 1;
  double sum = 0;
  for (int power = odd ? 1 : 0; power <= freedom - 2; power += 2) {
    sum += term;
    term *= cosine * cosine * (power + 1) / (power + 2);
  }
  return odd ? 2 * (angle + std::sin(angle) * sum) / std::numbers::pi : std::sin(angle) * sum;
}

Samples first_rounds(const Samples& samples, std::size_t rounds) {
  return {samples.begin(),
          samples.begin() + static_cast<std::ptrdiff_t>(std::min(rounds, samples.size()))};
}

/// The variance of a typical log ratio, and the degrees of freedom that it may lend.
struct Typical {
  double variance = 0;
  int freedom = 0;
};

Typical typical_in(const std::vector<Samples>& samples, std::size_t rounds) {
  constexpr int most_borrowed_freedom = 3;
  Typical typical;
  std::vector<double> variances;
  for (const Samples& of_method : samples) {
    Samples logs = first_rounds(of_method, rounds);
    if (logs.size() < 2) continue;
    for (double& value : logs) value = std::log(value);
    const int freedom = static_cast<int>(logs.size()) - 1;
    variances.push_back(squared_deviations(logs) / freedom);
    typical.freedom = std::min(most_borrowed_freedom, typical.freedom + freedom);
  }
  if (!variances.empty()) typical.variance = 2 * median(variances);
  return typical;
}

}  // namespace

double median(Samples samples) {
  std::sort(samples.begin(), samples.end());
  return (samples[(samples.size() - 1) / 2] + samples[samples.size() / 2]) / 2;
}

double student_quantile(double probability, int degrees_of_freedom) {
  double low = 0;
  double high = std::numbers::pi / 2;
  for (int step = 0; step < 40; ++step) {
    const double middle = (low + high) / 2;
    (student_probability(middle, degrees_of_freedom) < probability ? low : high) = middle;
  }
  return std::sqrt(degrees_of_freedom) * std::tan(high);
}

Ranking::Ranking(std::vector<Samples> samples) : samples_(std::move(samples)) {
  for (int method = 0; method < std::ssize(samples_); ++method) {
    if (!samples_[method].empty()) order_.push_back(method);
  }
  std::stable_sort(order_.begin(), order_.end(), [&](int a, int b) { return ratio(a, b) < 1; });
}

double Ranking::ratio(int slower, int faster) const {
  // The machine may have changed its speed after one of them left.
  const std::size_t rounds = std::min(samples_[slower].size(), samples_[faster].size());
  return median(first_rounds(samples_[slower], rounds)) /
         median(first_rounds(samples_[faster], rounds));
}

// Student's interval for the 20% trimmed mean of the rounds' log ratios, with the winsorised
// variance. Pairing by round cancels a drift of the machine, and trimming removes its hiccups. A
// few rounds say little about their own variance, so it is pooled with the typical one.
std::optional<Ranking::Interval> Ranking::interval(int slower, int faster,
                                                   double confidence) const {
  if (slower == faster) return Interval{1, 1};
  const int rounds = static_cast<int>(std::min(samples_[slower].size(), samples_[faster].size()));
  const Typical typical = typical_in(samples_, std::max(rounds, 4));
  if (typical.freedom == 0) return {};
  std::vector<double> logs(rounds);
  for (int k = 0; k < rounds; ++k) logs[k] = std::log(samples_[slower][k] / samples_[faster][k]);
  std::sort(logs.begin(), logs.end());
  const int cut = rounds / 5;
  const int kept = rounds - 2 * cut;
  const double centre = mean_of({logs.begin() + cut, logs.end() - cut});
  const double least = logs[cut];
  const double most = logs[rounds - 1 - cut];
  for (double& value : logs) value = std::clamp(value, least, most);

  const int freedom = kept - 1 + typical.freedom;
  const double variance = (squared_deviations(logs) + typical.freedom * typical.variance) / freedom;
  const double reach = student_quantile(confidence, freedom) * std::sqrt(variance / kept);
  const double of_medians = ratio(slower, faster);
  return Interval{std::min(of_medians, std::exp(centre - reach)),
                  std::max(of_medians, std::exp(centre + reach))};
}

bool Ranking::tells_apart(int slower, int faster, double confidence) const {
  // Differences below 2% do not last from one hour to the next, and one or two rounds cannot
  // reveal an outlier.
  const auto rounds =
      static_cast<double>(std::min(samples_[slower].size(), samples_[faster].size()));
  const double margin = 1.02 + 1 / (rounds * rounds);
  const auto found = interval(slower, faster, confidence);
  return found && found->low > margin;
}

std::vector<int> Ranking::ranks() const {
  std::vector<int> ranks(samples_.size());
  for (const int method : order_) {
    const auto is_faster = [&](int other) { return tells_apart(method, other); };
    ranks[method] = 1 + static_cast<int>(std::ranges::count_if(order_, is_faster));
  }
  return ranks;
}

}  // namespace fdmstar
