"""One direction of one search, from the Python side: sets up a workspace and runs the compiled parts on it."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from types import ModuleType

import numpy as np
import shapely

from geoslope.compiled import address_of
from geoslope.equilibrium.kernel.layout import Model, Records, Work
from geoslope.equilibrium.mass import pieces_of
from geoslope.equilibrium.solution import FactorMap, Solution
from geoslope.equilibrium.solver import Solver
from geoslope.errors import GeoslopeError, InputError
from geoslope.model.schema import Array
from geoslope.model.section import Section
from geoslope.model.surfaces import Circle, Polyline, Spline, Surface
from geoslope.slip_search.generators import bedding, seam
from geoslope.slip_search.ground_profile import profile_of
from geoslope.slip_search.limits import Limits, Range
from geoslope.slip_search.optimisers.evolution import evolve
from geoslope.slip_search.optimisers.side_gains import is_separable
from geoslope.slip_search.optimisers.sweep import sweep
from geoslope.slip_search.workspace import BAND, CONTROL, TRIAL, SearchWorkspace, score, score_vector
from geoslope.slip_search.zones import band_of, bedding_of, weak_zones

MOST_PIECES = 64
# For a generator that follows no layer.
NO_ZONE = -1
# Level ground counts as having this share of the section's size for its relief.
_LEAST_RELIEF = 0.02
# With no `min_depth`, the thinnest mass tried, as a share of the ground's relief.
_THINNEST = 2e-3
# A slide with no crack stays this share of the crack's depth, so that `solve` does not cut it either.
_CLEAR_OF_CRACK = 0.9999
# Of Newton's last step, for a rough score. The error after it is about its square.
_ROUGH_TOLERANCE = 0.02

NO_LOG = np.zeros(0, TRIAL)


@dataclass(eq=False)
class Candidate:
    """A trial surface worth keeping, in its problem's frame."""

    problem: Problem
    score: float
    pieces: Records
    extent: tuple[float, float, float]  # left x, right x, depth
    ends: tuple[float, float]  # distances along the ground
    generator: ModuleType | None = None
    vector: Array = field(default_factory=lambda: np.empty(0))
    zone: int = NO_ZONE
    factor_map: FactorMap | None = None
    settled: bool = False  # a circle that has been evolved to the end
    from_other_method: bool = False  # shaped by another method, and only scored by this one

    @property
    def crack(self) -> float:
        """How far the surface ends below the head's place on the ground."""
        profile, control = self.problem.profile, self.problem.control
        depth = float(np.interp(self.ends[1], profile["distance"], profile["z"]) - self.pieces["z1"][-1])
        return min(max(depth, control["least_crack"]), control["most_crack"])

    @property
    def is_circle(self) -> bool:
        return bool(self.pieces["radius"][0] > 0)

    @property
    def vertices(self) -> Array:
        pieces = self.pieces
        return np.column_stack([np.append(pieces["x0"], pieces["x1"][-1]), np.append(pieces["z0"], pieces["z1"][-1])])

    def surface(self) -> Surface:
        frame, pieces = self.problem.frame, self.pieces
        vertices = frame.to_section(self.vertices)
        if self.is_circle:
            xc, zc = frame.to_section(np.array([pieces["xc"][0], pieces["zc"][0]])).tolist()
            left, right = sorted(vertices[:, 0].tolist())
            return Circle(xc, zc, float(pieces["radius"][0]), ends=(left, right))
        if pieces["curve"].any():
            return Spline(vertices, 0.25 * pieces["curve"] * (pieces["x1"] - pieces["x0"]) ** 2)
        return Polyline(vertices)

    def solved(self) -> Solution | None:
        """With the full number of slices, as a given surface would be."""
        try:
            return self.problem.solver.solve_placed(self.surface(), self.problem.sign)
        except GeoslopeError:
            return None


def _directions(section: Section) -> tuple[int, ...]:
    """The signs worth searching. Unloaded ground that only rises one way is critical only the other way."""
    rises = np.diff(section.geometry.ground[:, 1])
    if section.surcharges or section.line_loads or not rises.any():
        return 1, -1
    return tuple(sign for sign in (1, -1) if (sign * rises > 0).any())


def _quick_work(solver: Solver, model: Model) -> Work:
    work = solver.analysis.quick_work(model, MOST_PIECES)
    work.settings["separable"] = is_separable(model, work)
    return work


def problems_of(solver: Solver, limits: Limits, seed: int, log: Records = NO_LOG) -> list[Problem]:
    """For each direction; and again for the slides that lie above the foot of a fixed crack, and so have none."""
    kinds = (False, True) if solver.section.tension_crack.depth_range[0] > limits.min_depth else (False,)
    return [
        Problem(solver, sign, limits, seed, log, shallow) for shallow in kinds for sign in _directions(solver.section)
    ]


class Problem:
    """The search for masses that slide toward -sign x."""

    def __init__(
        self, solver: Solver, sign: int, limits: Limits, seed: int, log: Records = NO_LOG, above_crack: bool = False
    ) -> None:
        self.solver, self.frame, self.sign = solver, solver.frames[sign], sign
        model, section = solver.model(sign), solver.section
        ground = self.frame.to_local(section.geometry.ground)[::sign]
        ground = ground[np.concatenate([[True], np.diff(ground, axis=0).any(axis=1)])]
        self.vertices, self.is_supported = len(ground), bool(self.frame.section.supports)
        self.profile, self.beside_heads = profile_of(ground, self.frame)
        self.weak_zones, self.bedding = weak_zones(model), bedding_of(model)
        self.logged: SearchWorkspace | None = None
        self.random = np.random.default_rng(seed)

        control = np.zeros(1, CONTROL)
        self.control = control[0]
        self.limits = limits
        self._set_ranges(limits)
        self.relief = max(float(np.ptp(ground[:, 1])), _LEAST_RELIEF * section.geometry.size)
        self.control["most_depth"] = np.inf if limits.max_depth is None else limits.max_depth
        if above_crack:
            self.control["most_depth"] = min(
                self.control["most_depth"], _CLEAR_OF_CRACK * section.tension_crack.depth_range[0]
            )
        else:
            self.control["least_crack"], self.control["most_crack"] = section.tension_crack.depth_range
        self.control["deepest_open"] = self.control["most_crack"]
        self.searches_crack = bool(self.control["most_crack"] > self.control["least_crack"])
        self.control["least_depth"] = limits.min_depth or min(_THINNEST * self.relief, 0.5 * self.control["most_depth"])
        self.control["side"] = sign * limits.side
        self.control["road_x"] = self.frame.local_x(0.0)
        self.control["road_level"] = np.interp(self.control["road_x"], *ground.T)
        self.control["lowest_level"] = self.frame.cells.base.min()
        self.control["sign"] = sign
        self.control["random"] = self.random.integers(2**63)
        work = _quick_work(solver, model)
        band, self._bands = np.zeros(len(model.columns) - 1, BAND), dict[int, Records]()
        self.workspace = SearchWorkspace(model, work, self.profile, band, control, log)
        self.control["scorer"] = self.control["plain_scorer"] = address_of(score, self.workspace)

    def _local(self, span: Range) -> Range:
        low, high = sorted(self.frame.local_x(x) for x in span)
        return low, high

    def _set_ranges(self, limits: Limits) -> None:
        x = self.profile["x"]
        for end, side in zip(("toe", "head"), ("left", "right")[:: self.sign], strict=True):
            low, high = self._local(limits.range_of(side))
            if high < x[0] or low > x[-1]:
                ground = self.frame.section.geometry.ground
                raise InputError(
                    f"The {side} range {getattr(limits, side)} is off the ground, "
                    f"which runs from x = {ground[0, 0]:g} to {ground[-1, 0]:g}."
                )
            self.control[f"{end}_low"] = self.distance_at(low, first=True)
            self.control[f"{end}_high"] = self.distance_at(high, first=False)
        # Rows for the toe and the head: the least and the greatest distance along the ground.
        self.ranges = np.array([[self.control[f"{end}_low"], self.control[f"{end}_high"]] for end in ("toe", "head")])
        self.spans = np.maximum(self.ranges[:, 1] - self.ranges[:, 0], 1e-300)

    def distance_at(self, x: float, first: bool) -> float:
        """The distance along the ground to `x`: on a vertical face, to its first or its last point."""
        profile = self.profile
        at = np.flatnonzero(np.abs(profile["x"] - x) <= 1e-12 * profile["distance"][-1])
        if at.size:
            return float(profile["distance"][at[0 if first else -1]])
        return float(np.interp(x, profile["x"], profile["distance"]))

    def shares(self, ends: Array) -> Array:
        """Distances of toe and head as the first two numbers of a vector."""
        return ((ends - self.ranges[:, 0]) / self.spans).clip(0, 1)

    def dimensions(self, generator: ModuleType) -> int:
        return generator.DIMENSIONS + self.searches_crack

    def with_method(self, method: str) -> Problem:
        """The same problem for another method."""
        other = copy.copy(self)
        other.solver = self.solver.with_analysis(self.solver.analysis.with_method(method))
        work = _quick_work(other.solver, self.workspace.model)
        other.workspace = self.workspace._replace(work=work, log=NO_LOG)
        return other

    def roughly(self, method: str) -> Problem:
        """The same problem for another method, with scores that are only good enough to tell where to look."""
        other = self.with_method(method)
        other.workspace.work.settings["rough"], other.workspace.work.settings["tolerance"] = True, _ROUGH_TOLERANCE
        other.logged = self.workspace if len(self.workspace.log) else None
        return other

    def with_any_crack(self, scorer: Callable[[SearchWorkspace], float]) -> Problem:
        """The same problem with a crack of any depth, and another scorer. It counts its own trials, and logs none."""
        other, control = copy.copy(self), self.workspace.control.copy()
        other.control, other.workspace = control[0], self.workspace._replace(control=control, log=NO_LOG)
        other.control["most_crack"], other.control["outcome_counts"], other.searches_crack = np.inf, 0, True
        other.control["scorer"] = address_of(scorer, other.workspace)
        return other

    def adopt(self, candidate: Candidate) -> Candidate:
        """Another method's candidate, scored by this one."""
        work = self.workspace.work
        work.pieces[: len(candidate.pieces)], work.state["pieces"] = candidate.pieces, len(candidate.pieces)
        return replace(candidate, problem=self, score=score(self.workspace), from_other_method=True)

    def has_ends_of(self, surface: Surface) -> bool:
        """Whether the x of both ends are within their ranges."""
        ends, slack = np.sort([self.frame.local_x(x) for x in surface.span]), 1e-9 * self.profile["distance"][-1]
        low, high = np.interp(self.ranges.T, self.profile["distance"], self.profile["x"])
        return bool(((low - slack <= ends) & (ends <= high + slack)).all())

    def retry(self, surface: Surface, crack: float) -> Candidate | None:
        """A surface from an earlier search of the same ground, if it is within this problem's ranges."""
        slack = 1e-6 * self.profile["distance"][-1]
        if not self.control["least_crack"] - slack <= crack <= self.control["most_crack"] + slack:
            return None
        pieces = pieces_of(self.frame, surface)
        toe, head = (pieces["x0"][0], pieces["z0"][0]), (pieces["x1"][-1], pieces["z1"][-1] + crack)
        ends = shapely.line_locate_point(
            shapely.linestrings(self.profile["x"], self.profile["z"]), shapely.points([toe, head])
        )
        if (np.abs(ends.clip(*self.ranges.T) - ends) > 1e-9 * self.profile["distance"][-1]).any():
            return None
        self.workspace.work.pieces[: len(pieces)], self.workspace.work.state["pieces"] = pieces, len(pieces)
        return self.capture(score(self.workspace), ends)

    @contextmanager
    def exactly(self) -> Iterator[None]:
        """Score with exact integration for a while."""
        quick, work = self.workspace, self.solver.analysis.exact_work(self.workspace.model, MOST_PIECES)
        work.settings["contact"], work.settings["keep_forces"] = 0.0, False
        self.workspace = quick._replace(work=work)
        try:
            yield
        finally:
            self.workspace = quick

    def use(self, generator: ModuleType, zone: int = NO_ZONE) -> None:
        self.control["generator"] = address_of(generator.generate, self.workspace, np.empty(1))
        self.control["zone"] = zone
        self._generator = generator
        if generator is bedding:
            self.control["bedding_low"], self.control["bedding_high"] = self.bedding[zone]
        if generator is seam:
            if zone not in self._bands:
                self._bands[zone] = band_of(self.workspace.model, zone)
            self.workspace.band[:] = self._bands[zone]

    def sweep(self, vectors: Array) -> tuple[Array, Array]:
        scores, extents = np.empty(len(vectors)), np.empty((len(vectors), 3))
        if self.logged:  # The log is to show these trials, with the factors of its own method.
            sweep(self.logged._replace(control=self.workspace.control.copy()), vectors.copy(), scores, extents)
        sweep(self.workspace, np.ascontiguousarray(vectors), scores, extents)
        return scores, extents

    def evolve(self, population: Array, generations: int, greed: float, spread: float) -> Candidate:
        scratch = np.empty(len(population)), np.empty(population.shape[1])
        return self.candidate(population[evolve(self.workspace, population, *scratch, generations, greed, spread)])

    def candidate(self, vector: Array) -> Candidate:
        """The surface that the generator in use makes of a vector."""
        vector = vector.copy()
        found = self.capture(score_vector(self.workspace, vector), self.ranges[:, 0] + vector[:2] * self.spans)
        found.generator, found.vector, found.zone = self._generator, vector, int(self.control["zone"])
        return found

    def capture(self, value: float, ends: Array | tuple[float, float]) -> Candidate:
        """Keep the surface that was scored last."""
        work = self.workspace.work
        state = work.state[0]
        # As plain bytes, since numpy copies records field by field.
        pieces = work.pieces[: max(state["pieces"], 1)].view(np.uint8).copy().view(work.pieces.dtype)
        extent = (float(pieces["x0"][0]), float(pieces["x1"][-1]), float(state["depth"]))
        return Candidate(self, value, pieces, extent, (ends[0], ends[1]))
