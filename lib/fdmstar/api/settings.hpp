#pragma once

#include "fdmstar/problem.hpp"
#include "fdmstar/problem/model.hpp"
#include "fdmstar/settings/case.hpp"
#include "fdmstar/solver.hpp"

namespace fdmstar {

/// The case that a record shows for a problem, with these options as text. Throws InputError.
Case settings_of(const Problem& problem, const Options& options);

/// Runs `work`, and rewords the options in any InputError that it throws.
void with_library_words(const std::function<void()>& work);

/// Makes the settings of a problem state the data of one solve.
void record_changes(const SolveData& data, const Model& model, Case& settings);

}  // namespace fdmstar
