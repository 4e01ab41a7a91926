#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fdmstar/base/text.hpp"
#include "fdmstar/linalg/linear_operator.hpp"
#include "fdmstar/measure/profile.hpp"
#include "fdmstar/settings/options.hpp"

namespace fdmstar {

enum class Status { ok, not_converged, skipped, failed, not_run };

/// The record's field `schema`. Records without one are from before it was 2; see CHANGELOG.md.
constexpr int record_schema = 2;

/// The settings and the results of one case. What was not measured is empty.
/// docs/commands.md defines the fields.
struct Record {
  Case settings;
  Status status = Status::not_run;
  /// In the library's words; see wording.hpp.
  std::string message = {};
  std::optional<Index> dofs = {};
  std::optional<int> iterations = {};
  std::optional<double> condition = {};
  std::optional<double> relative_residual = {};
  std::optional<double> error_estimate = {};
  std::optional<double> energy = {};
  std::optional<double> measure = {};
  std::optional<double> l2_error = {};
  std::optional<double> h1_error = {};
  std::optional<double> setup_seconds = {};
  std::optional<double> solve_seconds = {};
  std::optional<double> ten_digits_seconds = {};
  std::optional<double> apply_seconds = {};
  std::optional<double> relax_seconds = {};
  std::optional<double> flops = {};
  std::optional<double> factor_flops = {};
  std::optional<double> factor_bytes = {};
  std::optional<double> peak_bytes = {};
  std::optional<double> estimated_bytes = {};

  /// What the fast preset chose, and why.
  std::string choice = {};
  std::optional<int> cpus = {};
  std::string counter_events = {};
  std::optional<int> counter_passes = {};

  /// The damping in use, and the bounds on the relaxed operator's eigenvalues.
  std::optional<double> damping = {};
  std::optional<double> eigenvalue_min = {};
  std::optional<double> eigenvalue_max = {};

  std::optional<int> processes = {};
  std::optional<double> messages = {};
  std::optional<double> message_bytes = {};
  std::optional<double> reductions = {};

  /// One for each of the settings' probes.
  std::vector<SolutionAtPoint> probes = {};

  /// Not among the flat fields.
  std::string axes = "xyz";
  /// The parts of the message that leave the result valid.
  std::vector<std::string> warnings = {};
  bool stopped_by_monitor = false;
  std::optional<Description> solver = {};
  std::vector<Region> regions = {};
  std::vector<double> residuals = {};

  void add_message(const std::string& text) {
    message += (message.empty() || text.empty() ? "" : "; ") + printable(text);
  }
  void warn(const std::string& text) {
    add_message("warning: " + text);
    warnings.push_back(printable(text));
  }
};

/// One flat object: the settings, then the results, the commit, and with `counters` the regions.
Json to_json(const Record& record);

}  // namespace fdmstar
