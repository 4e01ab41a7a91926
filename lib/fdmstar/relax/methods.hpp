#pragma once

#include "fdmstar/relax/relaxation.hpp"

/// The relaxations of the table. docs/relaxations.md describes them.
namespace fdmstar {

using MakeRelaxation = std::unique_ptr<Relaxation>(const RelaxationInput&);

MakeRelaxation make_fdm;
MakeRelaxation make_fdm_weighted;
MakeRelaxation make_fdm_incomplete;
MakeRelaxation make_jacobi;
MakeRelaxation make_femsem;
MakeRelaxation make_femsem_ilu;
MakeRelaxation make_lor_amg;
MakeRelaxation make_cell_fdm;
MakeRelaxation make_tensor_fdm;
MakeRelaxation make_huismann;
MakeRelaxation make_hierarchical;
MakeRelaxation make_dense;
MakeRelaxation make_coupled;
MakeRelaxation make_direct;

/// For H(curl) and H(div).
MakeRelaxation make_form_fdm;
MakeRelaxation make_fdm_hiptmair;
MakeRelaxation make_form_jacobi;
MakeRelaxation make_form_lor_amg;

}  // namespace fdmstar
