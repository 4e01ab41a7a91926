#pragma once

#include "fdmstar/settings/case.hpp"
#include "fdmstar/solver/planning/plan.hpp"

namespace fdmstar {

/// Loads the plug-ins, fills in the defaults and empties what does not apply. What depends on the
/// mesh stays open: a file's `dim`, and what the preset chooses.
/// Throws InputError for a value or a combination that cannot work, and names one that does.
Case complete(Case settings, const Communicator& communicator = {});

/// One warning for each option that was given, but that `complete` emptied.
std::vector<std::string> unused_option_warnings(const Case& given, const Case& used);

Request request_of(const Case& settings);

/// The case with the settings that a plan chose.
Case with_plan(Case settings, const Plan& plan);

}  // namespace fdmstar
