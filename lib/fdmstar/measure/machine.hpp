#pragma once

#include <optional>
#include <string>

namespace fdmstar {

/// The CPU's name, or "unavailable".
std::string cpu_model();
std::string operating_system();

/// The policy that sets the clock of the CPU at hand, such as "performance".
std::optional<std::string> frequency_governor();

/// The highest resident memory of this process so far.
std::optional<double> peak_resident_bytes();
/// Returns free memory to the system, and starts that measurement again.
void reset_peak_resident_bytes();

}  // namespace fdmstar
