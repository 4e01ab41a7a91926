#include "fdmstar/relax/methods.hpp"
#include "fdmstar/relax/schwarz.hpp"
#include "fdmstar/stars/factors/sparse_factoriser.hpp"
#include "fdmstar/stars/factors/star_solves.hpp"

namespace fdmstar {

std::unique_ptr<Relaxation> make_hierarchical(const RelaxationInput& input) {
  const Surrogate surrogate(input.problem, input.surrogate);
  const auto factoriser = [&](const Star& star) {
    return std::make_unique<SparseFactoriser>(surrogate_source(surrogate, star));
  };
  constexpr double analysis_bytes = 1200;  // its rows are longer than in the FDM basis
  const MergedVertices merged = merged_vertices(input, surrogate);
  StarSolves stars(surrogate, {factoriser, analysis_bytes}, input.budget, merged);
  return make_schwarz("hierarchical/sparse", input.problem.space, std::move(stars),
                      {.merged = merge_whole_stars(surrogate, merged, input.budget)});
}

}  // namespace fdmstar
