"""Mending lines: duplicates, gaps, overshoots, loose pieces and hanging ends."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from shapely import LineString, Point
from shapely.ops import substring

from geoslope.model.schema import Array
from geoslope_io.readers.dxf.repairs import DrawingFault, RepairLog

coordinates = shapely.get_coordinates


def distinct(pieces: Sequence[Array], repairs: RepairLog, name: str) -> list[LineString]:
    """The pieces as lines, without those that only repeat longer ones."""
    kept: list[LineString] = []
    for line in sorted((LineString(points) for points in pieces), key=lambda line: -line.length):
        if line.length <= repairs.noise:
            continue
        near = [
            other for other, close in zip(kept, shapely.dwithin(kept, line, repairs.tolerance), strict=True) if close
        ]
        if (
            near
            and line.length > 3 * repairs.tolerance
            and _lies_along(line, shapely.MultiLineString(near), repairs.tolerance)
        ):
            repairs.repaired(line.interpolate(0.5, normalized=True).coords[0], f"A duplicate of {name} was merged")
        else:
            kept.append(shapely.remove_repeated_points(line))
    return kept


def _lies_along(line: LineString, other: shapely.Geometry, tolerance: float) -> bool:
    probes = shapely.points(coordinates(line.segmentize(line.length / 16)))
    return bool(shapely.dwithin(probes, other, tolerance).all())


def one_line(pieces: Sequence[Array], repairs: RepairLog, name: str) -> Array:
    """Loose pieces joined into one line that runs left to right."""
    waiting = distinct(pieces, repairs, name)
    if not waiting:
        raise repairs.fault(pieces[0][0], f"{name.capitalize()} has no length", "Redraw it.")
    first = min(waiting, key=lambda line: line.bounds[0] + 1e-6 * line.bounds[2])
    waiting.remove(first)
    chain = coordinates(first)
    if len(waiting) and abs(chain[0, 0] - chain[-1, 0]) <= repairs.tolerance:
        backward = shapely.distance(Point(chain[0]), waiting).min() < shapely.distance(Point(chain[-1]), waiting).min()
    else:
        backward = chain[0, 0] > chain[-1, 0]
    chain = chain[::-1] if backward else chain
    gaps: list[tuple[Array, float]] = []
    while waiting:
        distances = shapely.distance(Point(chain[-1]), waiting)
        # Of pieces that are about as near, a short one lies between; of none, the nearest is next.
        piece = waiting.pop(int(np.argmin(distances + 1e-9 * shapely.length(waiting))))
        if distances.min() > repairs.extend:
            if piece.bounds[0] < chain[-1, 0] - repairs.tolerance:
                raise repairs.fault(
                    piece.coords[0],
                    f"There is a second line for {name}",
                    "Keep one, or put them on two layers and name the one that counts first.",
                ).with_others(_gap_faults(gaps, repairs, name))
            gaps.append((chain[-1], float(distances.min())))
        chain = _joined(chain, piece, replace(repairs, extend=math.inf) if gaps else repairs, name)
    if gaps:
        first_gap, *others = _gap_faults(gaps, repairs, name)
        raise first_gap.with_others(others)
    return _left_to_right(chain, repairs, name)


def _gap_faults(gaps: Sequence[tuple[Array, float]], repairs: RepairLog, name: str) -> list[DrawingFault]:
    enough = math.ceil(max((size for _, size in gaps), default=0) * 10 + 0.01) / 10
    mend = f"Close {'it' if len(gaps) == 1 else 'each'}, or set extend = {enough:g} under [drawing] to join the ends."
    return [
        repairs.fault(at, f"There is a gap of {size:.3g} in {name}", mend * (number == len(gaps)))
        for number, (at, size) in enumerate(gaps, 1)
    ]


def _joined(chain: Array, piece: LineString, repairs: RepairLog, name: str) -> Array:
    end, along = Point(chain[-1]), piece.project(Point(chain[-1]))
    run = piece.coords[-1][0] - piece.coords[0][0]
    if run < -repairs.tolerance or (run <= repairs.tolerance and along > piece.length / 2):
        piece, along = piece.reverse(), piece.length - along
    gap = end.distance(Point(piece.coords[0]))
    if gap <= repairs.noise:
        return np.vstack([chain, coordinates(piece)[1:]])
    line = LineString(chain)
    crossings = [point for point in shapely.points(coordinates(line & piece)) if point.distance(end) <= repairs.extend]
    if crossings:
        corner = min(crossings, key=end.distance)
        chain, along = coordinates(substring(line, 0, line.project(corner))), piece.project(corner)
    if along > repairs.extend and not _lies_along(substring(piece, 0, along), line, repairs.tolerance):
        raise repairs.fault(chain[-1], f"{name.capitalize()} branches", "Delete the branch that does not count.")
    repairs.repaired(
        chain[-1], f"An overshoot of {name} was trimmed" if along > 0 else f"A gap of {gap:.2g} in {name} was closed"
    )
    rest = coordinates(substring(piece, along, piece.length))
    if repairs.tolerance < chain[-1, 0] - rest[0, 0] <= repairs.extend and rest[-1, 0] > chain[-1, 0]:
        # The pieces lie one above the other for a short way, so the line steps from the first to the second.
        x = chain[-1, 0]
        rest = np.vstack([[x, np.interp(x, *rest.T)], rest[rest[:, 0] > x]])
    return np.vstack([chain, rest])


def _left_to_right(chain: Array, repairs: RepairLog, name: str) -> Array:
    reached = np.maximum.accumulate(chain[:, 0])
    back = reached - chain[:, 0]
    # A small loop where the line crosses itself goes as a small overhang does.
    if back.max() > (repairs.tolerance if LineString(chain).is_simple else repairs.extend):
        raise repairs.fault(
            chain[back.argmax()], f"{name.capitalize()} turns back on itself", "Redraw it with no overhang."
        )
    if back.max() > repairs.noise:
        for index in np.flatnonzero(np.diff(back > repairs.noise, prepend=False) & (back > repairs.noise)):
            repairs.repaired(chain[index], f"A backward step of {name} was straightened")
    chain = np.column_stack([reached, chain[:, 1]])
    chain = chain[np.concatenate([[True], np.abs(np.diff(chain, axis=0)).max(axis=1) > 1e-9])]
    # Of the points on one vertical, only the first and the last can be ground.
    upright = np.diff(chain[:, 0]) == 0
    chain = chain[np.concatenate([[True], ~(upright[:-1] & upright[1:]), [True]])]
    if chain[-1, 0] - chain[0, 0] <= repairs.tolerance:
        raise repairs.fault(chain[0], f"{name.capitalize()} has no width", "Check its layer.")
    return chain


class Closure(NamedTuple):
    lines: list[LineString]  # those that were given, and then the links
    hanging: list[LineString]  # each line whose last point is still free, once for each such end


def closed_up(
    lines: list[LineString],
    repairs: RepairLog,
    name: str,
    domain: shapely.Geometry | None = None,
    walls: Sequence[shapely.Geometry] = (),
    widest_turn: float = 180.0,
) -> Closure:
    """Link each free end to a line or a wall within `extend`. Overshoots are left on: making faces drops them.

    A link turns from its line by no more than `widest_turn` degrees, unless the gap is within the tolerance.
    """
    links: list[LineString] = []
    hanging = []
    for index, line in enumerate(lines):
        for oriented in () if line.is_closed else (line, line.reverse()):
            end = Point(oriented.coords[-1])
            # A line may close on its own beginning.
            own = [substring(oriented, 0, line.length / 2)] if line.length > 4 * repairs.extend else []
            others = np.array([*lines[:index], *lines[index + 1 :], *walls, *own, *links], object)
            if domain is not None and not domain.intersects(end):
                if repairs.noise < domain.distance(end) <= repairs.extend and domain.intersects(line):
                    repairs.repaired(end.coords[0], f"An overshoot of {name} was trimmed")
            elif not shapely.dwithin(others, end, 1e-7).any():
                near = shapely.GeometryCollection(list(others[shapely.dwithin(others, end, repairs.extend)]))
                link = None if near.is_empty else _link(oriented, near, repairs, name, widest_turn)
                links += link or []
                hanging += [oriented] * (link is None)
    free = [line for line in hanging if not shapely.dwithin(links, Point(line.coords[-1]), 1e-7).any()]
    return Closure(lines + links, free)


def _wedges_out(other: LineString, line: LineString, way: Array, tolerance: float) -> bool:
    """Whether another line comes from the same side and stops on this one, which is then likely to go on."""
    points = coordinates(other)
    return any(
        line.dwithin(Point(tip), tolerance) and (tip - before) @ way > 0 for before, tip in (points[-2:], points[1::-1])
    )


def _link(
    line: LineString, near: shapely.Geometry, repairs: RepairLog, name: str, widest_turn: float
) -> list[LineString] | None:
    """No link is needed for an overshoot. None if the end stays free."""
    before, end = coordinates(line)[-2:]
    way = (end - before) / np.hypot(*(end - before))
    free_ends = np.vstack([coordinates(part)[[0, -1]] for part in shapely.get_parts(shapely.get_parts(near))])
    target = free_ends[np.hypot(*(free_ends - end).T).argmin()]
    if np.hypot(*(target - end)) > repairs.tolerance:
        tail = substring(line, max(line.length - repairs.extend, 0.5 * line.length), line.length)
        met = [part for part in shapely.get_parts(shapely.get_parts(near)) if part.intersects(tail)]
        if met and (widest_turn >= 180 or not all(_wedges_out(part, tail, way, repairs.tolerance) for part in met)):
            repairs.repaired(end, f"An overshoot of {name} was trimmed")
            return []
        near = shapely.GeometryCollection(
            [part for part in shapely.get_parts(shapely.get_parts(near)) if part not in met]
        )
        if near.is_empty:
            return None
        ahead = coordinates(LineString([end, end + way * repairs.extend]) & near)
        nearest = coordinates(shapely.shortest_line(Point(end), near))[1]
        target = min(ahead, key=lambda point: np.hypot(*(point - end)), default=nearest)
    gap = float(np.hypot(*(target - end)))
    # A link to the side would close a thin seam, whose two lines only stop at about the same place.
    if gap > repairs.tolerance and way @ (target - end) / gap < math.cos(math.radians(widest_turn)) - 1e-9:
        return None
    if gap > repairs.noise:
        repairs.repaired(
            end,
            f"A gap of {gap:.2g} in {name} was closed"
            if gap <= repairs.tolerance
            else f"{name.capitalize()} was extended by {gap:.2g}",
        )
    # A hair past the target, so that the two are sure to cross.
    return [LineString([end, target, target + (target - end) * 1e-5 / gap])]
