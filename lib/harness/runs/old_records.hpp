#pragma once

#include "harness/runs/config.hpp"

namespace fdmstar {

/// Makes a record without the field `schema` state what the defaults were when it was written, so
/// that it runs as it did. Throws InputError if no options can say that any more.
void upgrade_record(Config& record);

}  // namespace fdmstar
