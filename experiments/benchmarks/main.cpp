#include <fmt/format.h>

#include <string_view>

#include "benchmarks/benchmarks.hpp"
#include "fdmstar/records/build_info.hpp"
#include "fdmstar/records/complete_case.hpp"
#include "fdmstar/settings/options.hpp"

namespace fdmstar::bench {

void add(const std::string& name, std::function<void(benchmark::State&)> body) {
  const auto guarded = [body = std::move(body)](benchmark::State& state) {
    try {
      body(state);
    } catch (const std::exception& error) {
      state.SkipWithError(error.what());
    }
  };
  benchmark::RegisterBenchmark(name.c_str(), guarded)->UseRealTime()->Unit(benchmark::kMillisecond);
}

void report(benchmark::State& state, const Work& work, Index unknowns) {
  for (const auto& [name, amount] : {std::pair{"flops", work.flops},
                                     {"bytes", work.bytes},
                                     {"unknowns", static_cast<double>(unknowns)}}) {
    state.counters[name] = amount;
    state.counters[std::string(name) + "_per_second"] = {
        amount, benchmark::Counter::kIsIterationInvariantRate};
  }
}

}  // namespace fdmstar::bench

int main(int argc, char** argv) {
  using namespace fdmstar;
  benchmark::Initialize(&argc, argv);
  try {
    constexpr std::string_view limit_flag = "--memory-limit=";
    Case limits;
    if (argc > 1 && std::string_view(argv[argc - 1]).starts_with(limit_flag)) {
      set_option(limits, "memory-limit", argv[--argc] + limit_flag.size());
    }
    if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
    bench::add_kernel_benchmarks();
    bench::add_whole_star_benchmarks(*complete(limits).solver.memory_limit);
  } catch (const std::exception& error) {
    fmt::print(stderr, "fdmstar-bench: {}\n", error.what());
    return 2;
  }
  benchmark::AddCustomContext("commit", build_commit());
  benchmark::AddCustomContext("flags", build_flags());
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
  return 0;
}
