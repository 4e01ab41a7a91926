#include "fdmstar/records/record.hpp"

#include <fmt/format.h>
#include <array>
#include <cmath>
#include <nlohmann/json.hpp>

#include "fdmstar/problem/materials/constitutive_law.hpp"
#include "fdmstar/records/build_info.hpp"
#include "fdmstar/settings/wording.hpp"

namespace fdmstar {

namespace {

void put_probes(const Record& record, Json& fields) {
  const int dim = record.settings.dim.value_or(0);
  std::string axes = record.axes;
  if (axes.size() == 2) axes += axes == "xz" ? 'y' : 'x';
  const double handedness = axes == "xzy" ? -1 : 1;
  for (std::size_t k = 0; k < record.probes.size(); ++k) {
    const SolutionAtPoint& found = record.probes[k];
    const auto put = [&](const std::string& name, double value) {
      fields[fmt::format("probe{}.{}", k + 1, name)] = std::isfinite(value) ? Json(value) : Json();
    };
    if (record.settings.problem == "poisson") {
      put("u", found.u[0]);
      for (int a = 0; a < dim; ++a) put(fmt::format("flux_{}", axes[a]), found.flux[a]);
      continue;
    }
    for (int a = 0; a < dim; ++a) put(fmt::format("u_{}", axes[a]), found.u[a]);
    if (record.settings.problem == "hdiv") put("flux", found.flux[0]);
    if (record.settings.problem == "hcurl") {
      for (int a = dim == 2 ? 2 : 0; a < 3; ++a)
        put(fmt::format("flux_{}", axes[a]), handedness * found.flux[a]);
    }
    if (!record.settings.is_elastic()) continue;
    for (int i = 0; i < 2 * dim; ++i) {
      const auto [first, second] = symmetric_entries[i];
      put(fmt::format("stress_{}{}", axes[first], axes[second]), found.stress[i]);
    }
    put("von_mises", found.von_mises);
  }
}

}  // namespace

Json to_json(const Record& record) {
  static constexpr std::array statuses{"ok", "not_converged", "skipped", "failed", "not_run"};
  Json fields = to_json(record.settings);
  const auto put = [&](const char* name, const auto& value) {
    fields[name] = value ? Json(*value) : Json();
  };
  const auto put_count = [&](const std::string& name, const std::optional<double>& value) {
    fields[name] = value && *value < 9e18 ? Json(static_cast<std::int64_t>(*value)) : Json();
  };
  fields["status"] = statuses[static_cast<int>(record.status)];
  put("dofs", record.dofs);
  put("iterations", record.iterations);
  put("condition", record.condition);
  put("relative_residual", record.relative_residual);
  put("energy", record.energy);
  put("measure", record.measure);
  put("l2_error", record.l2_error);
  put("h1_error", record.h1_error);
  put("setup_seconds", record.setup_seconds);
  put("solve_seconds", record.solve_seconds);
  put("ten_digits_seconds", record.ten_digits_seconds);
  put("apply_seconds", record.apply_seconds);
  put("relax_seconds", record.relax_seconds);
  put_count("flops", record.flops);
  put_count("factor_flops", record.factor_flops);
  put_count("factor_bytes", record.factor_bytes);
  put_count("peak_bytes", record.peak_bytes);
  put_count("estimated_bytes", record.estimated_bytes);
  put("processes", record.processes);
  put_count("messages", record.messages);
  put_count("message_bytes", record.message_bytes);
  put_count("reductions", record.reductions);
  put("error_estimate", record.error_estimate);
  put("cpus", record.cpus);
  if (record.damping) fields["damping"] = *record.damping;
  fields["damping_from"] = record.settings.solver.damping ? "given" : "auto";
  put("eigenvalue_min", record.eigenvalue_min);
  put("eigenvalue_max", record.eigenvalue_max);
  put_probes(record, fields);
  fields["choice"] = in_command_words(record.choice);
  fields["message"] = in_command_words(record.message);
  fields["commit"] = build_commit();
  fields["schema"] = record_schema;
  if (!record.settings.counters) return fields;
  fields["counter_events"] = record.counter_events;
  put("counter_passes", record.counter_passes);
  for (const Region& region : record.regions) {
    const auto field = [&](const std::string& name) { return region.name + '.' + name; };
    fields[field("calls")] = region.calls;
    fields[field("single_calls")] = region.single_calls;
    fields[field("seconds")] = region.seconds;
    put_count(field("flops"), region.work ? std::optional(region.work->flops) : std::nullopt);
    put_count(field("bytes"), region.work ? std::optional(region.work->bytes) : std::nullopt);
    for (const auto& [event, count] : region.events) put_count(field(event), count);
  }
  return fields;
}

}  // namespace fdmstar
