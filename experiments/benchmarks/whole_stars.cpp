// The relaxation as the paper timed it: CHOLMOD, with its own defaults, on each whole star of a
// 3 x 3 x 3 mesh, with nothing condensed and nothing shared.

#include <fmt/format.h>

#include <deque>

#include "benchmarks/benchmarks.hpp"
#include "fdmstar/external/cholesky.hpp"
#include "fdmstar/mesh/generators.hpp"
#include "fdmstar/solver/system.hpp"
#include "fdmstar/stars/patches/star_classes.hpp"
#include "fdmstar/stars/patches/star_matrix.hpp"

namespace fdmstar::bench {
namespace {

struct Totals {
  double symbolic_seconds = 0;
  double numeric_seconds = 0;
  double solve_seconds = 0;
  double numeric_flops = 0;
  double entries = 0;
  double chunks = 0;
};

/// Factors that are in memory together, and so are solved with as one relaxation would.
class Chunk {
 public:
  double bytes() const { return bytes_; }

  void add(const CholeskyAnalysis& analysis, ConstSpan values, Index size, Totals& totals) {
    const Stopwatch watch;
    factors_.emplace_back(analysis, values);
    totals.numeric_seconds += watch.seconds();
    totals.numeric_flops += analysis.flops();
    totals.entries += analysis.entries();
    sizes_.push_back(size);
    bytes_ += sizeof(double) * analysis.stored_values();
  }

  /// The best of a few sweeps; the first allocates CHOLMOD's workspace.
  void solve_and_clear(Totals& totals) {
    if (factors_.empty()) return;
    const Vector b(*std::max_element(sizes_.begin(), sizes_.end()), 1);
    Vector x(b.size());
    double best = std::numeric_limits<double>::infinity();
    for (int sweep = 0; sweep < 4; ++sweep) {
      const Stopwatch watch;
      for (std::size_t k = 0; k < factors_.size(); ++k)
        factors_[k].solve(ConstSpan(b).first(sizes_[k]), Span(x).first(sizes_[k]));
      best = std::min(best, watch.seconds());
    }
    totals.solve_seconds += best;
    ++totals.chunks;
    *this = {};
  }

 private:
  std::deque<CholeskyFactor> factors_;
  std::vector<Index> sizes_;
  double bytes_ = 0;
};

void one_pass(const Surrogate& surrogate, double memory_limit, Totals& totals) {
  Chunk chunk;
  for (const StarClass& equal : classify_stars(surrogate)) {
    const StarMatrix matrix(surrogate.space(), equal.stars.front());
    for (const Star& star : equal.stars) {
      const Stopwatch watch;
      const CholeskyAnalysis analysis(matrix.pattern(), CholeskyAnalysis::Ordering::given,
                                      CholeskyAnalysis::Storage::automatic);
      totals.symbolic_seconds += watch.seconds();
      // Room for this factor, and as much again for the workspace that makes it.
      const double needed = 2 * sizeof(double) * analysis.stored_values();
      MemoryBudget(memory_limit).reserve(needed);
      if (chunk.bytes() + needed > memory_limit) chunk.solve_and_clear(totals);
      chunk.add(analysis, matrix.values(star_coefficients(surrogate, star)),
                matrix.unknowns().size(), totals);
    }
  }
  chunk.solve_and_clear(totals);
}

}  // namespace

void add_whole_star_benchmarks(double memory_limit) {
  for (int p = 2; p <= 31; ++p) {
    add(fmt::format("whole_stars/p:{}", p), [=](benchmark::State& state) {
      prepare_runtime(1);
      const Mesh mesh = cartesian_mesh(3, 3);
      const Space space(mesh, continuous_element(3, p), mesh.topology().boundary());
      const Surrogate surrogate({space, Form::poisson(), gauss_rule(p + 1)});
      Totals totals;
      for ([[maybe_unused]] const auto iteration : state) one_pass(surrogate, memory_limit, totals);
      const auto mean = [](double total) {
        return benchmark::Counter(total, benchmark::Counter::kAvgIterations);
      };
      state.counters = {{"symbolic_seconds", mean(totals.symbolic_seconds)},
                        {"numeric_seconds", mean(totals.numeric_seconds)},
                        {"solve_seconds", mean(totals.solve_seconds)},
                        {"numeric_flops", mean(totals.numeric_flops)},
                        {"solve_flops", mean(4 * totals.entries)},
                        {"chunks", mean(totals.chunks)}};
    });
  }
}

}  // namespace fdmstar::bench
