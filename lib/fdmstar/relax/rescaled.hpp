#pragma once

#include "fdmstar/relax/relaxation.hpp"

namespace fdmstar {

/// W M W', for a coefficient that varies inside the cells. M is the relaxation of `levelled`, a
/// form like the true one but without that variation. W is diagonal in the Lobatto basis: the
/// square root of that form's diagonal over the true one's.
///
/// `problem` is on a continuous space in a modal basis, and `nodal` is that space in the Lobatto
/// basis.
std::unique_ptr<Relaxation> make_rescaled(std::unique_ptr<Relaxation> inner,
                                          const Discretisation& problem, const Form& levelled,
                                          const Space& nodal, MemoryBudget& budget);

}  // namespace fdmstar
