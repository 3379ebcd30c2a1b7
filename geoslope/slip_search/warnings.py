"""What the user must know about a search's result: each limit that it touches."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.admissibility import LEAST_LAMBDA
from geoslope.equilibrium.solution import Solution, score_of
from geoslope.errors import Notice
from geoslope.model.face import find_face
from geoslope.model.lines import levels
from geoslope.model.units import UNITS
from geoslope.slip_search.problem import Candidate, Problem

# As a share of the surface's width or depth.
_TOUCHING = 0.005
# A mass thinner than this share of the ground's relief is a sliver.
_SLIVER = 0.02
# A search that lambda = 0 holds back stops up to about 0.015 short of it.
_LAMBDA_AT_LIMIT = 0.02
# A surface with no exact solution is worth a warning below this share of the reported factor.
_NOTABLY_LOWER = 0.995
# Another mode is a close rival up to this many times the lowest factor.
CLOSE_RIVAL = 1.25
# Ground of this gradient or more is a slope. At an edge it is taken over a share of the surface's width.
STEEP_GROUND, _EDGE_STRETCH = 0.25, 0.2
# A centre this far from the middle of the grid, as a share of its side, is on the border.
_GRID_BORDER = 0.499
# Points along a surface, beside its vertices, at which its height above the bottom is measured.
_BOTTOM_PROBES = 60
# In degrees. A scarp so steep that it slackens supports gives narrow minima: behind such a face, or among anchors.
_STEEP_FACE = 46.0
# Interslice forces at 72 degrees or more, which soil could hardly carry.
_STEEP_LAMBDA = 3.0
# Bedding this steep gives thin slabs with narrow minima, if the toe must break across it by this much.
_STEEP_BEDDING, _TOE_BREAK = np.radians(40.0), np.radians(10.0)
# Rounding may leave a side this many radians off the bedding that it follows.
_OFF_BEDDING = 1e-3


def limit_warnings(candidate: Candidate, solution: Solution) -> Iterator[Notice]:
    limits, edges = candidate.problem.limits, edges_reached(solution)
    left, right = solution.surface.span
    is_stand_in = any(notice.kind == "unsolved" for notice in solution.warnings)
    near = _TOUCHING * (right - left)
    for sign, side, x, span in ((-1, "left", left, limits.left), (1, "right", right, limits.right)):
        if sign in edges:
            yield Notice(
                "edge",
                f"The surface reaches the edge of the section at x = {x:.4g}; a wider section may give a lower factor.",
            )
            if _is_steep_at_edge(solution, sign):
                text = f"The ground is still steep at x = {x:.4g}, so the slope goes on beyond the section. "
                yield Notice("slope_continues", text + "The factor of the whole slope may be much lower.")
        elif span is not None and span[0] < span[1] and min(x - span[0], span[1] - x) <= near:
            yield Notice(
                "limit", f"The {side} end is at its limit, x = {x:.4g}; a wider range may give a lower factor."
            )
    if limits.min_depth > 0 and solution.depth <= limits.min_depth * (1 + 2 * _TOUCHING):
        yield Notice(
            "min_depth",
            f"The depth is held at min_depth, {limits.min_depth:g}; shallower slides may have a lower factor.",
        )
    if limits.max_depth is not None and solution.depth >= limits.max_depth * (1 - 2 * _TOUCHING):
        yield Notice(
            "max_depth", f"The depth is held at max_depth, {limits.max_depth:g}; deeper slides may have a lower factor."
        )
    if _touches_bottom(candidate, solution):
        yield Notice("bottom", "The surface reaches the bottom of the section; a deeper model may give a lower factor.")
    if solution.depth < _SLIVER * candidate.problem.relief or solution.depth < 2 * _TOUCHING * (right - left):
        yield Notice(
            "sliver",
            f"The mass is a sliver, {solution.depth:.2g} deep, "
            "as on a cohesionless face or at the edge of a load. Set min_depth to see deeper slides.",
        )
    if _is_held_at_centreline(candidate, solution):
        yield Notice("centreline", "The surface crosses the centreline; any longer, it would count for the other side.")
    if solution.lambda_ is not None and solution.lambda_ < LEAST_LAMBDA + _LAMBDA_AT_LIMIT and not is_stand_in:
        yield _no_root_nearby(candidate, "Lambda is held near zero. Surfaces nearby have no solution")
    if solution.section.tension_crack.depth_range[0] > 0 and not candidate.problem.control["least_crack"]:
        yield Notice("crack_not_reached", "The slide is shallower than the tension crack, so it has none.")
    if candidate.problem.control["most_crack"] < np.inf and not candidate.is_circle and _may_hide_steep_scarp(solution):
        text = (
            "With no crack, or a limited one, a steep scarp that slackens the supports may give a lower factor than "
            'was found. Set depth = "auto" with no max_depth under [tension_crack], or raise the effort and compare '
            "several seeds."
        )
        yield Notice("steep_scarp", text)
    if solution.lambda_ is not None and _breaks_out_of_steep_bedding(candidate):
        text = (
            "The slide follows steep bedding and breaks across it at the toe. A thinner slab with a flatter toe may "
            "give a lower factor than was found. Raise the effort and compare several seeds."
        )
        yield Notice("dip_slope", text)
    if candidate.problem.is_supported and (solution.lambda_ or 0.0) > _STEEP_LAMBDA:
        text = (
            f"Lambda is {solution.lambda_:.1f}, so the forces between slices are nearly vertical, which the soil could "
            "hardly carry. The factor may be too low; compare it with the other modes."
        )
        yield Notice("steep_interslice", text)
    if candidate.from_other_method:
        yield Notice("guided", f"{solution.method} cannot rank free shapes, so this surface was shaped by spencer.")
    if candidate.factor_map is not None and (np.abs(candidate.vector[:2] - 0.5) > _GRID_BORDER).any():
        yield Notice("limit", "The lowest centre is on the border of the grid; move or widen it.")


def search_warnings(surface: str, problem: Problem) -> Iterator[Notice]:
    """Only the default search tries surfaces along bedding."""
    if surface != "general" and problem.bedding:
        text = f"The {surface} search does not follow bedding, so the factor may be far too high. "
        yield Notice("bedding_not_searched", text + 'Use the "general" search.')


def rival_warnings(best: Solution, modes: Sequence[Solution]) -> Iterator[Notice]:
    """A close rival that the model's own boundary holds back might be the lowest without it."""
    for kind, boundary, mend in (("edge", "edge", "wider section"), ("bottom", "bottom", "deeper model")):
        held = [mode for mode in (best, *modes) if any(notice.kind == kind for notice in mode.warnings)]
        if held and held[0] is not best and score_of(held[0]) < CLOSE_RIVAL * score_of(best):
            gives = best.analysis.format_score(score_of(held[0]))
            text = f"Another slide, which gives {gives}, reaches the {boundary} of the section; "
            yield Notice(kind, f"{text}a {mend} may give a lower factor.")


def lost_root_warnings(best: Solution, lost: Candidate | None) -> Iterator[Notice]:
    """`lost` has a root by the quick rule and none by the exact one."""
    is_said = any(notice.kind in ("lambda_limit", "unsolved") for notice in best.warnings)
    if lost and lost.score < _NOTABLY_LOWER * score_of(best) and not is_said:
        yield _no_root_nearby(
            lost, f"A surface that gives about {best.analysis.format_score(lost.score)} has no exact solution"
        )


def _no_root_nearby(candidate: Candidate, reason: str) -> Notice:
    mend = "" if candidate.problem.searches_crack else ' Set depth = "auto" under [tension_crack].'
    return Notice("lambda_limit", f"{reason}, so the factor may be too high.{mend}")


def edges_reached(solution: Solution, within: float = _TOUCHING) -> list[int]:
    """-1 for the left edge of the section, and 1 for the right. `within` is a share of the surface's width."""
    (left, right), ground = solution.surface.span, solution.section.geometry.ground
    gaps = {-1: left - ground[0, 0], 1: ground[-1, 0] - right}
    return [sign for sign, gap in gaps.items() if gap <= within * (right - left)]


def _is_steep_at_edge(solution: Solution, sign: int) -> bool:
    ground, stretch = solution.section.geometry.ground, _EDGE_STRETCH * np.ptp(solution.surface.span)
    x, z = ground[-1 if sign > 0 else 0]
    return bool(abs(z - np.interp(x - sign * stretch, *ground.T)) >= STEEP_GROUND * stretch)


def _may_hide_steep_scarp(solution: Solution) -> bool:
    section, (left, right) = solution.section, solution.surface.span
    near = [each for each in section.supports if left - (right - left) <= each.head[0] <= right + (right - left)]
    if not near or any(each.is_anchor for each in near):
        return bool(near)
    face = find_face(section.geometry.ground, UNITS[section.units].metres, near=(left, right))
    return face is not None and face.angle > _STEEP_FACE


def _breaks_out_of_steep_bedding(candidate: Candidate) -> bool:
    if not candidate.problem.bedding:
        return False
    run, rise = np.diff(candidate.vertices, axis=0).T
    angles = np.arctan2(rise, run)
    return any(
        angles[0] < low - _TOE_BREAK
        and ((angles > max(low - _OFF_BEDDING, _STEEP_BEDDING)) & (angles < high + _OFF_BEDDING)).any()
        for low, high in candidate.problem.bedding.values()
    )


def _is_held_at_centreline(candidate: Candidate, solution: Solution) -> bool:
    """Whether a little more fall beyond the centreline would give the slide to the other side."""
    ends, side = np.array(solution.surface.span), candidate.problem.limits.side
    if not side or (side * ends).min() > _TOUCHING * np.ptp(ends):
        return False
    left, road, right = levels(solution.section.geometry.ground, np.insert(ends, 1, 0.0))
    return bool(abs(left + right - 2 * road) < 4 * _TOUCHING * abs(right - left))


def _touches_bottom(candidate: Candidate, solution: Solution) -> bool:
    model = candidate.problem.workspace.model
    across = np.concatenate(
        [
            np.linspace(*solution.surface.span, _BOTTOM_PROBES)[1:-1],
            candidate.problem.frame.origin[0] + candidate.problem.sign * candidate.pieces["x0"][1:],
        ]
    )
    x, z = candidate.problem.frame.to_local(np.column_stack([across, solution.surface.levels(across)])).T
    floors = np.flatnonzero(model.cells["kind"] == lay.BELOW_BOTTOM)
    floors = floors[np.maximum(model.columns["x0"].searchsorted(x) - 1, 0)]
    left, level, rise = (model.cells[name][floors] for name in ("x0", "top", "top_slope"))
    return bool((z - level - rise * (x - left)).min() <= _TOUCHING * solution.depth)
