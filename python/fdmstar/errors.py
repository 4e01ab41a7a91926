"""The exceptions, which carry the library's messages."""


class InputError(ValueError):
    """A problem, an option or a file cannot be used. The message names the cause."""


class MemoryLimitError(InputError):
    """A matrix or a mesh is estimated to need more than the memory limit."""


class SolverError(RuntimeError):
    """A factorisation or an iteration broke down."""


class NotApplicable(Exception):
    """A relaxation raises this in its set-up if it cannot work, and a comparison then skips it."""
