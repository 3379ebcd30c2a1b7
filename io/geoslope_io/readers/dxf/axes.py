"""Each section's scales, datum and centreline, read from the numbers along its axes."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from geoslope.errors import Notice
from geoslope.model.schema import Array
from geoslope_io.readers.dxf.clusters import Cluster, distances, nearest_above
from geoslope_io.readers.dxf.content import Label, Stroke
from geoslope_io.readers.dxf.repairs import Placement, place_of
from geoslope_io.readers.dxf.scales import AGREEMENT, Scale, SheetScales, agree, spelt

ACROSS, UP = 0, 1
_NUMBER = r"([-+]?\d+(?:[.,]\d+)?)\s*(?:m|ft|')?"
_DATUM = re.compile(rf"(?:datum|elev(?:ation)?|el|rl|level|h)\b[a-z .:=]*{_NUMBER}", re.IGNORECASE)
_CENTRE_MARKS = {"cl", "c/l", "c.l.", "\N{CENTRE LINE SYMBOL}"}
# The most that the levels of a section are ever exaggerated.
_MOST_EXAGGERATED = 50


@dataclass(frozen=True, eq=False)
class Axis:
    """A row or column of evenly scaled numbers: value = (drawing coordinate - zero) * scale."""

    zero: float
    scale: float
    middle: Array
    count: int
    has_ticks: bool
    span: tuple[float, float]  # in the drawing
    is_depth: bool = False  # its numbers grow downward, and each is taken as a level below zero
    has_zero: bool = False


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

    def __init__(
        self, clusters: Sequence[Cluster], texts: Sequence[Label], strokes: Sequence[Stroke], metres: float
    ) -> None:
        self._ticks, boxes = Ticks(strokes), np.array([cluster.bounds for cluster in clusters])
        self._scales = SheetScales(texts, metres)
        self._axes: dict[tuple[Cluster, int], list[Axis]] = defaultdict(list)
        self._datums: dict[Cluster, list[tuple[Label, float, float]]] = defaultdict(list)
        self._marks: dict[Cluster, float] = {}
        numbers = [(label, _value(match)) for label in texts if (match := re.fullmatch(_NUMBER, label.text))]
        for way in (ACROSS, UP):
            for axis in self._found(numbers, way):
                index = (
                    nearest_above(boxes, axis.middle) if way == ACROSS else int(distances(boxes, axis.middle).argmin())
                )
                left, _, right, _ = clusters[index].box
                # Two numbers are in line by chance, unless they stand beside the section.
                if axis.count > 2 or (way == UP and not left < axis.middle[0] < right):
                    self._axes[clusters[index], way].append(axis)
        for label in texts:
            if match := _DATUM.fullmatch(label.text):
                level = self._ticks.beside(label, UP)
                inside = np.array([np.clip(label.at[0], *boxes[distances(boxes, label.at).argmin(), ::2]), label.at[1]])
                datum = (label, label.at[1] if level is None else level, _value(match))
                self._datums[clusters[nearest_above(boxes, inside)]].append(datum)
            elif label.text.casefold() in _CENTRE_MARKS:
                line = self._ticks.beside(label, ACROSS)
                self._marks[clusters[int(distances(boxes, label.at).argmin())]] = (
                    label.middle[0] if line is None else line
                )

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
        is_depth = way == UP and len(run) > 1 and bool(values[0] > values[-1])
        values = -values if is_depth else values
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
                None not in ticks,
                (places[0], places[-1]),
                is_depth,
                0 in values,
            )

    def are_beside(self, cluster: Cluster) -> bool:
        return self._own_axes(cluster, None, []) != (None, None)

    def _own_axes(
        self, cluster: Cluster, given: tuple[float, float] | None, notices: list[Notice]
    ) -> tuple[Axis | None, Axis | None]:
        """Its axis of offsets and its axis of levels. Numbers that are only in line by chance are neither."""
        across = max(self._axes[cluster, ACROSS], key=lambda axis: axis.count, default=None)
        expected = [1.0, self._scales.on_paper(cluster)[UP], given[UP] if given else np.nan]

        def is_level_axis(axis: Axis) -> bool:
            if any(agree(axis.scale, scale) for scale in expected if not np.isnan(scale)):
                return not axis.is_depth or axis.has_ticks or axis.has_zero or axis.count > 2
            _, low, _, high = cluster.box
            room = max(axis.span[1] - axis.span[0], high - low)
            is_alongside = axis.span[0] - room <= high and low <= axis.span[1] + room
            fits = across is not None and 1 <= across.scale / axis.scale * (1 + AGREEMENT) <= _MOST_EXAGGERATED
            if axis.is_depth:
                return is_alongside and (axis.has_ticks or (axis.count > 2 and (axis.has_zero or fits)))
            return (axis.count > 2 and (is_alongside or axis.has_ticks)) or (is_alongside and (axis.has_ticks or fits))

        found = self._axes[cluster, UP]
        up = max(filter(is_level_axis, found), key=lambda axis: (not axis.is_depth, axis.count), default=None)
        if up is None and found:
            text = f"The numbers at {place_of(found[0].middle)} are not taken as a level axis."
            notices.append(Notice("assumption", f"{text} If they are one, give each a tick."))
        return across, up

    def placement(
        self, cluster: Cluster, given: tuple[float, float] | None, on_sheet: bool, notices: list[Notice]
    ) -> tuple[Placement, Scale]:
        across, up = self._own_axes(cluster, given, notices)
        found = np.array([np.nan if axis is None else axis.scale for axis in (across, up)])
        scale = self._scales.scale(cluster, found) if given is None else Scale(np.array(given))
        if not agree(found, scale.values):
            text = f"The axes imply scale = {spelt(found)}, but drawing.scale, {spelt(scale.values)}, is used."
            notices.append(Notice("doubtful_value", f"{text} An axis that disagrees gives no datum."))
            up = up if agree(found[UP], scale.values[UP]) else None
        origin = np.zeros(2)
        if up is not None:
            origin[UP] = up.middle[UP] - (up.middle[UP] - up.zero) * up.scale / scale.values[UP]
            text = "The numbers beside the section grow downward, so they are depths: a depth of 5 is the level -5."
            notices += [Notice("assumption", text)] * up.is_depth
        elif (zero := self._zero_of_datum(cluster, scale.values[UP], notices)) is not None:
            origin[UP] = zero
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
        return Placement(origin, scale.values), scale

    def _zero_of_datum(self, cluster: Cluster, scale: float, notices: list[Notice]) -> float | None:
        """A text such as "H=5.2" may be any height, so those that are not called a datum must agree."""
        datums = self._datums[cluster]
        datums = [each for each in datums if each[0].text.casefold().startswith("datum")] or datums
        zeros = [place - level / scale for _, place, level in datums]
        if not datums or np.ptp(zeros) > 2 * max(label.height for label, *_ in datums):
            return None
        if not datums[-1][0].text.casefold().startswith("datum"):
            notices.append(Notice("assumption", f"The datum is taken from the text '{datums[-1][0].text}'."))
        return zeros[-1]


def _value(match: re.Match[str]) -> float:
    return float(match[1].replace(",", "."))


def _continues(first: tuple[Label, float], second: tuple[Label, float], third: tuple[Label, float], way: int) -> bool:
    steps = second[1] - first[1], third[1] - second[1]
    spans = second[0].at[way] - first[0].at[way], third[0].at[way] - second[0].at[way]
    turns_at_zero = way == ACROSS and second[1] == 0
    if not (steps[0] * steps[1] > 0 or turns_at_zero) or 0 in steps:
        return False
    # Our own axes are exact, and one on a sheet may by chance almost continue that of another section.
    slack = 1e-6 * spans[1] if third[0].layer == "GS_AXES" else 0.02 * spans[1] + 0.1 * third[0].height
    return bool(abs(abs(steps[1] / steps[0]) * spans[0] - spans[1]) <= slack)
