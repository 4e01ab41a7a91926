#include "fdmstar/relax/methods.hpp"
#include "fdmstar/relax/schwarz.hpp"
#include "fdmstar/stars/factors/condensing_factoriser.hpp"
#include "fdmstar/stars/factors/star_solves.hpp"

namespace fdmstar {
namespace {

// A broken space is not condensed: there a star's unknowns also couple to interiors outside it.
std::unique_ptr<Relaxation> make(const RelaxationInput& input, const char* label, bool weighted) {
  const Surrogate surrogate(input.problem, input.surrogate);
  const bool condensed = input.problem.space.element().continuous();
  const auto factoriser = [&](const Star& star) {
    return std::make_unique<CondensingFactoriser>(
        surrogate, star, condensed ? StarPart::interface : StarPart::whole);
  };
  // A broken space has facet terms too, and keeps the interiors in its factors.
  const double analysis_bytes = condensed ? 200 : 900;
  const MergedVertices merged = merged_vertices(input, surrogate);
  StarSolves stars(
      surrogate,
      {.factoriser = factoriser, .analysis_bytes = analysis_bytes, .single = input.single_factors},
      input.budget, merged);
  return make_schwarz(label, input.problem.space, std::move(stars),
                      {condensed ? &surrogate : nullptr, weighted,
                       merge_stars(surrogate, merged, {weighted, true}, input.budget)});
}

}  // namespace

std::unique_ptr<Relaxation> make_fdm(const RelaxationInput& input) {
  return make(input, "FDM/sparse", false);
}

std::unique_ptr<Relaxation> make_fdm_weighted(const RelaxationInput& input) {
  return make(input, "FDM/sparse, weighted", true);
}

}  // namespace fdmstar
