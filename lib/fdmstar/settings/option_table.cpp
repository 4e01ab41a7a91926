#include <fmt/format.h>
#include <fmt/ranges.h>

#include "fdmstar/settings/keywords.hpp"
#include "fdmstar/settings/options.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/relax/relaxation.hpp"
#include "fdmstar/solver/planning/plan.hpp"

namespace fdmstar {
namespace {

Option relaxation_option() {
  Option option{"relaxation", &Case::relaxation, "The relaxation [fdm in the paper preset]"};
  for (const RelaxationEntry* entry : relaxations())
    option.help += fmt::format("\n  {}: {}", entry->name, entry->summary);
  return option;
}

Option expression_option(std::string name, decltype(Option::member) member, std::string form,
                         std::string help, std::string alias = "") {
  return {std::move(name), member, std::move(help), {},
          nullptr,         "",     std::move(form), std::move(alias)};
}

std::vector<Option> make_options() {
  const std::string by_group = "[GROUP=]EXPR";
  return {
      {"problem", &Case::problem,
       "poisson: -div(k grad u) + c u = f. elasticity, mixed: linear elasticity, in the "
       "displacement alone or with a pressure. hcurl: curl(k curl u) + c u = f. hdiv: -grad(k div "
       "u) + c u = f [poisson]",
       words_of<Equation>()},
      {"element", &Case::element,
       "The problem's conforming element, discontinuous with interior penalty, or Raviart-Thomas "
       "for elasticity [q]",
       words_of<ElementFamily>()},
      {"mesh", &Case::mesh,
       fmt::format("{}, or a Gmsh, Exodus II, Nek5000 or MFEM file [cartesian]",
                   fmt::join(generated_meshes(), ", "))},
      {"dim",
       &Case::dim,
       "The dimension of a generated mesh [2]",
       {},
       [](double v) { return v == 2 || v == 3; },
       "2 or 3"},
      {"cells",
       &Case::cells,
       "Cells along one side of a box [6; 8 for elasticity, except on Kershaw]",
       {},
       [](double v) { return v >= 1; },
       "1 or more"},
      {"refine",
       &Case::refine,
       "Uniform refinements, which the Q1 multigrid descends [0]",
       {},
       [](double v) { return v >= 0 && v <= max_refinements; },
       "from 0 to 15"},
      {"eps",
       &Case::eps,
       "The smallest relative spacing [0.3 for Kershaw, 0.001 for boundary-layer, 0.1 for plate]",
       {},
       [](double v) { return v > 0 && v <= 1; },
       "above 0 and at most 1"},
      {"degree",
       &Case::degree,
       "The polynomial degree p [3]",
       {},
       [](double v) { return v >= 1 && v <= max_degree; },
       "from 1 to 63"},
      {"lambda",
       &Case::lambda,
       "Lame's first parameter, in the forms of --coefficient [1; inf for mixed]",
       {},
       [](double v) { return v >= 0; },
       "0 or more, such as --lambda 10, or inf",
       by_group},
      expression_option(
          "coefficient", &Case::coefficient, by_group,
          "The coefficient k > 0: an expression in x, y and z, such as '1 + x^2'. Repeat "
          "it to give one for each group of cells. A tensor is kxx,kyy[,kxy] or "
          "kxx,kyy,kzz[,kxy,kyz,kxz] [1]"),
      expression_option(
          "mu", &Case::mu, by_group,
          "The shear modulus, in the same forms. elasticity then needs --lambda too [1]"),
      expression_option("reaction", &Case::reaction, by_group,
                        "The coefficient c >= 0 of u; hcurl and hdiv need c > 0 [0; 1 for those]"),
      expression_option(
          "source", &Case::source, by_group,
          "The source f, or the body force with commas between its components [0 if a "
          "boundary condition is given; else 1, or 0,-0.02 for elasticity, or a "
          "polynomial for hcurl and hdiv]",
          "body-force"),
      expression_option(
          "dirichlet", &Case::dirichlet, "GROUP[=EXPR]",
          "The value of u, or 0, on a physical group, on xmin ... zmax, or on boundary, which is "
          "all that no other condition names. A component may be free, as in 0,free. hcurl holds "
          "the tangential "
          "part, and hdiv the normal one. Repeatable "
          "[with no other condition: the whole boundary; for elasticity x = 0, or "
          "the beam's holes]"),
      expression_option("neumann", &Case::neumann, "GROUP=EXPR",
                        "The flux k du/dn, the traction, k curl u x n, or k div u; it may use the "
                        "normal's nx, ny and nz. "
                        "Repeatable [0 where no condition is given]",
                        "traction"),
      expression_option("exact", &Case::exact, "EXPR",
                        "The exact solution. The record then has l2_error and h1_error"),
      {"preset", &Case::preset,
       "fast: the quickest robust solver for the degree and the mesh. paper: every setting of the "
       "paper. The options below override it [fast]",
       words_of<Preset>()},
      {"quadrature", &Case::quadrature,
       "Points per direction: 3(p+1)/2 Lobatto, p+2 Gauss, or p+1 Lobatto [gauss; paper in its "
       "preset]",
       words_of<Quadrature>()},
      relaxation_option(),
      {"surrogate", &Case::surrogate,
       "The separable coefficients: the mean of the true ones, or those of a box with the cell's "
       "mean separations or edge lengths. nodal follows a coefficient that varies inside cells [by "
       "the preset]",
       words_of<SurrogateKind>()},
      {"factors", &Case::factors,
       "The precision in which fdm, fdm-weighted and fdm-hiptmair store their factors; single "
       "halves their "
       "memory [single if --precision is mixed]",
       words_of<Precision>()},
      {"cycle", &Case::cycle,
       "hybrid: the paper's V(1,1) over the Q1 level. additive: Pavarino's. halving: V-cycle over "
       "p, p/2, ..., 1. none: the relaxation alone [by the relaxation and the preset]",
       words_of<Cycle>()},
      {"smoothing",
       &Case::smoothing,
       "Relaxations before and after the coarse level; more than one form a Chebyshev polynomial "
       "[by the relaxation]",
       {},
       [](double v) { return v >= 1 && v <= max_smoothing; },
       "from 1 to 20"},
      {"coarse", &Case::coarse,
       "The coarse solver. geometric: the paper's multigrid down to the base mesh, then MUMPS. "
       "direct: MUMPS. amg: BoomerAMG, or AMS or ADS. aggregation: smoothed aggregation, with "
       "threads [by the "
       "preset]",
       words_of<CoarseSolver>()},
      {"krylov", &Case::krylov, "The outer iteration [cg; minres for mixed]", words_of<Krylov>()},
      {"rtol",
       &Case::rtol,
       "Stop when the residual has fallen by this factor, and the estimated error is below 100 "
       "times it [1e-8]",
       {},
       [](double v) { return v > 0 && v < 1; },
       "between 0 and 1"},
      {"max-iterations",
       &Case::max_iterations,
       "Give up after this many [10000]",
       {},
       [](double v) { return v >= 0; },
       "0 or more"},
      {"threads",
       &Case::threads,
       "Threads of each process [OMP_NUM_THREADS; else the physical cores, or 1 under mpirun]",
       {},
       [](double v) { return v >= 1 && v <= max_threads; },
       "from 1 to 1024"},
      {"memory-limit",
       &Case::memory_limit,
       "Skip a case estimated to need more; bytes, or with a unit such as 500MB or 4GB; for each "
       "process [70% of memory, shared out]",
       {},
       [](double v) { return v > 0; },
       "a positive size, such as 4GB"},
      {"counters", &Case::counters,
       "What to count: cycles, instructions, flops, flops_double, flops_single, cache_misses, "
       "memory_traffic, all of these, or PAPI events; or none. The record then has the calls, "
       "seconds, flops, bytes and counts of each region"},
      expression_option("plugin", &Case::plugins, "FILE",
                        "A shared library that registers relaxations of your own. Repeatable"),
      {"allow-cracks", &Case::allow_cracks,
       "Solve on a mesh with hanging nodes, unmerged nodes or unfused blocks. The facets there "
       "count as boundary"},
      {"patches", &Case::patches,
       "For star relaxations. vertex: the star of each vertex. merged: stars "
       "are joined along the short edges of stretched cells [by the preset and the mesh]",
       words_of<PatchKind>()},
      {"coarse-degree",
       &Case::coarse_degree,
       "The degree of the coarsest level; 2 does not lock where an elastic part bends [by the "
       "preset and the mesh]",
       {},
       [](double v) { return v >= 1 && v <= max_coarse_degree; },
       "1 or 2"},
      {"precision", &Case::precision,
       "mixed: iterate in single precision, and recompute the residual in double. The answer is as "
       "accurate as with double [by the preset and the problem]",
       words_of<Arithmetic>()},
      {"smoothing-range",
       &Case::smoothing_range,
       "Use Chebyshev's polynomial of the first kind, for eigenvalues down to the largest over "
       "this [the fourth kind, which needs no range]",
       {},
       [](double v) { return v > 1 && v <= max_smoothing_range; },
       "above 1 and at most 10000"},
      expression_option("robin", &Case::robin, "GROUP=H,G",
                        "k du/dn + H u = G, with H >= 0. For convection to an ambient value, G is "
                        "H times that. Repeatable"),
      expression_option("periodic", &Case::periodic, "x[,y,z]|none",
                        "Join opposite sides of the bounding box. The sides that the mesh's file "
                        "links are joined unless this has none"),
      expression_option("young", &Case::young, by_group,
                        "Young's modulus, in place of --mu and --lambda"),
      expression_option("poisson-ratio", &Case::poisson_ratio, by_group,
                        "Poisson's ratio, which goes with --young"),
      {"plane-stress", &Case::plane_stress, "A 2D body is a thin sheet [plane strain]"},
      expression_option(
          "probe", &Case::probes, "X,Y[,Z]",
          "Add the solution at this point to the record, with its flux or stress. Repeatable"),
  };
}

}  // namespace

const std::vector<std::string>& generated_meshes() {
  static const std::vector<std::string> names{"cartesian",      "kershaw", "kershaw-linear",
                                              "unstructured",   "beam",    "shaken",
                                              "boundary-layer", "plate"};
  return names;
}

std::span<const Option> case_options() {
  static const std::vector<Option> options = make_options();
  return options;
}

}  // namespace fdmstar
