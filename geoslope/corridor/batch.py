"""Every section of a corridor through any executor, in order, with flat memory."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import NamedTuple, Protocol

from geoslope.corridor.jobs import Answer, Job, Settings
from geoslope.corridor.rows import Row, Task, rows_of
from geoslope.errors import INTERNAL_ERROR


class Memory(Protocol):
    """Where answers are kept from run to run."""

    def recall(self, key: str) -> Answer | None: ...

    def keep(self, key: str, answer: Answer) -> None: ...


class Crew(NamedTuple):
    """`submit` starts a job. `backlog` gives how many may be in hand at once."""

    submit: Callable[[Job, Settings], Future[Answer]]
    backlog: Callable[[], int]


class Solved(NamedTuple):
    rows: list[Row]
    is_recalled: bool  # an earlier run had found all of it


class _Pending:
    """One station, from its first model to the answer for its widest."""

    def __init__(self, task: Task, settings: Settings, crew: Crew, memory: Memory) -> None:
        self._settings, self._crew, self._memory = settings, crew, memory
        self.future: Future[Answer] | None = None
        self.is_recalled = True
        self._start(task)

    def _start(self, task: Task) -> None:
        self._task, self._key = task, task.job.key(self._settings) if task.job else ""
        self._answer = self._memory.recall(self._key) if task.job else None
        if task.job and self._answer is None:
            self.future, self.is_recalled = self._crew.submit(task.job, self._settings), False
        elif self._answer and self._answer["widen"]:
            self._start(task.widened(self._answer["widen"]))

    def advance(self) -> None:
        """Take in any answer that has come, and start on a wider model if it asks for one."""
        while self.future is not None and self.future.done():
            answer, self.future = self.future.result(), None
            # Such a fault may be a passing one, as when memory runs out, so it is tried again next time.
            if INTERNAL_ERROR not in str([(each["message"], each["warnings"]) for each in answer["entries"]]):
                self._memory.keep(self._key, answer)
            self._answer = answer
            if answer["widen"]:
                self._start(self._task.widened(answer["widen"]))

    def solved(self) -> Solved:
        return Solved(rows_of(self._task, self._answer, self._settings), self.is_recalled and bool(self._task.job))


def solve_all(tasks: Iterable[Task], settings: Settings, crew: Crew, memory: Memory) -> Iterator[Solved]:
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

    for task in tasks:
        waiting.append(_Pending(task, settings, crew, memory))
        yield from finished(crew.backlog)
    yield from finished(lambda: 0)
