#pragma once

#include "fdmstar/settings/options.hpp"

namespace fdmstar::cli {

/// The records of one contest, for a terminal.
std::string format_ranking(const Json& records);

}  // namespace fdmstar::cli
