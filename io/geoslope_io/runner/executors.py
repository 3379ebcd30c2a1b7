"""Who solves the sections: this thread, a pool of threads, or a dask cluster."""

from __future__ import annotations

import logging
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial

from geoslope.corridor.batch import Executor
from geoslope.corridor.jobs import RunSettings, StationJob, solve_job, solve_job_by
from geoslope.corridor.station_result import StationResult
from geoslope.digests import source_version
from geoslope.errors import InputError
from geoslope_io.runner.child_start import core_count
from geoslope_io.runner.worker_process import WorkerProcess

# Jobs in hand for each thread, so that none waits while a slow section holds up the order.
_BACKLOG = 6
# A child idles until its thread gets the interpreter's lock, which the writers would hold for ten times as long.
_SWITCH_SECONDS = 5e-4
_MOST_WORKERS = 1024
_CONNECT_SECONDS = 10


def open_executor(workers: int | None, scheduler: str | None) -> AbstractContextManager[Executor]:
    if workers is not None and not 1 <= workers <= _MOST_WORKERS:
        raise InputError(f"workers must be from 1 to {_MOST_WORKERS}, not {workers}.")
    if scheduler is not None:
        if workers is not None:
            raise InputError("With a scheduler, the cluster sets the number of workers. Leave out --workers.")
        return _cluster(scheduler)
    count = workers or core_count()
    return _threads(count) if count > 1 else nullcontext(Executor(_at_once, lambda: 0))


def _at_once(job: StationJob, settings: RunSettings) -> Future[StationResult]:
    done: Future[StationResult] = Future()
    done.set_result(solve_job(job, settings))
    return done


@contextmanager
def _threads(count: int) -> Iterator[Executor]:
    workers, own = [WorkerProcess() for _ in range(count - 1)], threading.local()
    closed = threading.Event()

    def stop_if_closed(_share: float) -> None:
        # Python waits for its threads before it exits, and bounds may take a minute.
        if closed.is_set():
            raise CancelledError

    # One thread shares this process with the reader and the writers.
    solvers = [*(worker.solve for worker in workers[::-1]), partial(solve_job, progress=stop_if_closed)]
    pool = ThreadPoolExecutor(count, initializer=lambda: setattr(own, "solve", solvers.pop()))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(min(interval, _SWITCH_SECONDS))
    try:
        yield Executor(lambda job, settings: pool.submit(lambda: own.solve(job, settings)), lambda: _BACKLOG * count)
    finally:
        sys.setswitchinterval(interval)
        closed.set()
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.close()


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client, KilledWorker
        from distributed.client import ClosedClientError
        from distributed.comm import CommClosedError
    except ImportError:
        raise InputError(
            '--scheduler needs dask, which is missing or too old. In a clone of geoslope, run: pip install ".[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"{address}: no dask scheduler answers there ({error}). Start one, or check the address."
        ) from None
    with client:
        executor = client.get_executor(pure=False)
        try:
            if not client.nthreads():
                logging.getLogger("geoslope").info("Waiting for a worker to join %s.", address)
            yield Executor(
                partial(executor.submit, solve_job_by, source_version()),
                lambda: _BACKLOG * max(sum(client.nthreads().values()), 1),
            )
        except (KilledWorker, CancelledError, CommClosedError, ClosedClientError, RuntimeError) as error:
            raise InputError(
                f"{address}: the cluster failed ({error!r}). Check that each worker has this geoslope, and run the "
                "same command again; finished sections are kept."
            ) from None
