#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/relax/relaxation.hpp"
#include "fdmstar/settings/member.hpp"

namespace fdmstar {
namespace {

constexpr std::nullopt_t no_range = std::nullopt;

NumberRange at_least(double least) {
  return {[=](double v) { return v >= least; }, fmt::format("{} or more", least)};
}

NumberRange from_to(double least, double most) {
  return {[=](double v) { return v >= least && v <= most; },
          fmt::format("from {} to {}", least, most)};
}

NumberRange above_up_to(double bound, double most) {
  return {[=](double v) { return v > bound && v <= most; },
          fmt::format("above {} and at most {}", bound, most)};
}

/// Problem::equation is a word, and so is this member.
Member equation_member() {
  Member equation = member(&Case::problem);
  equation.choices = words_of<Equation>();
  return equation;
}

/// A record has lambda as a number, where it is one.
Member lambda_member() {
  Member lambda = member(&Case::lambda);
  lambda.number = &Case::uniform_lambda;
  lambda.field = [](const Case& settings) {
    const std::optional<double> uniform = settings.uniform_lambda();
    return uniform ? field_of(*uniform) : field_of(settings.lambda);
  };
  return lambda;
}

std::string relaxation_help() {
  std::string help = "The relaxation [fdm in the paper preset]";
  for (const RelaxationEntry* entry : relaxations())
    help += fmt::format("\n  {}: {}", entry->name, entry->summary);
  return help;
}

std::vector<Option> make_options() {
  const std::string by_group = "[GROUP=]EXPR";
  return {
      {"problem", equation_member(), Subject::equation,
       "poisson: -div(k grad u) + c u = f. elasticity, mixed: linear elasticity, in the "
       "displacement alone or with a pressure. hcurl: curl(k curl u) + c u = f. hdiv: -grad(k div "
       "u) + c u = f [poisson]"},
      {"element", member(&SolverOptions::element), Subject::discretisation,
       "The problem's conforming element, discontinuous with interior penalty, or Raviart-Thomas "
       "for elasticity [q]"},
      {"mesh", member(&Case::mesh), Subject::mesh,
       fmt::format("{}, or a Gmsh, Exodus II, Nek5000 or MFEM file [cartesian]",
                   fmt::join(generated_meshes(), ", "))},
      {"dim", member(&Case::dim), Subject::mesh, "The dimension of a generated mesh [2]",
       NumberRange{[](double v) { return v == 2 || v == 3; }, "2 or 3"}},
      {"cells", member(&Case::cells), Subject::mesh,
       "Cells along one side of a box [6; 8 for elasticity, except on Kershaw]", at_least(1)},
      {"refine", member(&SolverOptions::refine), Subject::mesh,
       "Uniform refinements, which the Q1 multigrid descends [0]", from_to(0, max_refinements)},
      {"eps", member(&Case::eps), Subject::mesh,
       "The smallest relative spacing [0.3 for Kershaw, 0.001 for boundary-layer, 0.1 for plate]",
       above_up_to(0, 1)},
      {"degree", member(&Case::degree), Subject::discretisation, "The polynomial degree p [3]",
       from_to(1, max_degree)},
      {"lambda", lambda_member(), Subject::equation,
       "Lame's first parameter, in the forms of --coefficient [1; inf for mixed]",
       NumberRange{at_least(0).contains, "0 or more, such as --lambda 10, or inf"}, by_group},
      {"coefficient", member(&Case::coefficient), Subject::equation,
       "The coefficient k > 0: an expression in x, y and z, such as '1 + x^2'. Repeat it to give "
       "one for each group of cells. A tensor is kxx,kyy[,kxy] or kxx,kyy,kzz[,kxy,kyz,kxz] [1]",
       no_range, by_group},
      {"mu", member(&Case::mu), Subject::equation,
       "The shear modulus, in the same forms. elasticity then needs --lambda too [1]", no_range,
       by_group},
      {"reaction", member(&Case::reaction), Subject::equation,
       "The coefficient c >= 0 of u; hcurl and hdiv need c > 0 [0; 1 for those]", no_range,
       by_group},
      {"source", member(&Case::source), Subject::equation,
       "The source f, or the body force with commas between its components [0 if a boundary "
       "condition is given; else 1, or 0,-0.02 for elasticity, or a polynomial for hcurl and hdiv]",
       no_range, by_group, "body-force"},
      {"dirichlet", member(&Case::dirichlet), Subject::boundary,
       "The value of u, or 0, on a physical group, on xmin ... zmax, or on boundary, which is all "
       "that no other condition names. A component may be free, as in 0,free. hcurl holds the "
       "tangential part, and hdiv the normal one. Repeatable [with no other condition: the whole "
       "boundary; for elasticity x = 0, or the beam's holes]",
       no_range, "GROUP[=EXPR]"},
      {"neumann", member(&Case::neumann), Subject::boundary,
       "The flux k du/dn, the traction, k curl u x n, or k div u; it may use the normal's nx, ny "
       "and nz. Repeatable [0 where no condition is given]",
       no_range, "GROUP=EXPR", "traction"},
      {"exact", member(&Case::exact), Subject::run,
       "The exact solution. The record then has l2_error and h1_error", no_range, "EXPR"},
      {"preset", member(&SolverOptions::preset), Subject::preconditioner,
       "fast: the quickest robust solver for the degree and the mesh. paper: every setting of the "
       "paper. The other options override it [fast]"},
      {"quadrature", member(&SolverOptions::quadrature), Subject::discretisation,
       "Points per direction: 3(p+1)/2 Lobatto, p+2 Gauss, or p+1 Lobatto [gauss; paper in its "
       "preset]"},
      {"relaxation", member(&SolverOptions::relaxation), Subject::preconditioner,
       relaxation_help()},
      {"surrogate", member(&SolverOptions::surrogate), Subject::preconditioner,
       "The separable coefficients: the mean of the true ones, or those of a box with the cell's "
       "mean separations or edge lengths. nodal follows a coefficient that varies inside cells [by "
       "the preset]"},
      {"factors", member(&SolverOptions::factors), Subject::preconditioner,
       "The precision in which fdm, fdm-weighted and fdm-hiptmair store their factors; single "
       "halves their memory [single if --precision is mixed]"},
      {"cycle", member(&SolverOptions::cycle), Subject::preconditioner,
       "hybrid: the paper's V(1,1) over the Q1 level. additive: Pavarino's. halving: V-cycle over "
       "p, p/2, ..., 1. none: the relaxation alone [by the relaxation and the preset]"},
      {"smoothing", member(&SolverOptions::smoothing), Subject::preconditioner,
       "Relaxations before and after the coarse level; more than one form a Chebyshev polynomial "
       "[by the relaxation]",
       from_to(1, max_smoothing)},
      {"coarse", member(&SolverOptions::coarse), Subject::preconditioner,
       "The coarse solver. geometric: the paper's multigrid down to the base mesh, then MUMPS. "
       "direct: MUMPS. amg: BoomerAMG, or AMS or ADS. aggregation: smoothed aggregation, with "
       "threads [by the preset]"},
      {"krylov", member(&SolverOptions::krylov), Subject::iteration,
       "The outer iteration [cg; minres for mixed]"},
      {"rtol", member(&SolverOptions::rtol), Subject::iteration,
       "Stop when the residual has fallen by this factor, and the estimated error is below 100 "
       "times it [1e-8]",
       NumberRange{[](double v) { return v > 0 && v < 1; }, "between 0 and 1"}},
      {"max-iterations", member(&SolverOptions::max_iterations), Subject::iteration,
       "Give up after this many [10000]", at_least(0)},
      {"threads", member(&SolverOptions::threads), Subject::run,
       "Threads of each process [OMP_NUM_THREADS; else the physical cores, or 1 under mpirun]",
       from_to(1, max_threads)},
      {"memory-limit", member(&SolverOptions::memory_limit), Subject::run,
       "Skip a case estimated to need more; bytes, or with a unit such as 500MB or 4GB; for each "
       "process [70% of memory, shared out]",
       NumberRange{[](double v) { return v > 0; }, "a positive size, such as 4GB"}},
      {"counters", member(&Case::counters), Subject::run,
       "What to count: cycles, instructions, flops, flops_double, flops_single, cache_misses, "
       "memory_traffic, all of these, or PAPI events; or none. The record then has the calls, "
       "seconds, flops, bytes and counts of each region"},
      {"plugin", member(&Case::plugins), Subject::preconditioner,
       "A shared library that registers relaxations of your own. Repeatable", no_range, "FILE"},
      {"allow-cracks", member(&SolverOptions::allow_cracks), Subject::mesh,
       "Solve on a mesh with hanging nodes, unmerged nodes or unfused blocks. The facets there "
       "count as boundary"},
      {"patches", member(&SolverOptions::patches), Subject::preconditioner,
       "For star relaxations. vertex: the star of each vertex. merged: stars are joined along the "
       "short edges of stretched cells [by the preset and the mesh]"},
      {"coarse-degree", member(&SolverOptions::coarse_degree), Subject::preconditioner,
       "The degree of the coarsest level; 2 does not lock where an elastic part bends [by the "
       "preset and the mesh]",
       NumberRange{from_to(1, max_coarse_degree).contains, "1 or 2"}},
      {"precision", member(&SolverOptions::precision), Subject::iteration,
       "mixed: iterate in single precision, and recompute the residual in double. The answer is as "
       "accurate as with double [by the preset and the problem]"},
      {"smoothing-range", member(&SolverOptions::smoothing_range), Subject::preconditioner,
       "Use Chebyshev's polynomial of the first kind, for eigenvalues down to the largest over "
       "this [the fourth kind, which needs no range]",
       above_up_to(1, max_smoothing_range)},
      {"robin", member(&Case::robin), Subject::boundary,
       "k du/dn + H u = G, with H >= 0. For convection to an ambient value, G is H times that. "
       "Repeatable",
       no_range, "GROUP=H,G"},
      {"periodic", member(&Case::periodic), Subject::boundary,
       "Join opposite sides of the bounding box. The sides that the mesh's file links are joined "
       "unless this has none",
       no_range, "x[,y,z]|none"},
      {"young", member(&Case::young), Subject::equation,
       "Young's modulus, in place of --mu and --lambda", no_range, by_group},
      {"poisson-ratio", member(&Case::poisson_ratio), Subject::equation,
       "Poisson's ratio, which goes with --young", no_range, by_group},
      {"plane-stress", member(&Case::plane_stress), Subject::equation,
       "A 2D body is a thin sheet [plane strain]"},
      {"probe", member(&Case::probes), Subject::run,
       "Add the solution at this point to the record, with its flux or stress. Repeatable",
       no_range, "X,Y[,Z]"},
      {"damping", member(&SolverOptions::damping), Subject::preconditioner,
       "The factor on the finest level's relaxation; 1 means no damping. auto: the paper's, from "
       "the Lanczos bounds, for one relaxation in a V-cycle; otherwise 1 [auto]",
       NumberRange{[](double v) { return v > 0 && std::isfinite(v); },
                   "positive and finite, or auto"},
       "auto|NUMBER"},
  };
}

}  // namespace

std::span<const Option> case_options() {
  static const std::vector<Option> options = make_options();
  return options;
}

}  // namespace fdmstar
