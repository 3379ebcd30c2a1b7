"""The sections of a drawing, each mended into the keys of a `Section`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import shapely
from ezdxf.document import Drawing

from geoslope.corridor.strata import GroundKeys
from geoslope.errors import InputError, Notice
from geoslope.model.inferred import InferredLine
from geoslope.model.lines import levels, under
from geoslope.model.schema import Array
from geoslope.model.units import UNITS
from geoslope_io.files import errors_at
from geoslope_io.readers.dxf.areas import Areas
from geoslope_io.readers.dxf.axes import Axes
from geoslope_io.readers.dxf.clusters import Cluster, split
from geoslope_io.readers.dxf.content import Stroke
from geoslope_io.readers.dxf.curves import CHORD_ERROR, Chords
from geoslope_io.readers.dxf.document import read_drawing
from geoslope_io.readers.dxf.full_size import USUAL_WIDTHS, unit_scale
from geoslope_io.readers.dxf.header import Unit, stated_unit
from geoslope_io.readers.dxf.keys import DrawingKeys
from geoslope_io.readers.dxf.linework import one_line
from geoslope_io.readers.dxf.own_output import cropping_notices, restore_own_layers
from geoslope_io.readers.dxf.profiles import laid_flat
from geoslope_io.readers.dxf.repairs import USUAL_EXTEND, DrawingFault, Mark, Placement, RepairLog
from geoslope_io.readers.dxf.roles import Roles, plain, sort_by_role
from geoslope_io.readers.dxf.scales import Scale
from geoslope_io.readers.dxf.stations import assign_stations, parse_station

# In metres.
_TOLERANCE = 0.05
_TURN = math.radians(10)


@dataclass
class DrawnSection:
    """With no `strata`, only the ground was drawn. With a `fault`, it could not be read."""

    chainage: float
    width: float  # in the drawing
    is_profile: bool = False  # drawn in 3D, so that its places are distance and level, not x and y
    placement: Placement | None = None
    scale: Scale | None = None
    linework: Roles = field(default_factory=Roles)  # its own part of the drawing, as it was drawn
    ground: Array | None = None
    original_ground: Array | None = None
    water: Array | None = None
    strata: GroundKeys | None = None
    supports: list[Stroke] = field(default_factory=list)
    inferred: list[InferredLine] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    fault: InputError | None = None

    def refuse(self, fault: DrawingFault) -> None:
        self.fault = fault
        self.marks += fault.marks


@dataclass
class DrawingReader:
    path: Path
    keys: DrawingKeys
    materials: Sequence[str]
    units: str
    notices: list[Notice]
    bottom: float | None = None
    fill: str | None = None
    supports: Sequence[str] = ()  # the layers that they are drawn on

    def read(self, on_sheet: bool) -> list[DrawnSection]:
        """In order of chainage. Unless `on_sheet`, there must be just one."""
        drawing = read_drawing(self.path, self.notices)
        with errors_at(self.path):
            cropped = cropping_notices(drawing)
            restore_own_layers(drawing, [*self.keys.layers(), *self.supports])
            notices: list[Notice] = []
            guess = max(self.keys.scale or (1.0,))
            placed, has_curves = self._placed(drawing, guess, on_sheet, notices)
            # How closely to follow a curve is known only once the scale is.
            scale = max((drawn.placement.scale.max() for drawn, _ in placed if drawn.placement), default=guess)
            if has_curves and not 0.5 <= scale / guess <= 1.5:
                notices = []
                placed, _ = self._placed(drawing, scale, on_sheet, notices)
        # What may make a factor too high goes with each section, and so onto its rows.
        self.notices += [notice for notice in notices if notice.rank != "too_high"]
        for drawn, cluster in placed:
            drawn.notices += [notice for notice in (*notices, *cropped) if notice.rank == "too_high"]
            drawn.notices += drawn.scale.notices(cluster.box, UNITS[self.units].length) if drawn.scale else []
            try:
                if drawn.placement is not None:
                    self._mend(drawn, cluster, drawn.placement)
            except DrawingFault as fault:
                drawn.refuse(fault)
            except shapely.errors.GEOSException as error:
                drawn.fault = DrawingFault(
                    cluster.box[:2], f"The lines could not be made into areas ({error})", "Tidy them in CAD."
                )
        return sorted((drawn for drawn, _ in placed), key=lambda drawn: drawn.chainage)

    @property
    def _tolerance(self) -> float:
        return self.keys.tolerance or _TOLERANCE / UNITS[self.units].metres

    def _placed(
        self, drawing: Drawing, scale: float, on_sheet: bool, notices: list[Notice]
    ) -> tuple[list[tuple[DrawnSection, Cluster]], bool]:
        """Each section with its lines, which are not yet mended; and whether any is curved."""
        chords = Chords(CHORD_ERROR / UNITS[self.units].metres / scale, _TURN)
        roles = sort_by_role(drawing, self.keys, self.materials, chords, notices, self.supports)
        roles, is_profile = laid_flat(roles, self.keys.levels, self._tolerance / scale, notices)
        labelled = {parse_station(label.text) for label in roles.stations} - {None}
        clusters = split(roles, notices, len(labelled) if on_sheet else 1)
        boxes = np.array([cluster.bounds for cluster in clusters])
        if on_sheet:
            chainages = assign_stations(boxes, roles.stations, self.keys.stations is not None, notices)
        elif len(clusters) > 1:
            raise DrawingFault(
                boxes[1, :2],
                f"There are {len(clusters)} separate sections or pieces; the second is",
                "If they are one, close the gap. If they are many, name the file as [sections] dxf in a project.",
            )
        else:
            chainages = [0.0]
        axes = Axes(clusters, roles.texts, roles.others + roles.centrelines, UNITS[self.units].metres)
        placed = [
            (DrawnSection(chainage, cluster.box[2] - cluster.box[0], is_profile, linework=cluster.roles), cluster)
            for chainage, cluster in zip(chainages, clusters, strict=True)
        ]
        for drawn, cluster in placed:
            try:
                drawn.placement, drawn.scale = axes.placement(cluster, self.keys.scale, on_sheet, drawn.notices)
            except DrawingFault as fault:
                drawn.refuse(fault)
        if self.keys.scale is None:
            self._convert(placed, axes, stated_unit(drawing), on_sheet, notices)
        return placed, roles.has_curves

    def _convert(
        self,
        placed: list[tuple[DrawnSection, Cluster]],
        axes: Axes,
        stated: Unit | None,
        on_sheet: bool,
        notices: list[Notice],
    ) -> None:
        """From the drawing's stated unit, for the sections that are at full size."""
        full_size = [
            (drawn, cluster, drawn.placement)
            for drawn, cluster in placed
            if drawn.placement is not None and np.allclose(drawn.placement.scale, 1, atol=0.02)
        ]
        if not full_size:
            return
        width = float(np.median([drawn.width for drawn, *_ in full_size]))
        scale = unit_scale(stated, UNITS[self.units].metres, width, notices)
        for drawn, cluster, placement in full_size if scale != 1 else ():
            drawn.scale = Scale(placement.scale * scale, "The drawing's unit gives")
            # A datum is written in the drawing's unit if that is feet or metres, but not if it is millimetres.
            if scale > 0.3 or axes.are_beside(cluster):
                drawn.placement = Placement(placement.origin, placement.scale * scale)
            else:
                drawn.placement = axes.placement(cluster, (scale, scale), on_sheet, [])[0]

    def _mend(self, drawn: DrawnSection, cluster: Cluster, placement: Placement) -> None:
        units, roles = UNITS[self.units], cluster.roles
        width = (cluster.box[2] - cluster.box[0]) * placement.scale[0]
        if self.keys.scale is None and not USUAL_WIDTHS[0] <= width * units.metres <= USUAL_WIDTHS[1]:
            raise DrawingFault(
                cluster.box[:2],
                f"The units are doubtful: a section is {width:.6g} {units.length} wide",
                "Set scale under [drawing]: [0.001, 0.001] for a drawing in millimetres, or [1, "
                "1] if the size is right.",
            )
        tolerance = self._tolerance
        repairs = RepairLog(
            placement, tolerance, max(self.keys.extend or USUAL_EXTEND * tolerance, tolerance), drawn.marks
        )

        def placed(strokes: Sequence[Stroke]) -> list[Array]:
            return [placement.to_section(stroke.points) for stroke in strokes]

        wanted = [(rank, "the ground") for rank in roles.grounds] + [(roles.water, "the water table")]
        grounds = _each_as_one_line([(placed(strokes), name) for strokes, name in wanted if strokes], repairs)
        drawn.supports = [stroke.moved(placement.to_section) for stroke in roles.supports]
        drawn.water = grounds.pop() if roles.water else None
        if grounds:
            drawn.ground, drawn.original_ground = _overlaid(grounds), grounds[-1] if len(grounds) > 1 else None
        # Beyond the ends of a survey, the design is all that there is.
        existing = _overlaid([*grounds[1:], grounds[0]]) if len(grounds) > 1 else None
        if drawn.water is not None and drawn.ground is not None and existing is not None:
            drawn.water = _drained(drawn.water, drawn.ground, existing, repairs)
        labels = [
            label._replace(at=placement.to_section(label.at), height=label.height * placement.scale[1])
            for label in roles.labels
        ]
        named = {plain(name) for name in self.materials}
        if roles.regions or roles.boundaries or any(plain(label.text) in named for label in labels):
            regions = [stroke.moved(placement.to_section) for stroke in roles.regions]
            drawn.strata, drawn.inferred = Areas(
                drawn.ground,
                existing,
                regions,
                placed(roles.boundaries),
                labels,
                self.materials,
                self.fill,
                self.bottom,
                repairs,
                drawn.notices,
            ).strata()
            drawn.ground = drawn.strata["ground"]


def _each_as_one_line(named: Sequence[tuple[list[Array], str]], repairs: RepairLog) -> list[Array]:
    """A refusal holds the faults of them all."""
    lines, faults = [], []
    for pieces, name in named:
        try:
            lines.append(one_line(pieces, repairs, name))
        except DrawingFault as fault:
            faults.append(fault)
    if faults:
        raise faults[0].with_others(faults[1:])
    return lines


def _drained(water: Array, ground: Array, existing: Array, repairs: RepairLog) -> Array:
    """Groundwater that was drawn under the existing ground does not fill a cut through it."""
    x = np.union1d(water[:, 0], np.append(ground[:, 0], existing[:, 0]).clip(water[0, 0], water[-1, 0]))
    height = levels(water, x) - levels(ground, x)
    is_groundwater = (levels(water, x) <= levels(existing, x) + repairs.tolerance).all()
    # Water that is drawn only within the cut is meant to stand there, as in a canal.
    if not is_groundwater or height.max() <= repairs.tolerance or height.min() >= -repairs.tolerance:
        return water
    at = x[height.argmax()]
    repairs.repaired((at, np.interp(at, *water.T)), "The water table was lowered to the cut, which is taken to drain,")
    lowered = under(water, ground)
    return lowered[(lowered[:, 0] >= water[0, 0]) & (lowered[:, 0] <= water[-1, 0])]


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
