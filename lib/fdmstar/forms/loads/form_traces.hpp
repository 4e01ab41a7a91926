#pragma once

#include "fdmstar/forms/loads/boundary_values.hpp"

namespace fdmstar {

/// Sets the constrained unknowns of g, and no others, to the tangential or normal trace of the
/// data. It keeps the values at the ends of each axis and projects the slopes, so it commutes with
/// d: the trace of a gradient stays one. Where sets meet, the last one holds.
void interpolate_traces(const Space& space, std::span<const DirichletData> data, Span g);

}  // namespace fdmstar
