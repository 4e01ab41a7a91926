#pragma once

#include "fdmstar/settings/options.hpp"
#include "harness/ranking/ranking.hpp"

namespace fdmstar {

/// Set-up and solve, of a record whose status is ok.
double total_seconds(const Json& record);

/// One record per method, fastest first, with the fields of docs/comparing.md. `runs` has the
/// records of each method's samples. A method with no sample comes last, with its one record.
Json ranked_records(const std::vector<std::vector<Json>>& runs,
                    const std::vector<Samples>& samples);

}  // namespace fdmstar
