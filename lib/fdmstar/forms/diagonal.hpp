#pragma once

#include "fdmstar/forms/form.hpp"

namespace fdmstar {

/// The diagonal of the operator on a continuous space, by sum factorisation.
Vector operator_diagonal(const Discretisation& problem);

}  // namespace fdmstar
