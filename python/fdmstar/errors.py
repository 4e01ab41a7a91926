"""The exceptions, which carry the library's messages."""

import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fdmstar.solution import Solution


class InputError(ValueError):
    """A problem, an option or a file cannot be used. The message names the cause."""


class MemoryLimitError(InputError):
    """A matrix or a mesh is estimated to need more than the memory limit."""


class SolverError(RuntimeError):
    """A factorisation or an iteration broke down, or a solve did not converge."""


class NotConverged(SolverError):
    """A solve did not reach its tolerance. `solution` is its last iterate, with the record."""

    def __init__(self, solution: "Solution") -> None:
        super().__init__(solution.message)
        self.solution = solution

    def __reduce__(self) -> tuple[type[SolverError], tuple[str]]:
        """A solution cannot be pickled, so another process gets the message alone."""
        return SolverError, (str(self),)


class NotApplicable(Exception):
    """A relaxation raises this in its set-up if it cannot work, and a comparison then skips it."""


class SolverWarning(UserWarning):
    """The result is valid, but something about it or about the input deserves a look."""


def warn_caller(messages: Iterable[str], depth: int = 1) -> None:
    """Blames the code that is `depth` calls above the caller of this."""
    for message in messages:
        warnings.warn(message, SolverWarning, stacklevel=2 + depth)
