"""Finding the least work that meets the target on every section of a reach.

Each search is slow, so this only asks for trials, by yielding them. Many sizings can then share the workers.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple, TypeVar

from geoslope.studies.design.trials import Trial
from geoslope.studies.design.works.base import Design

Answer = TypeVar("Answer")
# A design, and the number of the section to try it on.
Request = tuple[Design, int]
Asking = Generator[list[Request], list[Trial], Answer]


class Sized(NamedTuple):
    """A design with its trial on each section. Or else the nearest miss, with only the trial that it failed."""

    design: Design
    trials: dict[int, Trial]
    is_enough: bool
    obstacle: str = ""  # why nothing larger could be tried


class Sizing:
    """Each of the `ladders` is one family of designs, from the least work to the most."""

    def __init__(
        self,
        ladders: Sequence[Sequence[Design]],
        size_of: Callable[[Design], float],
        sections: Sequence[int],
        spare: float,
    ) -> None:
        self._ladders, self._size_of, self._spare = ladders, size_of, spare
        self._order = list(sections)  # the likeliest to fail first
        self._trials: dict[Request, Trial] = {}

    def least(self) -> Asking[Sized]:
        """The least design that is not known to fail is always the next to be tried."""
        steps, misses = dict.fromkeys(range(len(self._ladders)), 0), list[Sized]()
        while steps:
            family = min(steps, key=lambda each: self._size_of(self._ladders[each][steps[each]]))
            ladder = self._ladders[family]
            design = ladder[steps[family]]
            section = yield from self._first_failure(design)
            if section is None:
                return Sized(design, {each: self._trials[design, each] for each in sorted(self._order)}, True)
            self._order.insert(0, self._order.pop(self._order.index(section)))
            steps[family] = step = yield from self._next_step(ladder, steps[family], section)
            if step == len(ladder) or self._trials[ladder[step], section].obstacle:
                misses.append(self._nearest_miss(ladder, section))
                del steps[family]
        return max(misses, key=lambda miss: max(trial.margin for trial in miss.trials.values()))

    def _passes(self, trial: Trial) -> bool:
        return trial.margin >= 1 + self._spare

    def _tried(self, design: Design, sections: Sequence[int]) -> Asking[list[Trial]]:
        if new := [(design, each) for each in sections if (design, each) not in self._trials]:
            self._trials.update(zip(new, (yield new), strict=True))
        return [self._trials[design, each] for each in sections]

    def _first_failure(self, design: Design) -> Asking[int | None]:
        """In batches that double, so that a failure wastes few searches and a success keeps the workers busy."""
        start = 0
        while sections := self._order[start : 2 * start + 1]:
            trials = yield from self._tried(design, sections)
            trial, section = min(zip(trials, sections, strict=True), key=lambda pair: pair[0].margin)
            if not self._passes(trial):
                return section
            start += len(sections)
        return None

    def _next_step(self, ladder: Sequence[Design], failing: int, section: int) -> Asking[int]:
        """The first step beyond a failing one that passes on a section or meets an obstacle; else the ladder's end."""
        trial, enough = self._trials[ladder[failing], section], len(ladder)
        if trial.obstacle:
            return failing
        # More is not always safer, so the steps grow from below. The first is in proportion to the shortfall.
        stride = max(math.floor(0.5 * len(ladder) * (1 - trial.margin)), 1)
        while enough - failing > 1:
            step = min(failing + stride, enough - 1) if enough == len(ladder) else (failing + enough) // 2
            (trial,) = yield from self._tried(ladder[step], [section])
            failing, enough = (failing, step) if self._passes(trial) or trial.obstacle else (step, enough)
            stride *= 2
        return enough

    def _nearest_miss(self, ladder: Sequence[Design], section: int) -> Sized:
        tried = [(design, self._trials[design, section]) for design in ladder if (design, section) in self._trials]
        failed = [(design, trial) for design, trial in tried if not self._passes(trial)]
        design, trial = max(reversed(failed), key=lambda pair: round(pair[1].margin, 2))
        return Sized(design, {section: trial}, False, next((each.obstacle for _, each in tried if each.obstacle), ""))


def answered(askers: Sequence[Asking[Answer]], ask: Callable[[list[tuple[int, Request]]], list[Trial]]) -> list[Answer]:
    """Run several to their ends. `ask` gets what they all want next, each request after the number of its asker."""
    answers: dict[int, Answer] = {}
    replies: dict[int, list[Trial] | None] = dict.fromkeys(range(len(askers)))
    while replies:
        requests = []
        for number, reply in replies.items():
            try:
                wanted = next(askers[number]) if reply is None else askers[number].send(reply)
                requests += [(number, request) for request in wanted]
            except StopIteration as end:
                answers[number] = end.value
        gathered: dict[int, list[Trial]] = {}
        for (number, _), trial in zip(requests, ask(requests) if requests else [], strict=True):
            gathered.setdefault(number, []).append(trial)
        replies = dict(gathered)
    return [answers[number] for number in range(len(askers))]
