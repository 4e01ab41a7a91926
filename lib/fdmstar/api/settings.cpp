#include "fdmstar/api/settings.hpp"

#include <fmt/format.h>
#include "fdmstar/errors.hpp"
#include "fdmstar/harness/keywords.hpp"
#include "fdmstar/harness/options.hpp"
#include "fdmstar/harness/wording.hpp"

namespace fdmstar {

Case settings_of(const Problem& problem, const Options& options) {
  if (!value_of<Equation>(problem.equation)) {
    throw InputError(fmt::format(
        "Problem::equation cannot be '{}': it must be poisson, elasticity, mixed, hcurl or hdiv",
        problem.equation));
  }
  Case c{.problem = problem.equation, .degree = problem.degree};
  for (const auto& [name, value] : options) set_option(c, name, value);
  if (options.contains("mesh") == (problem.mesh != nullptr)) {
    throw InputError("a problem needs either its member mesh, or the option \"mesh\"");
  }
  if (problem.mesh) {
    c.mesh = "given";
    c.mesh_is_given = true;
  }
  const auto mark = [](const std::vector<OnGroup>& pieces, Pieces& texts) {
    if (!pieces.empty()) texts.clear();
    for (const OnGroup& piece : pieces)
      texts.push_back(piece.group.empty() ? "given" : piece.group + "=given");
  };
  mark(problem.coefficient.pieces, c.coefficient);
  mark(problem.mu.pieces, c.mu);
  mark(problem.lambda.pieces, c.lambda_pieces);
  mark(problem.reaction.pieces, c.reaction);
  mark(problem.source.pieces, c.source);
  mark(problem.dirichlet, c.dirichlet);
  mark(problem.neumann, c.neumann);
  mark(problem.young.pieces, c.young);
  mark(problem.poisson_ratio.pieces, c.poisson_ratio);
  if (!problem.robin.empty()) c.robin.clear();
  for (const RobinCondition& condition : problem.robin)
    c.robin.push_back(condition.group + "=given");
  if (!problem.periodic.empty()) c.periodic = problem.periodic;
  if (problem.plane_stress) c.plane_stress = true;
  if (problem.exact) c.exact = "given";
  return c;
}

void with_library_words(const std::function<void()>& work) {
  try {
    work();
  } catch (const InputError& error) {
    const std::string reworded = in_library_words(error.what());
    if (reworded == error.what()) throw;
    throw InputError(reworded);
  }
}

}  // namespace fdmstar
