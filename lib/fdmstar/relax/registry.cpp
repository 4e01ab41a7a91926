#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <deque>
#include <map>
#include <mutex>
#include <set>
#include "fdmstar/errors.hpp"
#include "fdmstar/relax/methods.hpp"

namespace fdmstar {
namespace {

std::deque<RelaxationEntry> built_in_relaxations() {
  using enum BasisKind;
  using enum RelaxationEntry::Serves;
  using enum RelaxationEntry::Surrogates;
  using enum RelaxationEntry::Runs;
  std::deque<RelaxationEntry> entries{
      {"fdm", "the paper's: sparse Cholesky on vertex stars", make_fdm, fdm, everything, all,
       on_many, Cycle::hybrid, 1, false, true},
      {"fdm-weighted", "the same, condensed and weighted", make_fdm_weighted, fdm, continuous, all,
       on_many, Cycle::hybrid, 1, true, true},
      {"fdm-incomplete", "fdm-weighted with no fill, in single precision", make_fdm_incomplete, fdm,
       continuous, all, on_many, Cycle::hybrid, 1, true},
      {"jacobi", "damped point-Jacobi", make_jacobi, lobatto, continuous_primal, none, on_many},
      {"chebyshev", "p-multigrid with Chebyshev-Jacobi smoothing", make_jacobi, lobatto,
       continuous_primal, none, on_many, Cycle::halving, 3},
      {"femsem", "low-order matrix, Cholesky on each star", make_femsem, lobatto, continuous_primal,
       none},
      {"femsem-ilu", "low-order matrix, multigrid with ILU on each star", make_femsem_ilu, lobatto,
       continuous_poisson, none},
      {"lor-amg", "global low-order matrix, one cycle of BoomerAMG", make_lor_amg, lobatto,
       continuous_primal, none, on_many, Cycle::none},
      {"cell-fdm", "p-multigrid with FDM on overlapping cells", make_cell_fdm, lobatto,
       continuous_poisson, all, on_one_process, Cycle::halving},
      {"tensor-fdm", "classical FDM on structured stars", make_tensor_fdm, fdm, continuous_poisson,
       boxes},
      {"huismann", "the same on their interfaces alone, in O(p^3)", make_huismann, fdm,
       continuous_poisson, all},
      {"hierarchical", "fdm's surrogate and stars in the hierarchical basis", make_hierarchical,
       hierarchical, continuous_poisson, all},
      {"dense", "exact solves with the true operator on each star", make_dense, fdm,
       continuous_poisson, none},
      {"coupled", "the same, condensed, with all components together", make_coupled, fdm,
       continuous, none, on_many, Cycle::hybrid, 1, true},
      {"direct", "static condensation of the true operator, then sparse Cholesky", make_direct, fdm,
       continuous, none, on_many, Cycle::none},
      {"fdm-hiptmair", "for hcurl and hdiv: edge or face stars, and stars of the potentials",
       nullptr, fdm, continuous, none, on_many, Cycle::hybrid, 1, true, true},
  };
  const std::map<std::string, MakeRelaxation*> for_forms{{"fdm", make_form_fdm},
                                                         {"fdm-hiptmair", make_fdm_hiptmair},
                                                         {"jacobi", make_form_jacobi},
                                                         {"lor-amg", make_form_lor_amg}};
  const std::set<std::string> without_stars{"jacobi", "chebyshev", "lor-amg", "cell-fdm", "direct"};
  const std::set<std::string> direct_solvers{"direct"};
  const std::set<std::string> restrictable{"cell-fdm"};
  for (RelaxationEntry& entry : entries) {
    entry.merges_stars = entry.make && !without_stars.contains(entry.name);
    entry.iterates = !direct_solvers.contains(entry.name);
    entry.has_unsymmetric_variant = restrictable.contains(entry.name);
    if (for_forms.contains(entry.name)) entry.make_for_forms = for_forms.at(entry.name);
  }
  return entries;
}

struct Registry {
  std::mutex mutex;
  std::deque<RelaxationEntry> entries = built_in_relaxations();
};

Registry& registry() {
  static Registry instance;
  return instance;
}

}  // namespace

std::vector<const RelaxationEntry*> relaxations() {
  const std::scoped_lock lock(registry().mutex);
  std::vector<const RelaxationEntry*> entries;
  for (const RelaxationEntry& entry : registry().entries) entries.push_back(&entry);
  return entries;
}

void add_relaxation(RelaxationEntry entry) {
  const std::scoped_lock lock(registry().mutex);
  if (std::ranges::count(registry().entries, entry.name, &RelaxationEntry::name) > 0)
    throw InputError(fmt::format("there is already a relaxation '{}'", entry.name));
  registry().entries.push_back(std::move(entry));
}

const RelaxationEntry& find_relaxation(std::string_view name) {
  std::vector<std::string> names;
  for (const RelaxationEntry* entry : relaxations()) {
    if (entry->name == name) return *entry;
    names.push_back(entry->name);
  }
  throw InputError(fmt::format("SolverOptions::relaxation cannot be '{}': it must be one of {}",
                               name, fmt::join(names, ", ")));
}

}  // namespace fdmstar
