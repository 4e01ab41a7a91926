#include "fdmstar/api/settings.hpp"

#include <fmt/format.h>
#include "fdmstar/errors.hpp"
#include "fdmstar/settings/keywords.hpp"
#include "fdmstar/settings/options.hpp"
#include "fdmstar/settings/wording.hpp"

namespace fdmstar {
namespace {

/// A program's functions have no text, so a record says only where they were given.
void append_given(const std::vector<OnGroup>& pieces, Pieces& texts) {
  for (const OnGroup& piece : pieces)
    texts.push_back(piece.group.empty() ? "given" : piece.group + "=given");
}

}  // namespace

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
    append_given(pieces, texts);
  };
  mark(problem.coefficient.pieces, c.coefficient);
  mark(problem.mu.pieces, c.mu);
  mark(problem.lambda.pieces, c.lambda);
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

void record_changes(const SolveData& data, const Model& model, Case& settings) {
  const bool has_loads = !data.source.pieces.empty() || !data.source_terms.empty();
  if (!data.source.pieces.empty() || (has_loads && model.source_origin != Model::Source::given)) {
    settings.source.clear();
  } else if (model.source_origin == Model::Source::papers &&
             !(data.dirichlet.empty() && data.neumann.empty())) {
    settings.source = {"0"};
  }
  append_given(data.source.pieces, settings.source);
  if (!data.source_terms.empty()) settings.source.emplace_back("given source terms");
  append_given(data.dirichlet, settings.dirichlet);
  append_given(data.neumann, settings.neumann);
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
