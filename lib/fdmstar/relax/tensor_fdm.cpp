#include "fdmstar/relax/methods.hpp"
#include "fdmstar/relax/schwarz.hpp"
#include "fdmstar/relax/structured_stars.hpp"

namespace fdmstar {

std::unique_ptr<Relaxation> make_tensor_fdm(const RelaxationInput& input) {
  const Surrogate surrogate(input.problem);
  const MergedVertices merged = merged_vertices(input, surrogate);
  SeparablePatches stars =
      structured_stars(input, surrogate, SeparablePatches::Part::whole, merged);
  return make_schwarz("tensor FDM on stars", input.problem.space, std::move(stars),
                      {.merged = merge_whole_stars(surrogate, merged, input.budget)});
}

std::unique_ptr<Relaxation> make_huismann(const RelaxationInput& input) {
  const Surrogate surrogate(input.problem, input.surrogate);
  const MergedVertices merged = merged_vertices(input, surrogate);
  SeparablePatches stars =
      structured_stars(input, surrogate, SeparablePatches::Part::planes, merged);
  return make_schwarz(
      "condensed tensor FDM on stars", input.problem.space, std::move(stars),
      {&surrogate, false, merge_stars(surrogate, merged, {false, true}, input.budget)});
}

}  // namespace fdmstar
