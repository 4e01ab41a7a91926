"""Solving once, and many times."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy
from scipy.sparse.linalg import LinearOperator

from fdmstar import _core
from fdmstar.arrays import Floats, linear_operator
from fdmstar.data import Piecewise, Value
from fdmstar.errors import NotConverged, warn_caller
from fdmstar.levels import Level
from fdmstar.options import Option, as_text
from fdmstar.problem import Problem
from fdmstar.solution import Solution


def native_problem(problem: Problem) -> _core.Problem:
    if not isinstance(problem, Problem):
        raise TypeError(f"expected an fdmstar.Problem, not {type(problem).__name__}")
    return problem._to_native()


def _native_solution(solution: Solution) -> _core.Solution:
    if not isinstance(solution, Solution):
        raise TypeError(f"expected an fdmstar.Solution, not {type(solution).__name__}")
    return solution._native


def _checked(native: _core.Solution, problem: Problem, known_warnings: int = 0) -> Solution:
    warn_caller(native.warnings()[known_warnings:], depth=2)
    solution = Solution(native, problem.components)
    if not solution.converged and not native.was_stopped():
        raise NotConverged(solution)
    return solution


def solve(problem: Problem, **options: Option) -> Solution:
    """Sets a solver up, solves once, and frees the solver. It takes and raises what Solver does."""
    return _checked(_core.solve(native_problem(problem), as_text(options)), problem)


class Solver:
    """The operator and the preconditioner of a problem, set up once.

    The options are the command's, with underscores: `relaxation="fdm"`, `max_iterations=50`.
    It raises InputError for a problem or an option that cannot work, SolverError for a breakdown,
    and whatever a callable raises. One solver serves one thread at a time.

    Vectors have the free unknowns, and then those of any pressure.
    """

    def __init__(self, problem: Problem, **options: Option) -> None:
        self._native = _core.Solver(native_problem(problem), as_text(options))
        self.problem = problem
        self.size = self._native.size()
        warn_caller(self._native.warnings())

    def solve(
        self,
        *,
        source: Piecewise | None = None,
        source_terms: Iterable[tuple[float, Solution]] = (),
        dirichlet: Mapping[Any, Value] | None = None,
        neumann: Mapping[Any, Value] | None = None,
        guess: Solution | None = None,
        monitor: Callable[[int, float], object] | None = None,
    ) -> Solution:
        """Solves the problem with these changes to its data, of which none carries over.

        `source_terms` adds multiples of earlier solutions to the source. `monitor` gets each
        iteration's number and relative residual, and returns False to stop. A solve that does not
        converge raises NotConverged, unless the monitor stopped it. The solver can be used again
        after any exception.
        """

        def goes_on(iteration: int, residual: float) -> bool:
            answer = monitor(iteration, residual) if monitor else None
            return not isinstance(answer, (bool, numpy.bool_)) or bool(answer)

        native = self._native.solve(
            self.problem._datum("source").pieces(source),
            [(factor, _native_solution(solution)) for factor, solution in source_terms],
            self.problem._datum("dirichlet").on_facets(dirichlet),
            self.problem._datum("neumann").on_facets(neumann),
            None if guess is None else _native_solution(guess),
            None if monitor is None else goes_on,
        )
        return _checked(native, self.problem, len(self._native.warnings()))

    def _as_operator(self, preconditions: bool, symmetric: bool) -> LinearOperator:
        def apply(x: Floats) -> _core.Array:
            return self._native.apply(x, preconditions)

        return linear_operator(self.size, apply, apply if symmetric else None)

    @property
    def operator(self) -> LinearOperator:
        """The matrix A, without its entries."""
        return self._as_operator(preconditions=False, symmetric=True)

    @property
    def preconditioner(self) -> LinearOperator:
        """The whole cycle. It is symmetric and positive definite, unless it is for GMRES."""
        return self._as_operator(preconditions=True, symmetric=self._native.is_symmetric())

    @cached_property
    def right_hand_side(self) -> Floats:
        """The vector b, with the Dirichlet values lifted, so that A @ u.coefficients = b."""
        return numpy.asarray(self._native.right_hand_side())

    @cached_property
    def level(self) -> Level:
        """The matrices and stars of the finest level. It needs the continuous element."""
        return Level(self._native.level())
