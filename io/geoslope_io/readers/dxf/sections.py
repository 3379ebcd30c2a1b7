"""The sections of a drawing, each mended into the keys of a `Section`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import shapely

from geoslope.corridor.strata import GroundKeys
from geoslope.errors import InputError, Notice
from geoslope.model.schema import Array
from geoslope.model.units import UNITS
from geoslope_io.files import errors_at
from geoslope_io.readers.dxf.areas import Areas
from geoslope_io.readers.dxf.axes import Axes
from geoslope_io.readers.dxf.clusters import Cluster, split
from geoslope_io.readers.dxf.document import open_drawing
from geoslope_io.readers.dxf.entities import Stroke
from geoslope_io.readers.dxf.keys import DrawingKeys
from geoslope_io.readers.dxf.linework import one_line
from geoslope_io.readers.dxf.repairs import DrawingFault, Mark, Placement, RepairLog
from geoslope_io.readers.dxf.roles import plain, sort_by_role
from geoslope_io.readers.dxf.stations import assign_stations

# In metres.
_TOLERANCE = 0.05
_USUAL_WIDTHS = (2.0, 3000.0)
_EXTEND_PER_TOLERANCE = 20
_HEADER_UNITS = {1: "inches", 2: "feet", 4: "millimetres", 5: "centimetres", 6: "metres", 21: "feet"}


@dataclass
class DrawnSection:
    """With no `strata`, only the ground was drawn. With a `fault`, it could not be read."""

    chainage: float
    width: float  # in the drawing
    placement: Placement | None = None
    ground: Array | None = None
    original_ground: Array | None = None
    water: Array | None = None
    strata: GroundKeys | None = None
    marks: list[Mark] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    fault: InputError | None = None


@dataclass
class DrawingReader:
    path: Path
    keys: DrawingKeys
    materials: Sequence[str]
    units: str
    notices: list[Notice]
    bottom: float | None = None

    def read(self, on_sheet: bool) -> list[DrawnSection]:
        """In order of chainage. Unless `on_sheet`, there must be just one."""
        drawing = open_drawing(self.path, self.notices)
        with errors_at(self.path):
            roles = sort_by_role(drawing, self.keys, self.materials, self.notices)
            clusters = split(roles, self.notices)
            boxes = np.array([cluster.box for cluster in clusters])
            if on_sheet:
                chainages = assign_stations(boxes, roles.stations, self.keys.stations is not None, self.notices)
            elif len(clusters) > 1:
                raise DrawingFault(
                    boxes[1, :2],
                    f"There are {len(clusters)} separate sections or pieces; the second is",
                    "If they are one, close the gap. If they are many, name the file as [sections] dxf in a project.",
                )
            else:
                chainages = [0.0]
        axes = Axes(clusters, roles.texts, roles.others + roles.centrelines)
        found = [DrawnSection(chainage, box[2] - box[0]) for chainage, box in zip(chainages, boxes, strict=True)]
        for drawn, cluster in zip(found, clusters, strict=True):
            try:
                drawn.placement = axes.placement(cluster, self.keys.scale, on_sheet, drawn.notices)
                self._mend(drawn, cluster, drawn.placement)
            except DrawingFault as fault:
                drawn.fault = fault
                drawn.marks.append(fault.mark)
            except shapely.errors.GEOSException as error:
                drawn.fault = DrawingFault(
                    cluster.box[:2], f"The lines could not be made into areas ({error})", "Tidy them in CAD."
                )
        self._note_header_units(drawing.header.get("$INSUNITS", 0), found)
        return sorted(found, key=lambda drawn: drawn.chainage)

    def _note_header_units(self, code: int, found: list[DrawnSection]) -> None:
        """The header is too often a template's default to be trusted, but a difference is worth a word."""
        stated, taken = _HEADER_UNITS.get(code), "metres" if self.units == "SI" else "feet"
        full_size = any(drawn.placement is not None and (drawn.placement.scale == 1).all() for drawn in found)
        if self.keys.scale is None and full_size and stated not in (None, taken):
            self.notices.append(
                Notice(
                    "doubtful_value",
                    f"{self.path.name} says that it is in {stated}, but is read in {taken}. If it is right, "
                    "set drawing.scale.",
                )
            )

    def _mend(self, drawn: DrawnSection, cluster: Cluster, placement: Placement) -> None:
        units, roles = UNITS[self.units], cluster.roles
        width = (cluster.box[2] - cluster.box[0]) * placement.scale[0]
        if self.keys.scale is None and not _USUAL_WIDTHS[0] <= width * units.metres <= _USUAL_WIDTHS[1]:
            raise DrawingFault(
                cluster.box[:2],
                f"The units are doubtful: a section is {width:.6g} {units.length} wide",
                "Set scale under [drawing]: [0.001, 0.001] for a drawing in millimetres, or [1, "
                "1] if the size is right.",
            )
        tolerance = self.keys.tolerance or _TOLERANCE / units.metres
        repairs = RepairLog(
            placement, tolerance, max(self.keys.extend or _EXTEND_PER_TOLERANCE * tolerance, tolerance), drawn.marks
        )

        def placed(strokes: Sequence[Stroke]) -> list[Array]:
            return [placement.to_section(stroke.points) for stroke in strokes]

        grounds = [one_line(placed(rank), repairs, "the ground") for rank in roles.grounds if rank]
        if grounds:
            drawn.ground, drawn.original_ground = _overlaid(grounds), grounds[-1] if len(grounds) > 1 else None
        if roles.water:
            drawn.water = one_line(placed(roles.water), repairs, "the water table")
        labels = [
            label._replace(at=placement.to_section(label.at), height=label.height * placement.scale[1])
            for label in roles.labels
        ]
        named = {plain(name) for name in self.materials}
        if roles.regions or roles.boundaries or any(plain(label.text) in named for label in labels):
            regions = [
                Stroke(s.layer, placement.to_section(s.points), tuple(map(placement.to_section, s.loops)))
                for s in roles.regions
            ]
            drawn.strata = Areas(
                drawn.ground,
                regions,
                placed(roles.boundaries),
                labels,
                self.materials,
                self.bottom,
                repairs,
                drawn.notices,
            ).section_keys()
            drawn.ground = drawn.strata["ground"]


def _overlaid(grounds: list[Array]) -> Array:
    """The first line where it exists, such as a design line, and each later one beyond its ends."""
    line = grounds[0]
    for other in grounds[1:]:
        before, after = other[other[:, 0] < line[0, 0]], other[other[:, 0] > line[-1, 0]]
        start, end = ([[x, np.interp(x, *other.T)]] for x in line[[0, -1], 0])
        line = np.vstack(
            [before, start[: len(before)] or np.empty((0, 2)), line, end[: len(after)] or np.empty((0, 2)), after]
        )
    return line
