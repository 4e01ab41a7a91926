#pragma once

#include <optional>
#include <vector>

/// Ranks methods by times that were taken in interleaved rounds.
namespace fdmstar {

/// Positive times, one per round from the first on. It is empty for a method that did not finish.
using Samples = std::vector<double>;

double median(Samples samples);

/// The t for which Student's distribution has this probability between -t and t.
double student_quantile(double probability, int degrees_of_freedom);

class Ranking {
 public:
  struct Interval {
    double low;
    double high;
  };

  explicit Ranking(std::vector<Samples> samples);

  /// The methods that have samples, by increasing median.
  const std::vector<int>& order() const { return order_; }
  /// Of the medians.
  double ratio(int slower, int faster) const;
  /// It contains that ratio. Empty if no method has been repeated.
  std::optional<Interval> interval(int slower, int faster, double confidence = 0.95) const;
  bool tells_apart(int slower, int faster, double confidence = 0.95) const;

  /// By method: 1 plus the number of methods that are significantly faster; 0 without samples.
  std::vector<int> ranks() const;

 private:
  std::vector<Samples> samples_;
  std::vector<int> order_;
};

}  // namespace fdmstar
