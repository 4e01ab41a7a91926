"""The sections of the report, in the paper's order."""

from collections.abc import Callable
from dataclasses import dataclass

from fdmstar.plotting import measurements, profile
from fdmstar.plotting.ceed import ceed
from fdmstar.plotting.comparison import comparison
from fdmstar.plotting.costs import costs
from fdmstar.plotting.derham import derham
from fdmstar.plotting.draw_matrices import bases, patterns
from fdmstar.plotting.draw_meshes import base_meshes, beam_table, subdomains
from fdmstar.plotting.draw_scaling import factor_entries, kernel_costs
from fdmstar.plotting.draw_solvers import solver_diagram
from fdmstar.plotting.paper_tables import paper_table
from fdmstar.plotting.run_folder import Run
from fdmstar.plotting.scaling import scaling
from fdmstar.plotting.section import Content


@dataclass(frozen=True)
class Entry:
    name: str
    title: str
    make: Callable[[Run, str], Content]
    # Empty for an experiment of `make reproduce`.
    own_command: str = ""

    @property
    def command(self) -> str:
        return self.own_command or f"make reproduce ONLY={self.name}"


ENTRIES = (
    Entry(
        "figure1",
        "Figure 1. The unknowns of a vertex star and of a cell-centred subdomain, p = 4",
        subdomains,
    ),
    Entry("figure2", "Figure 2. A star that is a tensor grid, and one that is not", subdomains),
    Entry(
        "figure3",
        "Figure 3. Lobatto and hierarchical bases: functions at p = 4, matrices at p = 7",
        bases,
    ),
    Entry("figure4", "Figure 4. The FDM basis: functions at p = 4, matrices at p = 7", bases),
    Entry(
        "figure5", "Figure 5. A Cartesian star's matrix and upper Cholesky factor, p = 4", patterns
    ),
    Entry(
        "figure6",
        "Figure 6. The size of the FDM factor relative to the FEM-SEM factor",
        factor_entries,
    ),
    Entry("figure7", "Figure 7. The solver for Poisson", solver_diagram),
    Entry("figure8", "Figure 8. The base meshes", base_meshes),
    Entry("table1", "Table 1. PCG iterations for Poisson", paper_table),
    Entry("table2", "Table 2. Condition numbers for Poisson", paper_table),
    Entry("figure9", "Figure 9. Cost on 3 x 3 x 3 cells and one core", kernel_costs),
    Entry("table3", "Table 3. PCG iterations for primal elasticity", paper_table),
    Entry("figure10", "Figure 10. The 1D interior penalty matrix of a facet, p = 4", patterns),
    Entry(
        "figure11", "Figure 11. A star's matrix and factor with interior penalty, p = 4", patterns
    ),
    Entry("figure12", "Figure 12. The MINRES solver for mixed elasticity", solver_diagram),
    Entry("table4", "Table 4. MINRES iterations for mixed elasticity", paper_table),
    Entry("figure13", "Figure 13. The GMRES solver for mixed elasticity", solver_diagram),
    Entry("table5", "Table 5. GMRES iterations for mixed elasticity", paper_table),
    Entry(
        "table6", "Table 6. Unknowns and GMRES iterations for the incompressible beam", beam_table
    ),
    Entry("claims", "The paper's claims", measurements.claims),
    Entry("costs", "Time and memory", costs, "make report"),
    Entry("compare", "The relaxations compared", comparison, "make compare"),
    Entry("study", "A study from a file", comparison, "fdmstar study FILE"),
    Entry("ceed", "CEED's bake-off problems", ceed, "make ceed"),
    Entry("derham", "Iterations in H(curl) and H(div)", derham, "make derham"),
    Entry("profile", "Profile and roofline", profile.profile, "make profile"),
    Entry("bench", "Benchmarks", measurements.bench, "make bench"),
    Entry("scaling", "Scaling over MPI processes", scaling, "make scaling"),
)
