#include <fmt/format.h>

#include <vector>

#include "fdmstar/errors.hpp"
#include "fdmstar/relax/methods.hpp"

namespace fdmstar {

std::span<const RelaxationEntry> relaxations() {
  using enum BasisKind;
  using enum RelaxationEntry::Serves;
  using enum RelaxationEntry::Surrogates;
  using enum RelaxationEntry::Runs;
  static const std::vector<RelaxationEntry> table{
      {"fdm", "the paper's: sparse Cholesky on vertex stars", make_fdm, fdm, everything, all,
       on_many},
      {"fdm-weighted", "the same, condensed and weighted", make_fdm_weighted, fdm, continuous, all,
       on_many, "hybrid", 1, true},
      {"fdm-incomplete", "fdm-weighted with no fill, in single precision", make_fdm_incomplete, fdm,
       continuous, all, on_many, "hybrid", 1, true},
      {"jacobi", "damped point-Jacobi", make_jacobi, lobatto, continuous_primal, none, on_many},
      {"chebyshev", "p-multigrid with Chebyshev-Jacobi smoothing", make_jacobi, lobatto,
       continuous_primal, none, on_many, "halving", 3},
      {"femsem", "low-order matrix, Cholesky on each star", make_femsem, lobatto, continuous_primal,
       none},
      {"femsem-ilu", "low-order matrix, multigrid with ILU on each star", make_femsem_ilu, lobatto,
       continuous_poisson, none},
      {"lor-amg", "global low-order matrix, one cycle of BoomerAMG", make_lor_amg, lobatto,
       continuous_primal, none, on_many, "none"},
      {"cell-fdm", "p-multigrid with FDM on overlapping cells", make_cell_fdm, lobatto,
       continuous_poisson, all, on_one_process, "halving"},
      {"tensor-fdm", "classical FDM on structured stars", make_tensor_fdm, fdm, continuous_poisson,
       boxes},
      {"huismann", "the same on their interfaces alone, in O(p^3)", make_huismann, fdm,
       continuous_poisson, all},
      {"hierarchical", "fdm's surrogate and stars in the hierarchical basis", make_hierarchical,
       hierarchical, continuous_poisson, all},
      {"dense", "exact solves with the true operator on each star", make_dense, fdm,
       continuous_poisson, none},
  };
  return table;
}

const RelaxationEntry& find_relaxation(std::string_view name) {
  for (const RelaxationEntry& entry : relaxations()) {
    if (entry.name == name) return entry;
  }
  throw InputError(fmt::format("there is no relaxation '{}'", name));
}

}  // namespace fdmstar
