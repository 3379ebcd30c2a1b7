"""The remedies of each reach. Each is one design, which a new search of every section has proved."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from geoslope.corridor.failing_stretches import FailingStretch, failing_slides
from geoslope.corridor.placed_works import PlacedWork, site_of
from geoslope.corridor.remedied_reach import RemediedReach
from geoslope.corridor.rows import Row
from geoslope.corridor.station_model import StationModel
from geoslope.corridor.stationing import Station
from geoslope.equilibrium.methods import Analysis
from geoslope.model.section import Section
from geoslope.studies.design.remedy import SPARE, Member, Option, Remedies, judged, with_choice
from geoslope.studies.design.remedy_keys import RemedyStudy
from geoslope.studies.design.sizing import Request, answered
from geoslope.studies.design.trials import Finding, FoundSlide, KnownSlide, Trial, refuted
from geoslope.studies.design.works.earthworks import Earthwork
from geoslope.studies.scenarios import Scenario

# Reaches are sized together until they have this many sections, which bounds the memory.
_SECTIONS_AT_ONCE = 200
# A chosen design that falls short when all are built together is sized again, with this many times its spare.
_GREATER_SPARES = (4, 12)


@dataclass(eq=False)
class _Reach:
    """While it is being sized."""

    stretch: FailingStretch
    models: Sequence[StationModel]
    remedies: Remedies
    options: list[Option] = field(default_factory=list)
    known: dict[tuple[type, int], list[KnownSlide]] = field(default_factory=dict)  # by kind of work and section


@dataclass(frozen=True, eq=False)
class RemedyDesigner:
    study: RemedyStudy
    scenarios: Sequence[Scenario]
    analysis: Analysis
    stations: Sequence[Station]
    model_of: Callable[[str, Sequence[float] | None], StationModel]
    solve: Callable[[Iterable[StationModel]], Iterator[list[Row]]]  # with no studies

    def design(
        self, stretches: Sequence[FailingStretch], every: Sequence[FailingStretch], on_reach: Callable[[], None]
    ) -> list[RemediedReach]:
        """For some of the stretches that fail. Those of `every` failed already, so no remedy is blamed for them."""
        found: list[RemediedReach] = []
        start = 0
        for end in range(1, len(stretches) + 1):
            if end == len(stretches) or sum(len(each.members) for each in stretches[start:end]) >= _SECTIONS_AT_ONCE:
                found += self._sized(stretches[start:end], on_reach)
                start = end
        return self._checked_together(found, every)

    def _sized(self, stretches: Sequence[FailingStretch], on_reach: Callable[[], None]) -> list[RemediedReach]:
        models = [self._models(stretch) for stretch in stretches]
        pairs = zip(stretches, models, strict=True)
        forced = self.solve(model.one_side(each.side, finds_force=True) for each, own in pairs for model in own)
        reaches, found = [], []
        for stretch, own in zip(stretches, models, strict=True):
            rows = [[row for row in next(forced) if row.side == stretch.side] for _ in own]
            found.append(RemediedReach.of(stretch, rows))
            reaches.append(self._reach(stretch, own, found[-1]))
        self._add_options([(reach, name) for reach in reaches for name in reach.remedies.names()])
        self._add_options([(reach, name) for reach in reaches for name in reach.remedies.further_names(reach.options)])
        for number, reach in enumerate(reaches):
            found[number] = replace(found[number], options=with_choice(reach.options, self.study.choose))
            on_reach()
        return found

    def _models(self, stretch: FailingStretch) -> list[StationModel]:
        stations = [member.station for member in stretch.members]
        return [self.model_of(each.id, each.extent if each.grown_from else None) for each in stations]

    def _reach(self, stretch: FailingStretch, models: Sequence[StationModel], found: RemediedReach) -> _Reach:
        members = []
        for model, length in zip(models, stretch.lengths, strict=True):
            assert isinstance(model.section, Section)
            site = site_of(model.section, model.water_tables, model.station, stretch.side)
            members.append(Member(model.station.id, site, length))
        order = sorted(range(len(members)), key=lambda number: -found.force_at(members[number].name))
        return _Reach(stretch, models, Remedies(self.study, members, order))

    def _add_options(self, asked: Sequence[tuple[_Reach, str]], spare: float = SPARE) -> None:
        options = answered(
            [reach.remedies.sized(name, spare) for reach, name in asked],
            lambda requests: self._trials([(asked[number][0], request) for number, request in requests]),
        )
        for (reach, _), option in zip(asked, options, strict=True):
            reach.options.append(option)

    def _trials(self, requests: Sequence[tuple[_Reach, Request]]) -> list[Trial]:
        trials: list[Trial] = []
        searched: list[tuple[int, list[KnownSlide]]] = []

        def to_search() -> Iterator[StationModel]:
            """Lazily, so that the workers start while the rest are built."""
            for reach, request in requests:
                trial, model, known = self._prepared(reach, request)
                trials.append(trial)
                if not trial.findings and not trial.obstacle:
                    searched.append((len(trials) - 1, known))
                    yield model

        learnt = []
        for count, rows in enumerate(self.solve(to_search())):
            number, known = searched[count]
            side = requests[number][0].stretch.side
            trials[number] = trials[number]._replace(findings=_findings(rows, side))
            learnt.append((known, failing_slides(rows, side, self.scenarios)))
        # Only now, so that nothing depends on how far ahead the workers were.
        for known, slides in learnt:
            known += slides
        return trials

    def _prepared(self, reach: _Reach, request: Request) -> tuple[Trial, StationModel, list[KnownSlide]]:
        """A trial that has neither findings nor an obstacle is yet to be searched."""
        (design, number), side = request, reach.stretch.side
        placed = reach.stretch.placed(design)
        model = reach.models[number].with_works(placed).one_side(side)
        known = reach.known.setdefault((type(design[0]), number), list(reach.stretch.members[number].slides))
        if not isinstance(model.section, Section):
            return Trial(obstacle=f"could not be built ({model.section})"), model, known
        site = site_of(model.section, model.water_tables, model.station, side)
        extents = [model.extents[each, side] for each in placed]
        if obstacle := reach.remedies.obstacle(design[0], extents[0], site):
            return Trial(obstacle=obstacle), model, known
        finding = None if isinstance(design[0], Earthwork) else refuted(site, known, self.analysis)
        return Trial([finding] if finding else [], extents), model, known

    def _checked_together(self, found: list[RemediedReach], every: Sequence[FailingStretch]) -> list[RemediedReach]:
        """Just as a run with the pasted keys would build and search them: from the first width, and on both sides."""
        spares = [list(_GREATER_SPARES) for _ in found]
        while True:
            works = [work for reach in found for work in reach.placed]
            findings = self._findings_with(works)
            short = [number for number, reach in enumerate(found) if reach.placed and _falls_short(reach, findings)]
            if not short:
                return [_confirmed(reach, findings, every) for reach in found]
            for number in short:
                reach = found[number]
                spare = SPARE * spares[number].pop(0) if spares[number] else None
                found[number] = self._sized_again(reach, spare)

    def _findings_with(self, works: Sequence[PlacedWork]) -> dict[tuple[str, str], list[Finding]]:
        stations = [station for station in self.stations if any(work.zone.offsets(station) for work in works)]
        solved = self.solve(self.model_of(station.id, None).with_works(works) for station in stations)
        return {(rows[0].station.id, row.side): _findings(rows, row.side) for rows in solved for row in rows[:2]}

    def _sized_again(self, reach: RemediedReach, spare: float | None) -> RemediedReach:
        chosen = reach.chosen
        assert chosen is not None
        reason = "It meets the target alone, but not when the whole road is searched again with it built."
        other = Option(chosen.name, "not_enough", reason=reason)
        if spare is not None:
            sizing = self._reach(reach.stretch, self._models(reach.stretch), reach)
            self._add_options([(sizing, chosen.name)], spare)
            (other,) = sizing.options
        options = [other if option is chosen else option for option in reach.options]
        return replace(reach, options=with_choice(options, self.study.choose))


def _findings(rows: Sequence[Row], side: str) -> list[Finding]:
    return [
        Finding(
            row.scenario,
            row.target_fos,
            math.inf if row.status == "flat" else row.fos,
            [notice.kind for notice in row.warnings],
            row.message,
            FoundSlide(row.slide.depth or 0.0, row.slide.surface().span, row.slide.supports) if row.slide else None,
        )
        for row in rows
        if row.side == side
    ]


Findings = Mapping[tuple[str, str], Sequence[Finding]]


def _own(reach: RemediedReach, findings: Findings) -> list[tuple[str, Finding]]:
    names = [member.station.id for member in reach.stretch.members]
    return [(name, each) for name in names for each in findings[name, reach.stretch.side]]


def _falls_short(reach: RemediedReach, findings: Findings) -> bool:
    return not all(each.fos >= each.target_fos for _, each in _own(reach, findings))


def _confirmed(reach: RemediedReach, findings: Findings, every: Sequence[FailingStretch]) -> RemediedReach:
    """The chosen option takes the factors of that last search, and owns up to any harm across the road."""
    if reach.chosen is None:
        return reach
    chosen = judged(reach.chosen, _own(reach, findings))
    failing = {(member.station.id, member.side) for each in every for member in each.members}
    names = {member.station.id for member in reach.stretch.members}
    harmed = [
        name
        for (name, side), own in findings.items()
        if name in names and (name, side) not in failing and any(each.fos < each.target_fos for each in own)
    ]
    if harmed:
        reason = f"With it built, the other side is below its target at {', '.join(harmed)}. {chosen.reason}"
        chosen = replace(chosen, outcome="unproven", reason=reason.strip())
    return replace(reach, options=[chosen if option.is_chosen else option for option in reach.options])
