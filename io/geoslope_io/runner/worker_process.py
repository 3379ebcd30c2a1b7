"""A child process that solves one thread's jobs, as a quarter of a search is Python and would hold up the others.

The standard process pool would run a user's unguarded script again in each child. loky would not, but its workers
outlive a killed parent, and one worker's death breaks its whole pool. This child ends with its pipe.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

from geoslope.corridor.jobs import RunSettings, StationJob, solve_job, solve_job_by
from geoslope.corridor.station_result import StationResult
from geoslope.digests import source_version

# A thread first works this many seconds itself. So a short run starts no child, and only one process compiles.
_OWN_SECONDS = 1.0


class WorkerProcess:
    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None
        self._worked = 0.0
        # Inside another program, the executable is that program.
        self._is_available = Path(sys.executable or "").name.lower().startswith("python")

    def solve(self, job: StationJob, settings: RunSettings) -> StationResult:
        if self._is_available and self._worked > _OWN_SECONDS:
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
        if self._child is None:
            self._child = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                start_new_session=True,  # Ctrl-C is for the parent.
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        assert self._child.stdin and self._child.stdout
        pickle.dump((source_version(), job, settings), self._child.stdin)
        self._child.stdin.flush()
        return pickle.load(self._child.stdout)

    def close(self) -> None:
        self._is_available = False
        if self._child is not None:
            with suppress(OSError), self._child:
                self._child.kill()


def _serve() -> None:
    """Until the parent closes the pipe, or dies."""
    with suppress(EOFError):
        while True:
            pickle.dump(solve_job_by(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
            sys.stdout.buffer.flush()


if __name__ == "__main__":
    _serve()
