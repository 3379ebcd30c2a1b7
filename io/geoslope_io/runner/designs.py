"""What must wait until every row has a factor: the bounds, each stretch's batter, and the remedies."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from geoslope.corridor.batch import Bounded, Executor, Solved, solve_all
from geoslope.corridor.batters import CutReach, CutSide, cut_reaches, proved
from geoslope.corridor.bounded_rows import rows_to_bound
from geoslope.corridor.failing_stretches import JudgedSide, failing_stretches, judged_sides
from geoslope.corridor.jobs import RunSettings
from geoslope.corridor.reaches import Reach, RowFactor, reaches
from geoslope.corridor.remedied_reach import RoadRemedies
from geoslope.corridor.remedies import RemedyDesigner
from geoslope.corridor.rows import Row
from geoslope.corridor.station_model import StationModel
from geoslope.studies.registry import Studies
from geoslope_io.project.base import Project
from geoslope_io.project.works import remedy_study
from geoslope_io.runner.cache import ResultCache

Progress = Callable[[int, int], None]

# A longer road builds its models again to write them, so that its memory stays flat.
_MOST_MODELS_KEPT = 300


class RoadSolver:
    """With any of those studies, every station is searched before any is written, and then read from the cache."""

    def __init__(self, project: Project, executor: Executor, cache: ResultCache, progress: Progress) -> None:
        self._project, self._executor, self._cache, self._progress = project, executor, cache, progress
        self._done, self._total = 0, len(project.stations)
        self._fresh: set[str] = set()  # the stations that this run has searched
        self._bounded: Bounded = {}
        self._models: list[StationModel] = []  # as wide as they grew
        self.cuts: list[CutReach] = []
        self.remedies: RoadRemedies | None = None
        self.is_sound = True  # no search has met an internal error

    def solved(self) -> Iterator[Solved]:
        """Each station in order."""
        studies = self._project.settings.studies
        is_designed = bool(studies.bounds or studies.batter or studies.remedy)
        if is_designed:
            self._design()
        for solved in self._solve(
            self._models or self._project.station_models(), self._project.settings, self._bounded
        ):
            rows = list(map(self.remedies.on_row, solved.rows)) if self.remedies else solved.rows
            yield solved._replace(rows=rows, is_cached=solved.is_cached and rows[0].station.id not in self._fresh)
            if not is_designed:
                self._step()
        if is_designed:
            self._progress(self._total, self._total)

    def _step(self) -> None:
        self._done += 1
        self._progress(self._done, self._total)

    def _add_steps(self, count: int) -> None:
        if count:
            self._total += count
            self._progress(self._done + 1, self._total)

    def _solve(self, models: Iterable[StationModel], settings: RunSettings, bounded: Bounded) -> Iterator[Solved]:
        for solved in solve_all(models, settings, self._executor, self._cache, bounded):
            self._fresh.update([] if solved.is_cached else [solved.rows[0].station.id])
            self.is_sound &= not solved.has_internal_error
            yield solved

    def _design(self) -> None:
        project, settings = self._project, self._project.settings
        factors, cuts, sides = dict[str, list[RowFactor]](), list[CutSide](), dict[str, list[JudgedSide]]()
        self._done = -1  # One short, as the run is not over until it is written.
        for rows, *_ in self._solve(project.station_models(), settings, {}):
            name = rows[0].station.id
            self._models += [rows[0].model] * (len(project.stations) <= _MOST_MODELS_KEPT)
            factors[name] = [RowFactor(row.station, row.side, row.scenario, row.fos, row.target_fos) for row in rows]
            cuts += [CutSide.of(row) for row in rows if row.governing and settings.studies.batter]
            sides[name] = judged_sides(rows, settings.scenarios) if settings.studies.remedy else []
            self._step()
        if settings.studies.reaches_at:
            _note_idle_chainages(settings.studies, reaches(row for own in factors.values() for row in own))
        if settings.studies.bounds:
            self._bounded = rows_to_bound((row for own in factors.values() for row in own), settings)
        self._add_steps(len(self._bounded))
        # These go by themselves, as they lie too far apart to share the workers while the rest stream past.
        for rows, *_ in self._solve(map(project.model_of, self._bounded), settings, self._bounded):
            sides[rows[0].station.id] = judged_sides(rows, settings.scenarios)
            self._step()
        self.cuts = [proved(cut, self._with_flatter_batter) for cut in cut_reaches(cuts)]
        if study := remedy_study(project.keys):
            judged = [side for own in sides.values() for side in own]
            every = list(failing_stretches(judged, project.spacing, project.units.metres))
            stretches = [
                each for each in every if settings.studies.covers([side.station.chainage for side in each.members])
            ]
            self._add_steps(len(stretches))
            analysis = settings.search.analysis
            designer = RemedyDesigner(
                study, settings.scenarios, analysis, project.stations, project.model_of, self._plain
            )
            self.remedies = RoadRemedies(designer.design(stretches, every, self._step), project.units)

    def _plain(self, models: Iterable[StationModel], studies: Studies | None = None) -> Iterator[list[Row]]:
        settings = replace(self._project.settings, studies=studies or Studies(), motion=None)
        return (solved.rows for solved in self._solve(models, settings, {}))

    def _with_flatter_batter(self, members: Sequence[CutSide], steepest: float) -> Iterator[CutSide]:
        study, side = self._project.settings.studies.batter, members[0].side
        assert study is not None
        # Batters go in hundredths, so a range of less than that holds just the one.
        study = study.replace(steepest=min(steepest, study.flattest - 1e-3))
        stations = [member.station for member in members]
        models = (self._project.model_of(each.id, each.extent if each.grown_from else None) for each in stations)
        for rows in self._plain((model.one_side(side) for model in models), Studies(batter=study)):
            yield CutSide.of(next(row for row in rows if row.side == side))


def _note_idle_chainages(studies: Studies, found: Sequence[Reach]) -> None:
    held = {each for reach in found for each in studies.named_within([row.station.chainage for row in reach.members])}
    for chainage in studies.reaches_at or ():
        if chainage not in held:
            logging.getLogger("geoslope").info("No reach is below its target at %g, in studies.reaches_at.", chainage)
