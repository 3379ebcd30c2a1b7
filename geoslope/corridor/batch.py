"""Every section of a corridor through any executor, in order, with flat memory."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import NamedTuple, Protocol

from geoslope.corridor.jobs import RunSettings, StationJob, StationResult
from geoslope.corridor.rows import Row, StationModel, rows_of
from geoslope.errors import INTERNAL_ERROR


class Cache(Protocol):
    """Where answers are kept from run to run."""

    def get(self, key: str) -> StationResult | None: ...

    def put(self, key: str, result: StationResult) -> None: ...


class Executor(NamedTuple):
    """`submit` starts a job. `backlog` gives how many may be in hand at once."""

    submit: Callable[[StationJob, RunSettings], Future[StationResult]]
    backlog: Callable[[], int]


class Solved(NamedTuple):
    rows: list[Row]
    is_cached: bool  # an earlier run had found all of it


class _Pending:
    """One station, from its first model to the answer for its widest."""

    def __init__(self, station_model: StationModel, settings: RunSettings, executor: Executor, cache: Cache) -> None:
        self._settings, self._executor, self._cache = settings, executor, cache
        self.future: Future[StationResult] | None = None
        self.is_cached = True
        self._start(station_model)

    def _start(self, station_model: StationModel) -> None:
        self._station_model, self._key = (
            station_model,
            station_model.job.key(self._settings) if station_model.job else "",
        )
        self._result = self._cache.get(self._key) if station_model.job else None
        if station_model.job and self._result is None:
            self.future, self.is_cached = self._executor.submit(station_model.job, self._settings), False
        elif self._result and self._result["widen"]:
            self._start(station_model.widened(self._result["widen"]))

    def advance(self) -> None:
        """Take in any answer that has come, and start on a wider model if it asks for one."""
        while self.future is not None and self.future.done():
            result, self.future = self.future.result(), None
            # Such a fault may be a passing one, as when memory runs out, so it is tried again next time.
            if INTERNAL_ERROR not in str([(each["message"], each["warnings"]) for each in result["entries"]]):
                self._cache.put(self._key, result)
            self._result = result
            if result["widen"]:
                self._start(self._station_model.widened(result["widen"]))

    def solved(self) -> Solved:
        return Solved(
            rows_of(self._station_model, self._result, self._settings), self.is_cached and bool(self._station_model.job)
        )


def solve_all(
    station_models: Iterable[StationModel], settings: RunSettings, executor: Executor, cache: Cache
) -> Iterator[Solved]:
    """Each task's rows, in order. Tasks are drawn only a little ahead of the workers."""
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

    for station_model in station_models:
        waiting.append(_Pending(station_model, settings, executor, cache))
        yield from finished(executor.backlog)
    yield from finished(lambda: 0)
