"""Splitting a drawing into its sections."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from geoslope.errors import Notice
from geoslope.model.schema import Array
from geoslope_io.readers.dxf.content import Stroke
from geoslope_io.readers.dxf.roles import Roles

# Shares of a section's width: gaps within it, and the size below which a cluster is a legend or a symbol.
_GAP, _SYMBOL = 0.02, 0.15
# A gap in the ground is at most this share of the two pieces' width, and rises no more than this times its run.
_WIDEST_GAP, _STEEPEST_GAP = 0.15, 5.0
# A line that covers this share of all that touches it is a whole ground line.
_WHOLE = 0.95


@dataclass(eq=False)
class Cluster:
    roles: Roles
    box: Array  # left, low, right, high
    frame: Array | None = None

    @property
    def bounds(self) -> Array:
        """Of all that is surely its own."""
        return self.box if self.frame is None else self.frame


def boxes_of(strokes: Sequence[Stroke]) -> Array:
    return np.array([[*stroke.points.min(axis=0), *stroke.points.max(axis=0)] for stroke in strokes]).reshape(-1, 4)


def distances(boxes: Array, point: Array) -> Array:
    return np.hypot(*np.maximum(np.maximum(boxes[:, :2] - point, point - boxes[:, 2:]), 0).T)


def nearest_above(boxes: Array, point: Array) -> int:
    """The section that a point lies in or under: strata and axes hang below their ground."""
    over = (boxes[:, 0] <= point[0]) & (point[0] <= boxes[:, 2]) & (boxes[:, 3] >= point[1])
    return int(np.argmin(np.where(over, boxes[:, 3], np.inf) if over.any() else distances(boxes, point)))


def split(roles: Roles, notices: list[Notice], expected: int = 0) -> list[Cluster]:
    """Ground lines and regions that touch make a section. The rest goes to the nearest.

    While there are more than `expected`, pieces of ground that continue one another across a gap are one section.
    """
    grounds = [without_frames(rank, roles.others) for rank in roles.grounds]
    seeds = [(rank, stroke) for rank, strokes in enumerate(grounds) for stroke in strokes] + [
        (-1, stroke) for stroke in roles.regions
    ]
    boxes = boxes_of([stroke for _, stroke in seeds])
    # Pieces can be tiny, so the size of a section is first learnt from what touches.
    member = _touching(boxes, _GAP * np.median(boxes[:, 2] - boxes[:, 0]))
    for _ in range(2):
        member = _touching(_merged(boxes, member), _GAP * _usual_width(_merged(boxes, member)))[member]
    if 0 < expected < len(_not_symbols(_merged(boxes, member))) and not roles.regions:
        member = _across_gaps([stroke for _, stroke in seeds], member, expected)
    whole = _merged(boxes, member)
    kept = _not_symbols(whole)
    for box in np.delete(whole, kept, axis=0)[:20]:
        notices.append(
            Notice(
                "unused_layers", f"The small shape at ({box[0]:.3f}, {box[1]:.3f}) is in no section, and is left out."
            )
        )
    clusters = {int(number): Cluster(Roles(grounds=[[] for _ in grounds]), whole[number]) for number in kept}
    for (rank, stroke), number in zip(seeds, member, strict=True):
        if number in clusters:
            own = clusters[number].roles
            (own.regions if rank < 0 else own.grounds[rank]).append(stroke)
    found = list(clusters.values())
    _frame(found, roles.others)
    _share_out(roles, found)
    return found


def _not_symbols(boxes: Array) -> np.ndarray:
    return np.flatnonzero(boxes[:, 2] - boxes[:, 0] >= _SYMBOL * _usual_width(boxes))


def _across_gaps(strokes: Sequence[Stroke], member: np.ndarray, expected: int) -> np.ndarray:
    points = [
        np.vstack([strokes[index].points for index in np.flatnonzero(member == n).tolist()])
        for n in range(member.max() + 1)
    ]
    starts, ends = (np.array([own[pick(own[:, 0])] for own in points]) for pick in (np.argmin, np.argmax))
    gaps, following = KDTree(starts).query(ends)
    widths, (run, rise) = ends[:, 0] - starts[:, 0], (starts[following] - ends).T
    is_continued = (np.abs(rise) <= _STEEPEST_GAP * run) & (gaps <= _WIDEST_GAP * (widths + widths[following]))
    first = np.flatnonzero(is_continued)[np.argsort(gaps[is_continued])][: len(points) - expected]
    links = coo_array((np.ones(len(first)), (first, following[first])), shape=(len(points),) * 2)
    return connected_components(links)[1][member]


def _frame(clusters: list[Cluster], strokes: Sequence[Stroke]) -> None:
    """Give each section the largest rectangle that holds it and no other, if they all have one."""
    boxes = np.array([cluster.box for cluster in clusters])
    width = np.min(boxes[:, 2] - boxes[:, 0])
    long = [
        stroke for stroke in strokes if np.ptp(stroke.points, axis=0).max() >= _SYMBOL * width and is_square(stroke)
    ]
    # A frame may be one polyline or four lines.
    sides = [shapely.LineString(stroke.points) for stroke in long if len(stroke.points) < 4]
    enclosed = shapely.get_parts(shapely.polygonize([shapely.union_all(sides, grid_size=1e-6 * width)]))
    frames = np.vstack([boxes_of([stroke for stroke in long if len(stroke.points) > 3]), shapely.bounds(enclosed)])
    middles = shapely.points(boxes.reshape(-1, 2, 2).mean(axis=1))
    own, held = shapely.STRtree(middles).query(shapely.box(*frames.T), "contains")
    alone = np.bincount(own, minlength=len(frames))[own] == 1
    alone &= (frames[own, 0] <= boxes[held, 0] + _GAP * width) & (frames[own, 2] >= boxes[held, 2] - _GAP * width)
    pairs = sorted(zip(own[alone], held[alone], strict=True), key=lambda pair: np.ptp(frames[pair[0], 1::2]))
    largest = {int(cluster): frames[frame] for frame, cluster in pairs}
    if len(largest) == len(clusters) > 1:
        for index, frame in largest.items():
            clusters[index].frame = np.concatenate([np.fmin(frame, boxes[index])[:2], np.fmax(frame, boxes[index])[2:]])


def is_square(stroke: Stroke) -> bool:
    """Whether all of it is level or upright."""
    steps = np.abs(np.diff(stroke.points, axis=0))
    return bool((steps.min(axis=1) <= 1e-6 * steps.max()).all())


def _share_out(roles: Roles, clusters: list[Cluster]) -> None:
    boxes = np.array([cluster.bounds for cluster in clusters])
    for stroke, box in zip(roles.boundaries, boxes_of(roles.boundaries), strict=True):
        clusters[nearest_above(boxes, np.array([box[::2].mean(), box[1]]))].roles.boundaries.append(stroke)
    for stroke in roles.supports:
        clusters[nearest_above(boxes, stroke.points.mean(axis=0))].roles.supports.append(stroke)
    for label in roles.labels:
        clusters[nearest_above(boxes, label.at)].roles.labels.append(label)
    for name in ("water", "centrelines"):
        for stroke, box in zip(getattr(roles, name), boxes_of(getattr(roles, name)), strict=True):
            getattr(clusters[int(distances(boxes, box.reshape(2, 2).mean(axis=0)).argmin())].roles, name).append(stroke)


def _usual_width(boxes: Array) -> float:
    """The median by length, so that many small symbols do not count."""
    widths = np.sort(boxes[:, 2] - boxes[:, 0])
    return float(widths[np.searchsorted(np.cumsum(widths), widths.sum() / 2)])


def _touching(boxes: Array, gap: float) -> np.ndarray:
    shapes = shapely.box(*(boxes + 0.5 * gap * np.array([-1, -1, 1, 1])).T)
    first, second = shapely.STRtree(shapes).query(shapes)
    return connected_components(coo_array((np.ones(len(first)), (first, second)), shape=(len(boxes),) * 2))[1]


def _merged(boxes: Array, member: np.ndarray) -> Array:
    merged = np.tile([np.inf, np.inf, -np.inf, -np.inf], (member.max() + 1, 1))
    np.minimum.at(merged[:, :2], member, boxes[:, :2])
    np.maximum.at(merged[:, 2:], member, boxes[:, 2:])
    return merged


def without_frames(strokes: list[Stroke], others: list[Stroke]) -> list[Stroke]:
    """Move frames, axes and ticks off the ground's layer: they are square, and continue no sloping line."""
    if not strokes:
        return []
    square = np.array([is_square(stroke) for stroke in strokes])
    boxes = boxes_of(strokes)
    upright = square & (boxes[:, 3] - boxes[:, 1] > 1e-6 * (boxes[:, 2] - boxes[:, 0]))
    if square.all() or not square.any():
        return strokes
    ends = shapely.points(np.array([stroke.points[[0, -1]] for stroke in strokes]).reshape(-1, 2))
    reach = 0.02 * np.median((boxes[:, 2] - boxes[:, 0])[~square])
    first, second = shapely.STRtree(ends).query(ends, "dwithin", reach) // 2
    member = connected_components(coo_array((np.ones(len(first)), (first, second)), shape=(len(strokes),) * 2))[1]
    closed = np.array([(stroke.points[0] == stroke.points[-1]).all() for stroke in strokes])
    is_ground = np.isin(member, member[~square]) & ~(closed & square)
    # Ticks and the sides of a frame may touch the ground's end. They are no part of it if it is one long line.
    widths = boxes[:, 2] - boxes[:, 0]
    sizes = np.round((boxes[:, 2:] - boxes[:, :2]) / (1e-3 * reach))
    _, alike, counts = np.unique(sizes, axis=0, return_inverse=True, return_counts=True)
    is_repeated = square & (counts[alike.ravel()] > 1)
    for number in np.unique(member[is_ground & is_repeated]):
        own = is_ground & (member == number)
        span = boxes[own, 2].max() - boxes[own, 0].min()
        is_ground[own & is_repeated] = widths[own & ~square].max() < _WHOLE * span
    # With nothing upright there is no frame, so a long level line is ground wherever it lies.
    is_ground |= ~upright.any() & ~(is_repeated & (widths < _SYMBOL * np.median(widths[~square])))
    others += [stroke for stroke, keep in zip(strokes, is_ground, strict=True) if not keep]
    return [stroke for stroke, keep in zip(strokes, is_ground, strict=True) if keep]
