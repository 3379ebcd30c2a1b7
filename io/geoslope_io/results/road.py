"""A run's rows and reaches as the plan and the long section need them, from its GeoPackage alone."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import takewhile

import numpy as np
import shapely
from pyproj import CRS

from geoslope.corridor.moving_ground import FailingSection, moving_ground
from geoslope.corridor.stationing import chainage_label
from geoslope.model.schema import Array
from geoslope_io.drawing.palette import band_of
from geoslope_io.drawing.sheets.road import Map, Road, RoadReach, RoadRow
from geoslope_io.readers.frame import ground_steps
from geoslope_io.results.long_sections import long_sections
from geoslope_io.results.reader import ResultsReader
from geoslope_io.results.records import StoredReach, StoredRow

# In metres: a section says nothing of the ground that is further along the road than this.
_FURTHEST = 50.0
Key = tuple[str, str, str]


def read_road(reader: ResultsReader) -> Road:
    sections = [[_row(row) for row in rows] for rows in reader.by_section()]
    map_ = _map(reader, sections[len(sections) // 2][0].line[0])
    longs = list(long_sections(reader))
    reaches = list(_reaches(reader, sections, map_))
    return Road(map_, sections, reaches, longs, reader.run.boreholes, reader.scenarios)


def _row(row: StoredRow) -> RoadRow:
    values = row.values
    return RoadRow(
        row.section_id,
        str(values["route"]),
        float(values["chainage"] or 0),
        row.side,
        row.scenario,
        row.status if row.fos is None else _rounded(row.fos, row.target_fos) + "?" * (row.verdict == "unproven"),
        band_of(row.fos, row.target_fos, row.verdict, row.status),
        row.urgency,
        bool(values["governing"]),
        row.points(),
    )


def _rounded(fos: float, target: float) -> str:
    """Never up to a target that it misses, or up to 1."""
    words = f"{fos:.2f}"
    return f"{float(words) - 0.01:.2f}" if any(fos < limit <= float(words) for limit in (1, target)) else words


def _map(reader: ResultsReader, near: Array) -> Map:
    if reader.crs_wkt is None:
        metres, keys = reader.units.metres, reader.run.keys["sections"]
        if keys.get("alignment") is None and keys.get("dxf") is not None:
            words = "The sections are not on a map, so the road is drawn straight."
            return Map(words, metres * np.eye(2), ("Offset", "Chainage"), False, metres)
        return Map("The coordinate system is not stated.", metres * np.eye(2), ("x", "y"), True, metres)
    crs = CRS.from_wkt(reader.crs_wkt)
    unit = crs.axis_info[0].unit_conversion_factor
    steps = unit * np.eye(2) if crs.geodetic_crs is None else ground_steps(near, crs)
    code = crs.to_json_dict().get("id")
    name = crs.name + (f" ({code['authority']}:{code['code']})" if code else "")
    axes = ("Lon.", "Lat.") if crs.is_geographic else ("E", "N") if (np.diag(steps) > 0).all() else ("x", "y")
    return Map(f"The coordinate system is {name}.", steps, axes, True, None if crs.is_geographic else unit)


def _reaches(reader: ResultsReader, sections: Sequence[Sequence[RoadRow]], map_: Map) -> Iterator[RoadReach]:
    ends, lines, places = _failing_ends(reader), defaultdict[Key, list[RoadRow]](list), {}
    for row in (row for section in sections for row in section):
        places[row.section_id, row.side, row.scenario] = len(lines[row.route, row.side, row.scenario])
        lines[row.route, row.side, row.scenario].append(row)
    lone = 0.5 * reader.run.keys["sections"]["spacing"] * reader.units.metres
    for reach, (_, beside) in zip(reader.reaches(), reader.features("reaches"), strict=True):
        line = lines[reach.route, reach.side, reach.scenario]
        worst = places[reach.worst_section_id, reach.side, reach.scenario]

        def fails(number: int, line: list[RoadRow] = line) -> bool:
            return (line[number].section_id, line[number].side, line[number].scenario) in ends

        first = min(takewhile(fails, range(worst, -1, -1)))
        last = max(takewhile(fails, range(worst, len(line))))
        outline = _outline(line, first, last, ends, map_.steps, lone)
        yield RoadReach(_words(reach, reader), line[first : last + 1], line[worst], beside, outline)


def _words(reach: StoredReach, reader: ResultsReader) -> str:
    ends = (chainage_label(each, reader.run.units) for each in (reach.from_chainage, reach.to_chainage))
    return f"{' to '.join(dict.fromkeys(ends))}: {reach.min_fos:.3f}"


def _failing_ends(reader: ResultsReader) -> dict[Key, list[Array]]:
    """For each row that is below its target, the two ends in plan of every surface that is."""
    ends = defaultdict(list)
    for layer in ("critical_surfaces", "modes"):
        for row, points in reader.features(layer, below_target=True):
            key = str(row["section_id"]), str(row["side"]), str(row["scenario"])
            if layer == "critical_surfaces" or key in ends:
                ends[key].append(points[[0, -1], :2])
    return dict(ends)


def _outline(
    line: Sequence[RoadRow], first: int, last: int, ends: dict[Key, list[Array]], steps: Array, lone: float
) -> shapely.MultiPolygon:
    """It is worked out in metres on the ground, as the map's unit may be an angle."""
    origin, members = line[first].line[0], []
    for number in range(first, last + 1):
        row = line[number]
        centre, own = (
            (row.line[0] - origin) @ steps,
            (np.array(ends[row.section_id, row.side, row.scenario]) - origin) @ steps,
        )
        rightward = (own[0, 1] - own[0, 0]) / np.hypot(*(own[0, 1] - own[0, 0]))
        gaps = [
            np.hypot(*(line[n].line[0] - row.line[0]) @ steps) / 2
            for n in (number - 1, number + 1)
            if 0 <= n < len(line)
        ]
        behind, ahead = (min(float(gap), _FURTHEST) for gap in ((gaps[0], gaps[-1]) if gaps else (lone, lone)))
        members.append(
            FailingSection(
                centre, rightward, [tuple(each) for each in ((own - centre) @ rightward).tolist()], behind, ahead
            )
        )
    back = np.linalg.inv(steps)
    return shapely.transform(moving_ground(members), lambda points: points @ back + origin)
