#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "fdmstar/api/settings.hpp"
#include "fdmstar/records/complete_case.hpp"
#include "fdmstar/records/formats.hpp"
#include "fdmstar/records/run.hpp"
#include "harness/ranking/ranked_records.hpp"
#include "harness/ranking/rounds.hpp"
#include "interpreter.hpp"

namespace fdmstar::python {
namespace {

struct OutOfTime {};

/// In this process, since a Python relaxation exists in no other. So the peak memory is not its
/// own.
Json run_here(const Case& settings, const Problem& problem, double time_limit) {
  const Working working(std::make_shared<std::recursive_mutex>());
  const Stopwatch watch;
  const Interruptible interruptible([&, poll = SignalPoll()]() mutable {
    poll();
    if (watch.seconds() > time_limit) throw OutOfTime();
  });
  try {
    Computation computation(settings, problem);
    computation.run();
    Json record = to_json(computation.record());
    record["peak_bytes"] = Json();
    return record;
  } catch (const OutOfTime&) {
    return to_json(Record{settings, Status::skipped,
                          fmt::format("took more than the time limit of {:g} s", time_limit)});
  }
}

std::string compare_methods(const Problem& problem, const std::vector<Options>& methods,
                            std::optional<int> repeats, double budget, std::uint32_t seed,
                            double time_limit) {
  const ThreadCountKeeper keeper;
  const Stopwatch watch;
  std::vector<Case> cases;
  std::vector<Json> warm_ups;
  with_library_words([&] {
    for (const Options& options : methods) cases.push_back(complete(settings_of(problem, options)));
    for (const Case& settings : cases) warm_ups.push_back(run_here(settings, problem, time_limit));
  });
  std::vector<std::vector<Json>> runs(cases.size());
  const auto time_of = [&](int k) -> std::optional<double> {
    if (warm_ups[k]["status"] != "ok") return {};
    const Json record = run_here(cases[k], problem, HUGE_VAL);
    if (record["status"] == "ok") return total_seconds(runs[k].emplace_back(record));
    warm_ups[k] = record;
    return {};
  };
  std::vector<Samples> samples =
      run_rounds(std::vector<Samples>(cases.size()), {repeats, budget, seed}, time_of,
                 [&] { return watch.seconds(); });
  for (std::size_t k = 0; k < cases.size(); ++k) {
    if (warm_ups[k]["status"] == "ok") continue;
    samples[k].clear();
    runs[k].assign(1, warm_ups[k]);
  }
  return format_json(ranked_records(runs, samples));
}

}  // namespace

void bind_comparisons(py::module_& module) {
  module.def("compare", compare_methods, py::call_guard<py::gil_scoped_release>());
}

}  // namespace fdmstar::python
