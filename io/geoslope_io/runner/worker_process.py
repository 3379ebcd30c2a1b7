"""A child process that solves one thread's jobs, as a quarter of a search is Python and would hold up the others.

The standard process pool would run a user's unguarded script again in each child. loky would not, but its workers
outlive a killed parent, and one worker's death breaks its whole pool. This child ends with its pipe.
"""

from __future__ import annotations

import gc
import pickle
import sys
import time
from contextlib import suppress

from geoslope.corridor.jobs import RunSettings, StationJob, solve_job, solve_job_by
from geoslope.corridor.station_result import StationResult
from geoslope.digests import source_version
from geoslope.slip_search.compiling import compile_optimisers
from geoslope_io.runner.child_start import can_start, start_child, stop_child, take_early_child

# A thread first works this many seconds itself. So a short run starts no child, and no two compile the solver.
_OWN_SECONDS = 1.0


class WorkerProcess:
    def __init__(self) -> None:
        self._child, self._worked, self._is_available = take_early_child(), 0.0, can_start()

    def solve(self, job: StationJob, settings: RunSettings) -> StationResult:
        if self._is_available and self._worked > (0 if self._child else _OWN_SECONDS):
            try:
                return self._delegate(job, settings)
            except (OSError, EOFError, ValueError, pickle.PickleError):  # It has died, so the thread carries on.
                if not self._is_available:  # The run has been stopped.
                    raise
                self.close()
        start = time.perf_counter()
        result = solve_job(job, settings)
        self._worked += time.perf_counter() - start
        return result

    def _delegate(self, job: StationJob, settings: RunSettings) -> StationResult:
        self._child = self._child or start_child()
        assert self._child.stdin and self._child.stdout
        # In one write, as each gives up the interpreter's lock, and the child idles until this thread has it back.
        self._child.stdin.write(pickle.dumps((source_version(), job, settings)))
        self._child.stdin.flush()
        return pickle.load(self._child.stdout)

    def close(self) -> None:
        self._is_available = False
        if self._child is not None:
            stop_child(self._child)


def _serve() -> None:
    """Until the parent closes the pipe, or dies."""
    compile_optimisers()
    gc.freeze()
    with suppress(EOFError):
        while True:
            pickle.dump(solve_job_by(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
            sys.stdout.buffer.flush()


if __name__ == "__main__":
    _serve()
