#include "fdmstar/relax/methods.hpp"
#include "fdmstar/relax/schwarz.hpp"
#include "fdmstar/relax/structured_stars.hpp"

namespace fdmstar {

std::unique_ptr<Relaxation> make_tensor_fdm(const RelaxationInput& input) {
  return make_schwarz(
      "tensor FDM on stars", input.problem.space,
      structured_stars(input, Surrogate(input.problem), SeparablePatches::Part::whole));
}

std::unique_ptr<Relaxation> make_huismann(const RelaxationInput& input) {
  const Surrogate surrogate(input.problem, input.surrogate);
  SeparablePatches stars = structured_stars(input, surrogate, SeparablePatches::Part::planes);
  return make_schwarz("condensed tensor FDM on stars", input.problem.space, std::move(stars),
                      {&surrogate});
}

}  // namespace fdmstar
