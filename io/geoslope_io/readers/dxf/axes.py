"""Each section's scales, datum and centreline, read from the numbers along its axes."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from geoslope.errors import Notice
from geoslope.model.schema import Array
from geoslope_io.readers.dxf.clusters import Cluster, distances, nearest_above
from geoslope_io.readers.dxf.content import Label, Stroke
from geoslope_io.readers.dxf.repairs import DrawingFault, Placement

ACROSS, UP = 0, 1
_NUMBER = r"([-+]?\d+(?:[.,]\d+)?)\s*(?:m|ft|')?"
_DATUM = re.compile(rf"(?:datum|elev(?:ation)?|el|rl|level|h)\b[a-z .:=]*{_NUMBER}", re.IGNORECASE)
_STATED_SCALE = re.compile(r"\b(h|v)[a-z. ]*[:=]?\s*1\s*:\s*(\d+)", re.IGNORECASE)
_CENTRE_MARKS = {"cl", "c/l", "c.l.", "\N{CENTRE LINE SYMBOL}"}
# Scales from two sources may differ by this share.
_AGREEMENT = 0.02


@dataclass(frozen=True, eq=False)
class Axis:
    """A row or column of evenly scaled numbers: value = (drawing coordinate - zero) * scale."""

    zero: float
    scale: float
    middle: Array
    count: int


class Ticks:
    """The ends of level and upright lines. A number stands beside its tick, not on it."""

    def __init__(self, strokes: Sequence[Stroke]) -> None:
        segments = np.concatenate(
            [np.empty((0, 2, 2)), *(np.stack([s.points[:-1], s.points[1:]], axis=1) for s in strokes)]
        )
        size = np.abs(segments[:, 1] - segments[:, 0])
        self._segments = [
            segments[(size[:, way] <= 1e-6 * size[:, 1 - way]) & (size[:, 1 - way] > 0)] for way in (ACROSS, UP)
        ]
        self._trees = [KDTree(each.reshape(-1, 2)) for each in self._segments]

    def beside(self, label: Label, way: int) -> float | None:
        """Where along `way` the label's tick is."""
        tree = self._trees[way]
        near = tree.data[tree.query_ball_point(label.middle, (3 + 0.5 * len(label.text)) * label.height), way]
        apart = np.minimum(np.abs(near - label.at[way]), np.abs(near - label.middle[way]))
        return float(near[apart.argmin()]) if len(near) and apart.min() <= 1.2 * label.height else None


class Axes:
    """All that a drawing says about scales, found once for all its sections."""

    def __init__(self, clusters: Sequence[Cluster], texts: Sequence[Label], strokes: Sequence[Stroke]) -> None:
        self._ticks, boxes = Ticks(strokes), np.array([cluster.box for cluster in clusters])
        self._axes: dict[tuple[Cluster, int], Axis] = {}
        self._datums: dict[Cluster, tuple[float, float]] = {}
        self._marks: dict[Cluster, float] = {}
        numbers = [(label, _value(match)) for label in texts if (match := re.fullmatch(_NUMBER, label.text))]
        for way in (ACROSS, UP):
            for axis in sorted(self._found(numbers, way), key=lambda axis: axis.count):
                index = (
                    nearest_above(boxes, axis.middle) if way == ACROSS else int(distances(boxes, axis.middle).argmin())
                )
                left, _, right, _ = boxes[index]
                # Two numbers are in line by chance, unless they stand beside the section.
                if axis.count > 2 or (way == UP and not left < axis.middle[0] < right):
                    self._axes[clusters[index], way] = axis
        for label in texts:
            if match := _DATUM.fullmatch(label.text):
                level = self._ticks.beside(label, UP)
                inside = np.array([np.clip(label.at[0], *boxes[distances(boxes, label.at).argmin(), ::2]), label.at[1]])
                self._datums[clusters[nearest_above(boxes, inside)]] = (
                    label.at[1] if level is None else level,
                    _value(match),
                )
            elif label.text.casefold() in _CENTRE_MARKS:
                line = self._ticks.beside(label, ACROSS)
                self._marks[clusters[int(distances(boxes, label.at).argmin())]] = (
                    label.middle[0] if line is None else line
                )
        stated = {way.lower(): int(ratio) for label in texts for way, ratio in _STATED_SCALE.findall(label.text)}
        self._exaggeration = stated["h"] / stated["v"] if len(stated) == 2 and stated["v"] else None

    def _found(self, numbers: list[tuple[Label, float]], way: int) -> Iterator[Axis]:
        """Lines of numbers, cut wherever their scale changes."""
        numbers = sorted(numbers, key=lambda pair: pair[0].at[1 - way])
        aside = np.array([label.at[1 - way] for label, _ in numbers])
        breaks = np.flatnonzero(np.diff(aside) > [(0.3, 1.0)[way] * label.height for label, _ in numbers[1:]]) + 1
        for line in np.split(np.arange(len(numbers)), breaks):
            run: list[tuple[Label, float]] = []
            for pair in sorted((numbers[index] for index in line), key=lambda pair: pair[0].at[way]):
                if (
                    run
                    and pair[1] == run[-1][1]
                    and np.allclose(pair[0].at, run[-1][0].at, rtol=0, atol=pair[0].height)
                ):
                    continue
                if len(run) > 1 and not _continues(run[-2], run[-1], pair, way):
                    yield from self._axis(run, way)
                    run = run[-1:] if len(run) == 2 else []
                run.append(pair)
            yield from self._axis(run, way)

    def _axis(self, run: list[tuple[Label, float]], way: int) -> Iterator[Axis]:
        values = np.array([value for _, value in run])
        if way == ACROSS and len(run) and values.min() >= 0:
            values[: values.argmin()] *= -1  # offsets without their signs
        if len(run) < 2 or not (np.diff(values) > 0).all():
            return
        ticks = [self._ticks.beside(label, way) for label, _ in run]
        places = np.array([label.at[way] for label, _ in run] if None in ticks else ticks, float)
        if places[-1] > places[0]:
            scale = float(f"{(values[-1] - values[0]) / (places[-1] - places[0]):.7g}")
            yield Axis(
                float(np.median(places - values / scale)),
                scale,
                np.mean([label.middle for label, _ in run], axis=0),
                len(run),
            )

    def are_beside(self, cluster: Cluster) -> bool:
        return (cluster, ACROSS) in self._axes or (cluster, UP) in self._axes

    def placement(
        self, cluster: Cluster, given: tuple[float, float] | None, on_sheet: bool, notices: list[Notice]
    ) -> Placement:
        across, up = self._axes.get((cluster, ACROSS)), self._axes.get((cluster, UP))
        scale = self._scale(cluster, across, up, given, notices)
        origin = np.zeros(2)
        if up is not None:
            origin[UP] = up.middle[UP] - (up.middle[UP] - up.zero) * up.scale / scale[UP]
        elif cluster in self._datums:
            origin[UP] = self._datums[cluster][0] - self._datums[cluster][1] / scale[UP]
        elif on_sheet:
            notices.append(Notice("assumption", "No datum was found, so levels are the drawing's own y."))
        upright = [
            s.points[0, 0] for s in cluster.roles.centrelines if np.ptp(s.points[:, 0]) < 0.01 * np.ptp(s.points[:, 1])
        ]
        if on_sheet and upright:
            origin[ACROSS] = np.median(upright)
        elif across is not None:
            origin[ACROSS] = across.zero
        elif on_sheet:
            origin[ACROSS] = self._marks.get(cluster, cluster.box[::2].mean())
            if cluster not in self._marks:
                notices.append(
                    Notice("assumption", "No centreline was found, so it is taken at the middle of the ground line.")
                )
        return Placement(origin, scale)

    def _scale(
        self,
        cluster: Cluster,
        across: Axis | None,
        up: Axis | None,
        given: tuple[float, float] | None,
        notices: list[Notice],
    ) -> Array:
        found = np.array([np.nan if axis is None else axis.scale for axis in (across, up)])
        if given is not None:
            if (np.abs(found / given - 1) > _AGREEMENT).any():
                shown = ", ".join("?" if np.isnan(value) else f"{value:.4g}" for value in found)
                notices.append(
                    Notice(
                        "doubtful_value",
                        f"The axes imply scale = [{shown}], but drawing.scale, {list(given)}, is used.",
                    )
                )
            return np.array(given)
        if self._exaggeration is not None:
            found = np.where(np.isnan(found), found[::-1] * [self._exaggeration, 1 / self._exaggeration], found)
        if np.isnan(found).any():
            if (np.abs(found - 1) > _AGREEMENT).any() or self._exaggeration not in (None, 1):
                raise DrawingFault(
                    cluster.box[:2],
                    "The section is not drawn at full size, and its axes do not give both scales,",
                    "Set scale = [across, up] under [drawing].",
                )
            return np.ones(2)
        if (np.abs(found - 1) > _AGREEMENT).any():
            notices.append(Notice("assumption", f"The axes give scale = [{found[0]:.4g}, {found[1]:.4g}]."))
        return found


def _value(match: re.Match[str]) -> float:
    return float(match[1].replace(",", "."))


def _continues(first: tuple[Label, float], second: tuple[Label, float], third: tuple[Label, float], way: int) -> bool:
    steps = second[1] - first[1], third[1] - second[1]
    spans = second[0].at[way] - first[0].at[way], third[0].at[way] - second[0].at[way]
    turns_at_zero = way == ACROSS and second[1] == 0
    if not (steps[0] * steps[1] > 0 or turns_at_zero) or 0 in steps:
        return False
    return bool(abs(abs(steps[1] / steps[0]) * spans[0] - spans[1]) <= 0.02 * spans[1] + 0.1 * third[0].height)
