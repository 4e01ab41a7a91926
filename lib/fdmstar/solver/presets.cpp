#include "fdmstar/solver/presets.hpp"

#include "fdmstar/relax/relaxation.hpp"

namespace fdmstar {
namespace {

/// A direct solve gives the fewest iterations, but its cost outgrows the rest on fine meshes, and
/// more processes hardly shorten it. BoomerAMG is not told the rigid motions, so elasticity keeps
/// the direct solver for longer.
const char* fast_coarse_solver(const Case& c, const MeshTraits& mesh) {
  double largest_direct = *c.dim == 2 ? 4000 : 2000;
  if (c.problem != "poisson") largest_direct *= *c.dim == 2 ? 25 : 3.5;
  // Against the work of the high-order level, which grows with the degree.
  if (c.degree >= (c.problem == "poisson" ? 15 : 7) && !mesh.cartesian) largest_direct *= 8;
  if (mesh.cells <= largest_direct) return "direct";
  return c.problem != "poisson" && c.refine > 0 ? "geometric" : "amg";
}

/// At degree 1 a star is a single unknown, and the whole problem is the coarse one.
const char* fast_relaxation(const Case& c) {
  if (c.element != "q") return "fdm";
  const bool plain =
      c.problem == "poisson" && c.krylov != "gmres" && !c.cycle && !c.smoothing && !c.coarse;
  return c.degree == 1 && plain ? "lor-amg" : "fdm-incomplete";
}

std::optional<std::string> surrogate_in_use(const Case& c, const RelaxationEntry& entry) {
  using enum RelaxationEntry::Surrogates;
  if (entry.surrogates == none) return {};
  const bool has_boxes = c.problem == "poisson" && c.element == "q";
  if (entry.surrogates == boxes && has_boxes && c.surrogate != "fischer") return "witte";
  return c.surrogate.value_or("mean");
}

}  // namespace

Case choose_solver(Case c, const MeshTraits& mesh) {
  const bool fast = c.preset == "fast";
  if (!c.relaxation) c.relaxation = fast ? fast_relaxation(c) : "fdm";
  const RelaxationEntry& entry = find_relaxation(*c.relaxation);

  const bool exact_stars = c.relaxation == "fdm" || c.relaxation == "fdm-weighted";
  c.factors = exact_stars ? std::optional(c.factors.value_or("double")) : std::nullopt;
  c.surrogate = surrogate_in_use(c, entry);
  const bool cycle_given = c.cycle.has_value();
  if (!cycle_given)
    c.cycle = fast && entry.additive_if_fast && c.problem != "mixed" && c.smoothing.value_or(1) == 1
                  ? "additive"
                  : entry.cycle;
  // Options of the levels ask for a cycle that has them.
  if (!cycle_given && c.cycle == "none" && (c.smoothing || c.coarse)) c.cycle = "hybrid";
  const bool smooths = c.cycle == "hybrid" || c.cycle == "halving";
  c.smoothing = smooths ? std::optional(c.smoothing.value_or(entry.smoothing)) : std::nullopt;
  if (!c.coarse) c.coarse = fast ? fast_coarse_solver(c, mesh) : "geometric";
  if (c.cycle == "none") c.coarse.reset();
  return c;
}

}  // namespace fdmstar
