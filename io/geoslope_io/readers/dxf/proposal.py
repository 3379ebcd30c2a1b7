"""The likely role of each layer of a sheet, from what is drawn on it. Its name, in any language, is only a hint."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import NamedTuple

import numpy as np
import shapely

from geoslope.model.lines import levels
from geoslope.model.schema import Array
from geoslope_io.readers.dxf.clusters import boxes_of, distances, is_square, nearest_above, split
from geoslope_io.readers.dxf.content import Content, Label, Stroke
from geoslope_io.readers.dxf.own_output import is_own_annotation
from geoslope_io.readers.dxf.roles import Roles, plain
from geoslope_io.readers.dxf.scale_notes import scale_notes
from geoslope_io.readers.dxf.stations import parse_station

_HINTS = {
    "ground": r"ground|terr(ain|eno)|exist|natur|gel(ä|ae)nde|^(e|n|o)gl?$|^tn$|地面|原地",
    "design": r"design|propos|finish|formation|rasante|proje[tck]|planung|entwurf|设计",
    "strata": r"strat|geol|boundar|soil|schicht|_top$|^top_|地层|地质",
    "water": r"water|piezo|phreat|fre[aá]t|agua|nappe|wasser|falda|^(gw[tl]?|wt|nf)$|水位",
    "frame": r"frame|border|grid|title|dim|axes|cadre|marco|rahmen|图框|标注",
}
# Of a section's width.
_NEARLY_AS_WIDE, _LEAST_RUN, _FORMATION = 0.6, 0.05, 0.03
# Of its height.
_ON_THE_GROUND, _SECOND_SURVEY = 0.12, 0.15
# Of the distance to the section above.
_ABOVE_A_SECTION = 0.3
# A layer must show a habit on this share of the sections where it is drawn.
_MOSTLY = 0.6
_LONGEST_NAME, _MOST_MATERIALS = 40, 40
# In text heights.
_ABOVE = 1.5
_NO_NAME = re.compile(
    r"[^\W\d]{0,5}\s*[=:.]?\s*[-+(]?\d+([.,]\d+)?\s*([:/]\s*\d+([.,]\d+)?|m|m2|m²|ft|%|°|')?\)?|.*=.*|c[/.]?l\.?|datum.*",
    re.IGNORECASE,
)
_NUMBERED = re.compile(r"[^\W\d]{0,5}\s*\(?\d{1,2}\)?")


@dataclass
class Proposal:
    ground: list[str] = field(default_factory=list)
    design: list[str] = field(default_factory=list)
    surveys: list[str] = field(default_factory=list)  # other lines of the ground, which are not used
    boundaries: list[str] = field(default_factory=list)
    water: list[str] = field(default_factory=list)
    centreline: list[str] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    stations: list[str] = field(default_factory=list)
    regions: list[str] = field(default_factory=list)
    materials: Counter[str] = field(default_factory=Counter)

    def keys(self) -> dict[str, list[str]]:
        """Those of `[drawing]`."""
        roles = ("boundaries", "water", "centreline", "labels", "stations")
        return {"ground": self.design + self.ground} | {role: getattr(self, role) for role in roles}

    def role_of(self, layer: str) -> str:
        words = {"design": "design line", "surveys": "another line of the ground, not used", "regions": "a material"}
        roles = [each.name for each in fields(self) if each.name != "materials" and layer in getattr(self, each.name)]
        return ", ".join(words.get(role, role) for role in roles) or "not used"


class _Section(NamedTuple):
    ground: Array  # its points in order of x
    bounds: Array

    @property
    def width(self) -> float:
        return float(np.ptp(self.ground[:, 0]))

    def depths(self, points: Array) -> Array:
        return levels(self.ground, points[:, 0]) - points[:, 1]


def propose_roles(content: Content) -> Proposal:
    strokes: dict[str, list[Stroke]] = defaultdict(list)
    for stroke in (each for each in content.strokes if not is_own_annotation(each.layer)):
        strokes[stroke.layer].append(stroke.moved(lambda points: points[:, :2]))
    labels = (label for label in content.labels if label.text and not is_own_annotation(label.layer))
    texts = [label.moved(lambda point: point[:2]) for label in labels]
    proposal, stations = Proposal(), Counter(label.layer for label in texts if parse_station(label.text) is not None)
    proposal.stations = [layer for layer, _ in stations.most_common(1)]
    closed = _with_areas(strokes)
    count = len({parse_station(label.text) for label in texts if label.layer in proposal.stations} - {None})
    found = _ground(strokes, closed, max(count, 1))
    if found is None or _is_buried(found[1], [stroke for layer in closed for stroke in strokes[layer]]):
        proposal.regions, proposal.materials = closed, Counter({layer: len(strokes[layer]) for layer in closed})
        proposal.water = [layer for layer in strokes if _is_called(layer, "water")][:1]
        return proposal
    proposal.ground, sections = [found[0]], found[1]
    others = {layer: _by_section(own, sections) for layer, own in strokes.items() if layer != found[0]}
    others = {layer: own for layer, own in others.items() if own}
    proposal.regions = [layer for layer in closed if layer in others and _mostly(others[layer], _fills_ground)]
    named = _names(texts, sections)
    _propose_lines(proposal, {layer: own for layer, own in others.items() if layer not in proposal.regions}, named)
    _propose_labels(proposal, named)
    proposal.materials.update({layer: len(strokes[layer]) for layer in proposal.regions})
    return proposal


def _is_called(layer: str, role: str) -> bool:
    return bool(re.search(_HINTS[role], layer, re.IGNORECASE))


def _with_areas(strokes: Mapping[str, list[Stroke]]) -> list[str]:
    """The layers of closed shapes. Rectangles are frames, unless another shape lies against them."""

    def is_closed(stroke: Stroke) -> bool:
        return bool(np.hypot(*(stroke.points[0] - stroke.points[-1])) < 0.01 * np.ptp(stroke.points[:, 0]))

    own = {layer: list(filter(is_closed, each)) for layer, each in strokes.items() if not _is_called(layer, "frame")}
    own = {layer: closed for layer, closed in own.items() if 2 * len(closed) > len(strokes[layer])}
    found = [layer for layer, closed in own.items() if not all(map(is_square, closed))]
    outlines = {layer: shapely.MultiLineString([stroke.points for stroke in closed]) for layer, closed in own.items()}
    for layer in found:  # The list grows as it is read.
        found += [other for other in own if other not in found and (outlines[other] & outlines[layer]).length > 0]
    return found


def _is_buried(sections: Sequence[_Section], shapes: Sequence[Stroke]) -> bool:
    """Whether closed shapes stand above the line or are far wider than it, so that it is not the ground."""
    drawn = _by_section(shapes, sections)

    def covers(section: _Section, own: list[Stroke]) -> bool:
        is_wide = np.ptp(np.vstack([stroke.points for stroke in own])[:, 0]) >= _NEARLY_AS_WIDE * section.width
        return bool(is_wide and _depths(section, own).min() < -0.2 * _height(section))

    widest = max((np.ptp(stroke.points[:, 0]) for stroke in shapes), default=0)
    is_short = max(section.width for section in sections) < _NEARLY_AS_WIDE * widest
    return bool(is_short or (drawn and _mostly(drawn, covers)))


def _is_ruled(strokes: Sequence[Stroke]) -> bool:
    """As an axis or a table is, with level and upright lines and no others."""
    return all(map(is_square, strokes)) and any(
        np.ptp(stroke.points[:, 1]) > 1e-6 * np.ptp(stroke.points[:, 0]) for stroke in strokes
    )


def _run(strokes: Sequence[Stroke]) -> float:
    """How far the lines go in x, all told."""
    return float(sum(np.abs(np.diff(stroke.points[:, 0])).sum() for stroke in strokes))


def _is_one_line(strokes: Sequence[Stroke]) -> bool:
    """Whether they give one level for each x. Some may be drawn twice."""
    points = np.vstack([stroke.points for stroke in strokes])
    (left, low), (right, high) = points.min(axis=0), points.max(axis=0)
    lines = shapely.MultiLineString([stroke.points for stroke in strokes])
    probes = shapely.linestrings([[(x, low - 1), (x, high + 1)] for x in np.linspace(left, right, 23)[1:-1]])
    spreads = np.diff(shapely.bounds(shapely.intersection(probes, lines))[:, 1::2])
    return bool(np.mean(spreads < 2e-3 * (right - left)) > 0.85)


def _ground(
    strokes: Mapping[str, list[Stroke]], closed: Collection[str], count: int
) -> tuple[str, list[_Section]] | None:
    """The layer with the widest single lines, or of those nearly as wide, the uppermost; with its sections.

    The stations suggest `count` sections. Strata that are drawn far apart would make many more.
    """
    candidates = []
    for layer, own in strokes.items():
        if layer in closed or _is_ruled(own) or _is_called(layer, "water"):
            continue
        clusters = split(Roles(grounds=[own]), [])
        lines = [cluster.roles.grounds[0] for cluster in clusters]
        if np.mean([_is_one_line(line) for line in lines]) >= _MOSTLY:
            points = (np.vstack([stroke.points for stroke in line]) for line in lines)
            sections = [
                _Section(each[np.argsort(each[:, 0], kind="stable")], cluster.bounds)
                for each, cluster in zip(points, clusters, strict=True)
            ]
            candidates.append((layer, sections))
    if not candidates:
        return None

    candidates = [
        each for each in candidates if _NEARLY_AS_WIDE <= len(each[1]) / count <= 1 / _NEARLY_AS_WIDE
    ] or candidates

    def width(sections: list[_Section]) -> float:
        return float(np.median([section.width for section in sections]))

    def extent(sections: list[_Section]) -> float:
        return sum(section.width for section in sections)

    sloping = [each for each in candidates if not all(map(is_square, strokes[each[0]]))]
    widest = max(extent(sections) for _, sections in sloping or candidates)
    candidates = [each for each in candidates if extent(each[1]) >= _NEARLY_AS_WIDE * widest]
    widest = max(width(sections) for _, sections in candidates)

    def merit(candidate: tuple[str, list[_Section]]) -> tuple[int, int, int, float, float]:
        layer, sections = candidate
        hint = _is_called(layer, "ground") - any(_is_called(layer, role) for role in _HINTS if role != "ground")
        is_level = all(map(is_square, strokes[layer]))
        # A line of strata that is drawn all along has another line well above it.
        above = [_by_section(strokes[other], sections) for other, _ in candidates if other != layer]
        covered = sum(_mostly(own, _is_above) for own in above if own)
        # A level line is more often a datum than the ground, unless a design leaves it and comes back.
        is_cut = any(_mostly(own, _is_design) for own in above if own)
        detail = float(np.median([len(np.unique(section.ground[:, 0])) for section in sections]))
        return hint, is_cut - (is_level and not is_cut), -covered, round(width(sections) / widest, 1), detail

    return max(candidates, key=merit)


Drawn = list[tuple[_Section, list[Stroke]]]


def _section_of(point: Array, bounds: Array) -> int | None:
    index = nearest_above(bounds, point)
    left, low, right, high = bounds[index]
    return index if left <= point[0] <= right and low - (right - left) <= point[1] <= high + (right - left) else None


def _by_section(strokes: Sequence[Stroke], sections: Sequence[_Section]) -> Drawn:
    bounds, own = np.array([section.bounds for section in sections]), defaultdict(list)
    for stroke, box in zip(strokes, boxes_of(strokes), strict=True):
        middle = box.reshape(2, 2).mean(axis=0)
        away, index = distances(bounds, middle), _section_of(middle, bounds)
        nearest = int(away.argmin())
        # A line a little above a ground is that section's, and not the deep ground of the one above.
        limit = _ABOVE_A_SECTION * (sections[nearest].width if index is None else away[index])
        index = nearest if away[nearest] <= limit else index
        if index is not None:
            own[index].append(stroke)
    return [(sections[index], lines) for index, lines in own.items()]


def _mostly(drawn: Drawn, holds: Callable[[_Section, list[Stroke]], bool]) -> bool:
    return bool(np.mean([holds(*pair) for pair in drawn]) >= _MOSTLY)


def _depths(section: _Section, strokes: Sequence[Stroke]) -> Array:
    """At even steps along the lines."""
    lines = shapely.MultiLineString([stroke.points for stroke in strokes])
    return section.depths(shapely.get_coordinates(lines.segmentize(section.width / 100)))


def _height(section: _Section) -> float:
    return max(float(np.ptp(section.ground[:, 1])), _LEAST_RUN * section.width)


def _is_above(section: _Section, strokes: list[Stroke]) -> bool:
    return bool(np.mean(_depths(section, strokes) < -0.02 * _height(section)) > 0.7) and not _is_design(
        section, strokes
    )


def _is_upright(section: _Section, strokes: list[Stroke]) -> bool:
    points = np.vstack([stroke.points for stroke in strokes])
    return bool(np.ptp(points[:, 0]) < 0.01 * np.ptp(points[:, 1]))


def _fills_ground(section: _Section, strokes: list[Stroke]) -> bool:
    is_wide = max(np.ptp(stroke.points[:, 0]) for stroke in strokes) >= _LEAST_RUN * section.width
    return bool(is_wide and np.mean(_depths(section, strokes) > -0.02 * _height(section)) > 0.9)


def _misfit(section: _Section, strokes: Sequence[Stroke]) -> float:
    """How far the two outer ends are from the ground, as a share of the most that the line is."""
    points = np.vstack([stroke.points for stroke in strokes])
    ends = points[[points[:, 0].argmin(), points[:, 0].argmax()]]
    return float(np.abs(section.depths(ends)).max() / max(np.abs(_depths(section, strokes)).max(), 1e-9))


def _is_design(section: _Section, strokes: list[Stroke]) -> bool:
    """One line that leaves the ground, has a nearly level formation away from it, and comes back."""
    if not _is_one_line(strokes) or _misfit(section, strokes) > _ON_THE_GROUND:
        return False
    segments = np.concatenate([np.stack([each.points[:-1], each.points[1:]], axis=1) for each in strokes])
    (run, rise), away = np.abs(segments[:, 1] - segments[:, 0]).T, np.abs(section.depths(segments.mean(axis=1)))
    is_formation = (rise <= 0.1 * run * np.max(rise / np.maximum(run, 0.01 * rise + 1e-9))) & (away >= 0.3 * away.max())
    return bool(run[is_formation].max(initial=0) >= _FORMATION * section.width)


def _is_survey(section: _Section, strokes: list[Stroke]) -> bool:
    depths = np.abs(_depths(section, strokes))
    is_wide = _run(strokes) >= _NEARLY_AS_WIDE * section.width
    return is_wide and _is_one_line(strokes) and bool(depths.mean() < _SECOND_SURVEY * _height(section))


def _is_below(section: _Section, strokes: list[Stroke]) -> bool:
    long = [stroke for stroke in strokes if np.ptp(stroke.points[:, 0]) >= _LEAST_RUN * section.width]
    return bool(long) and not _is_ruled(strokes) and bool(np.mean(_depths(section, long) > 0) > 0.3)


def _propose_lines(proposal: Proposal, drawn: Mapping[str, Drawn], named: Mapping[str, list[str]]) -> None:
    proposal.water = [layer for layer in drawn if _is_called(layer, "water")][:1]
    proposal.centreline = [layer for layer, own in drawn.items() if _mostly(own, _is_upright)][:1]
    rest = [layer for layer in drawn if not _is_called(layer, "water") and layer not in proposal.centreline]
    rest = [layer for layer in rest if not _is_called(layer, "frame")]
    likely = [layer for layer in rest if _is_called(layer, "strata") and _mostly(drawn[layer], _is_below)]
    designs = [
        layer
        for layer in rest
        if layer not in likely
        and _is_called(layer, "design")
        and _mostly(drawn[layer], lambda _, own: _is_one_line(own))
    ]
    designs += [layer for layer in rest if layer not in (*likely, *designs) and _mostly(drawn[layer], _is_design)]

    def misfit(layer: str) -> tuple[bool, float]:
        return not _is_called(layer, "design"), float(np.median([_misfit(*pair) for pair in drawn[layer]]))

    proposal.design = sorted(designs, key=misfit)[:1]
    rest = [layer for layer in rest if layer not in (*likely, *designs)]
    below = [layer for layer in rest if _mostly(drawn[layer], _is_below)]
    surveys = [layer for layer in rest if _is_called(layer, "ground") or _mostly(drawn[layer], _is_survey)]
    if named:
        labelled = [layer for layer in below if layer in named]
        proposal.boundaries = likely or labelled or [layer for layer in below if layer not in surveys] or below
    proposal.surveys = [
        layer for layer in (*surveys, *designs) if layer not in (*proposal.boundaries, *proposal.design)
    ]


def _names(texts: Sequence[Label], sections: Sequence[_Section]) -> dict[str, list[str]]:
    """By layer, the texts under the ground that could name a material."""
    bounds, notes = np.array([section.bounds for section in sections]), {id(note.label) for note in scale_notes(texts)}
    named, numbered, buried = defaultdict(list), defaultdict(list), set()
    for label in texts:
        index = _section_of(label.at, bounds)
        if (
            index is None
            or id(label) in notes
            or len(label.text) > _LONGEST_NAME
            or parse_station(label.text) is not None
        ):
            continue
        section = sections[index]
        depth = section.depths(label.at[None])[0]
        # The name of a thin top layer may stand just above it.
        if section.ground[0, 0] <= label.at[0] <= section.ground[-1, 0] and depth > -_ABOVE * label.height:
            buried.update([label.layer] if depth > 0 else [])
            if not _NO_NAME.fullmatch(label.text):
                named[label.layer].append(label.text)
            elif _NUMBERED.fullmatch(label.text):
                numbered[label.layer].append(label.text)
    # Strata may be numbered, but so are offsets, so a number counts only on a layer that is named for strata.
    for layer, own in numbered.items():
        if _is_called(layer, "strata") or not all(text.isdecimal() for text in own):
            named[layer] += own
    return {layer: own for layer, own in named.items() if layer in buried}


def _propose_labels(proposal: Proposal, named: Mapping[str, list[str]]) -> None:
    def merit(layer: str) -> tuple[bool, bool, bool, int]:
        kinds = len({plain(text) for text in named[layer]})
        return (
            1 < kinds <= _MOST_MATERIALS,
            layer in proposal.boundaries,
            _is_called(layer, "strata"),
            len(named[layer]),
        )

    if not named or not proposal.boundaries:
        return
    proposal.labels = [max(named, key=merit)]
    proposal.labels += [layer for layer in proposal.boundaries if layer in named and layer not in proposal.labels]
    spellings: dict[str, str] = {}
    for text in (text for layer in proposal.labels for text in named[layer]):
        proposal.materials[spellings.setdefault(plain(text), text)] += 1
    proposal.materials = Counter(dict(sorted(proposal.materials.most_common(_MOST_MATERIALS))))
