#pragma once

#include <optional>
#include <string>

namespace fdmstar {

/// If no hardware event can be counted here: the cause, and the remedy. It asks the kernel itself,
/// because PAPI gives the same answer for several causes.
std::optional<std::string> why_no_counters();

/// Raises the limit on open files as far as it goes, and returns how many more can be spared. Each
/// native event takes one on each thread.
int spare_file_descriptors();

}  // namespace fdmstar
