"""Runs independent jobs on several cores. Matplotlib draws on one thread of a process."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import TypeVar

Job = TypeVar("Job")
Result = TypeVar("Result")

# The slowest section takes a fifth of a report's time.
_MOST_WORKERS = 4


def _follow_parent() -> None:
    """Leaves Ctrl-C to the parent, and ends with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        parent = multiprocessing.parent_process()
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def map_on_cores(function: Callable[[Job], Result], jobs: Sequence[Job]) -> list[Result]:
    """As `map`. If jobs raise exceptions, that of the first in order is raised here."""
    workers = min(len(os.sched_getaffinity(0)), _MOST_WORKERS, len(jobs))
    if workers > 1:
        try:
            pool = ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _follow_parent)
        except (OSError, NotImplementedError):
            pass  # its semaphores need /dev/shm, which some containers lack
        else:
            with pool:
                return list(pool.map(function, jobs))
    return [function(job) for job in jobs]
