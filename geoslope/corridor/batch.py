"""Every section of a corridor through any executor, in order, with flat memory."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from typing import NamedTuple, Protocol

from geoslope.corridor.jobs import BoundedRow, RunSettings, StationJob, solve_job
from geoslope.corridor.rows import Row, rows_of
from geoslope.corridor.station_model import StationModel
from geoslope.corridor.station_result import StationResult

# The rows to be given bounds, by station.
Bounded = Mapping[str, tuple[BoundedRow, ...]]


class Cache(Protocol):
    """Where results are kept from run to run."""

    def get(self, key: str) -> StationResult | None: ...

    def put(self, key: str, result: StationResult) -> None: ...


class Executor(NamedTuple):
    """`submit` starts a job. `backlog` gives how many may be in hand at once."""

    submit: Callable[[StationJob, RunSettings], Future[StationResult]]
    backlog: Callable[[], int]


class Solved(NamedTuple):
    rows: list[Row]
    is_cached: bool  # an earlier run had found all of it
    has_internal_error: bool


class _Pending:
    """One station, from its first model to the result for its widest. Only that one is given any bounds."""

    def __init__(
        self, model: StationModel, settings: RunSettings, executor: Executor, cache: Cache, bounded: Bounded
    ) -> None:
        self._settings, self._executor, self._cache = settings, executor, cache
        self._bounded_rows = bounded.get(model.station.id, ())
        self.future: Future[StationResult] | None = None
        self.is_cached = True
        self._start(model, model.job)

    def _start(self, model: StationModel, job: StationJob | None) -> None:
        self._model, self._job, self._key = model, job, job.key(self._settings) if job else ""
        self._result = self._cache.get(self._key) if job else None
        if job and self._result is None:
            self.future, self.is_cached = self._executor.submit(job, self._settings), False
        else:
            self._go_on()

    def _go_on(self) -> None:
        if self._result and self._result.sides_to_widen:
            wider = self._model.widened(self._result.sides_to_widen)
            self._start(wider, wider.job)
        elif self._job and self._job.bounded_rows != self._bounded_rows:
            self._start(self._model, replace(self._job, bounded_rows=self._bounded_rows))

    def advance(self) -> None:
        """Take in any result that has come, and start the next job if there is one."""
        while self.future is not None and self.future.done():
            self._result, self.future = self.future.result(), None
            if not self._result.has_internal_error:
                self._cache.put(self._key, self._result)
            self._go_on()

    def solved(self) -> Solved:
        result, rows = self._result, rows_of(self._model, self._result, self._settings)
        return Solved(rows, self.is_cached and result is not None, result is not None and result.has_internal_error)


def solve_station(model: StationModel, settings: RunSettings) -> list[Row]:
    """One station, in this thread and with no cache."""
    while (result := solve_job(model.job, settings) if model.job else None) and result.sides_to_widen:
        model = model.widened(result.sides_to_widen)
    return rows_of(model, result, settings)


def solve_all(
    models: Iterable[StationModel],
    settings: RunSettings,
    executor: Executor,
    cache: Cache,
    bounded: Bounded | None = None,
) -> Iterator[Solved]:
    """Each station's rows, in order. Models are drawn only a little ahead of the workers."""
    waiting: deque[_Pending] = deque()

    def finished(most_waiting: Callable[[], int]) -> Iterator[Solved]:
        while waiting:
            for pending in waiting:
                pending.advance()
            if waiting[0].future is None:
                yield waiting.popleft().solved()
            elif len(waiting) > most_waiting():
                wait([pending.future for pending in waiting if pending.future], return_when=FIRST_COMPLETED)
            else:
                return

    for model in models:
        waiting.append(_Pending(model, settings, executor, cache, bounded or {}))
        yield from finished(executor.backlog)
    yield from finished(lambda: 0)
