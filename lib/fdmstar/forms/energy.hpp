#pragma once

#include "fdmstar/forms/form.hpp"

namespace fdmstar {

/// a(u, u) on a continuous space, over all processes. The constrained unknowns of u count too.
/// It is a sum of squares, so unlike u' A u it does not cancel where u is large and nearly rigid.
double strain_energy(const Discretisation& problem, ConstSpan u);

}  // namespace fdmstar
