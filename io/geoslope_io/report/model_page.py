"""model.html: the ground model before anything is solved."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from geoslope.corridor.chainage import chainage_label
from geoslope.corridor.stationing import Station
from geoslope.errors import GeoslopeError, Notice
from geoslope.model.logs import Log
from geoslope.model.section import Section
from geoslope.model.units import UNITS
from geoslope_io.drawing.linework import over_linework
from geoslope_io.drawing.long_section import Column, long_section, plan_of_holes
from geoslope_io.drawing.palette import material_colours
from geoslope_io.drawing.section import screen_drawing
from geoslope_io.drawing.shapes import plain_styles
from geoslope_io.findings import summarised
from geoslope_io.project.base import Project
from geoslope_io.project.road_logs import drawn_on, logs_along
from geoslope_io.readers.dxf.sections import DrawnSection
from geoslope_io.report.html_file import SECTIONS_PER_PACK, packed, write_html

_SCRIPTS = ("dom.js", "pointer.js", "shapes.js", "labels.js", "view.js", "model.js")
# Sections that were drawn with more exaggeration than this are too flat to read without it.
_MUCH_EXAGGERATED = 6


@dataclass
class ModelPage:
    """Sections are added one at a time, and only their shapes are kept."""

    title: str
    materials: Collection[str]
    units: str
    _packs: list[str] = field(default_factory=list)
    _waiting: list[str] = field(default_factory=list)
    _names: list[tuple[str, bool]] = field(default_factory=list)  # and whether it is refused
    _stations: list[tuple[Station, Column, bool]] = field(default_factory=list)  # and whether it is unproved
    _is_drawn: bool = False
    _is_exaggerated: bool = False

    def add(
        self,
        name: str,
        model: Section | GeoslopeError,
        notices: Sequence[Notice],
        drawn: DrawnSection | None,
        station: Station | None = None,
    ) -> None:
        section = model if isinstance(model, Section) else None
        if drawn is not None:
            drawing, self._is_drawn = over_linework(drawn, section, self.materials).to_json(), True
            across, up = drawn.placement.scale if drawn.placement else (1, 1)
            self._is_exaggerated |= across > _MUCH_EXAGGERATED * up
        else:
            drawing = screen_drawing(section, []).to_json() if section else "null"
        words = json.dumps([str(model)] * (section is None) + summarised(notices))
        is_placed = json.dumps(drawn is None or drawn.placement is not None)
        self._waiting.append(f'{{"words":{words},"isPlaced":{is_placed},"drawing":{drawing}}}')
        self._names.append((name, section is None))
        if station is not None:
            is_unproved = any(notice.kind == "unproved_boundary" for notice in notices)
            self._stations.append((station, Column.of(station.running_chainage, section), is_unproved))
        if len(self._waiting) == SECTIONS_PER_PACK:
            self._pack()

    def _pack(self) -> None:
        self._packs += [packed(f"[{','.join(self._waiting)}]")] * bool(self._waiting)
        self._waiting = []

    def write(self, path: Path, findings: Iterable[Notice], project: Project | None) -> None:
        self._pack()
        colours, length = material_colours(self.materials), UNITS[self.units].length
        logs = logs_along(project) if project else []
        long: dict[str, object] = {}
        for route in project.routes if project and (len(self._stations) > 1 or logs) else ():
            columns = [column for station, column, _ in self._stations if station.route == route]
            own = drawn_on(route, logs)
            if drawing := long_section(columns, own, colours, length):
                long[route] = json.loads(drawing.to_json())
        lines = [(each.id, each.plan(np.array(each.extent)), is_unproved) for each, _, is_unproved in self._stations]
        plan = None
        if project and (not self._is_drawn or project.keys.sections.alignment):
            routes = [route.points for route in project.routes.values()]
            holes = [(hole.name, np.array([hole.x, hole.y])) for hole in project.holes]
            plan = json.loads(plan_of_holes(routes, lines, holes, project.ground_model.reach).to_json())
        stations = [
            {"route": station.route, "chainage": station.running_chainage, "ends": ends.round(2).tolist()}
            for (station, *_), (_, ends, _) in zip(self._stations, lines, strict=True)
        ]
        refused = [index for index, (_, is_refused) in enumerate(self._names) if is_refused]
        data = {
            "stations": stations or [{}],
            "long": long,
            "plan": plan,
            "first": refused[0] if refused and self._is_drawn else len(self._names) // 2 * (not self._is_drawn),
            "styles": plain_styles(),
            "length": length,
            "pack": SECTIONS_PER_PACK,
        }
        write_html(
            path,
            "model.html",
            _SCRIPTS,
            title=self.title,
            sections=self._names,
            refused=len(refused),
            colours=colours,
            has_long_section=bool(long),
            has_plan=plan is not None,
            is_drawn=self._is_drawn,
            is_exaggerated=self._is_exaggerated,
            findings=summarised(findings),
            holes=[_hole_row(log, self.units) for _, log, _ in logs],
            data=packed(json.dumps(data, separators=(",", ":"))),
            packs=self._packs,
        )


def _hole_row(log: Log, units: str) -> tuple[str, ...]:
    water = "" if log.water is None else f"{log.water:.2f}"
    bases = ", ".join(f"{material} {log.collar - level:.2f}" for material, level in log.units)
    return log.name, chainage_label(round(log.x), units), f"{log.distance:.0f}", f"{log.collar:.2f}", water, bases
