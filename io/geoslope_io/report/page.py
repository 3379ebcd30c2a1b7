"""report.html: one file that works offline. The script in it draws each section from its model."""

from __future__ import annotations

import base64
import gzip
import hashlib
import json
import math
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from markupsafe import Markup
from pyproj import CRS

from geoslope.corridor.slip_record import SlipRecord
from geoslope.model.loads import TensionCrack
from geoslope.model.materials import describe
from geoslope.model.schema import Array
from geoslope.model.units import Units
from geoslope.verdicts import RANK_LABELS, RANKS, rank_of
from geoslope_io.drawing.framing import DESIGN_VALUES, crack_note
from geoslope_io.drawing.palette import LINE_COLOURS, ROW_BANDS, WATER_COLOUR, band_of, band_of_row, material_colours
from geoslope_io.readers.frame import transformed
from geoslope_io.report.basis import basis, is_factored, stretches
from geoslope_io.report.glossary import MEANINGS
from geoslope_io.results.fields import FIELDS, STUDY_FIELDS, label
from geoslope_io.results.headline import Headline
from geoslope_io.results.reader import ResultsReader, StoredSection, material_of, points_of

_HERE = Path(__file__).parent
_SCRIPTS = ("dom.js", "pointer.js", "plan.js", "chart.js", "section.js", "table.js", "main.js")
# Sections are packed in groups, and the page unpacks a group only when it shows one of them.
_SECTIONS_PER_PACK = 40
_ROW_FIELDS = (
    *("section_id", "route", "chainage", "side", "scenario", "status", "fos", "target_fos", "verdict"),
    *(
        "governing",
        "load_case",
        "direction",
        "depth",
        "crack_depth",
        "area",
        "borehole_distance",
        *STUDY_FIELDS,
        "warning_kinds",
    ),
)


def write_page(path: Path, reader: ResultsReader) -> None:
    plan, present = _Plan(reader), (*reader.columns("sections"), "governing", "verdict")
    names = [name for name in _ROW_FIELDS if name in present]
    rows, lines, headline, kinds = [], [], Headline(), Counter[str]()
    for section in reader.by_section():
        lines.append(plan.place(np.vstack([points_of(section[0])[::-1], points_of(section[1])[1:]])))
        headline.add(section)
        for row in section:
            band = ROW_BANDS.index(band_of_row(row))
            rows.append([round(row[name], 6) if isinstance(row[name], float) else row[name] for name in names] + [band])
            kinds.update((row["warning_kinds"] or "").split())
    reach_header, reaches = stretches(reader, "reaches")
    data = {
        "fields": [[name, label(name, reader.units.length), FIELDS[name].decimals] for name in names],
        "rows": rows,
        "lines": lines,
        "holes": [[name, *plan.place(np.array([place]))] for name, *place in reader.run.get("boreholes", ())],
        "tiles": [[plan.place(np.array(json.loads(row["corners"]))), row["jpeg"]] for row in reader.rows("hillshade")],
        "north": plan.north,
        "scenarios": reader.scenarios,
        "factored": [scenario["name"] for scenario in reader.settings["scenarios"] if is_factored(scenario)],
        "designNote": DESIGN_VALUES,
        "studies": [name for name in names if name in STUDY_FIELDS],
        "bands": [{"name": band.name, "colour": band.colour} for band in ROW_BANDS],
        "colours": {"water": WATER_COLOUR, "left": LINE_COLOURS[4], "right": LINE_COLOURS[2]},
        "units": reader.units._asdict(),
        "pack": _SECTIONS_PER_PACK,
    }
    script = "\n".join((_HERE / name).read_text(encoding="utf-8") for name in _SCRIPTS)
    ranked = sorted(kinds, key=lambda kind: (RANKS.index(rank_of(kind)), -kinds[kind]))
    environment = jinja2.Environment(loader=jinja2.FileSystemLoader(_HERE), autoescape=True, trim_blocks=True)
    environment.get_template("report.html").stream(
        title=reader.settings["name"] or "Slope stability",
        run=reader.run,
        method=reader.settings["analysis"]["method"],
        sections=len(lines),
        headline=headline,
        reach_header=reach_header,
        reaches=[row | {"colour": band_of(row["min_fos"], row["target_fos"]).colour} for row in reaches],
        batters=stretches(reader, "batters"),
        bands=ROW_BANDS,
        warnings=[(kind, kinds[kind], RANK_LABELS[rank_of(kind)], MEANINGS.get(kind, "")) for kind in ranked],
        basis=basis(reader),
        colours=material_colours(reader.settings["materials"]),
        data=_packed(data),
        packs=_packs(reader),
        style=Markup((_HERE / "report.css").read_text(encoding="utf-8")),
        script=Markup(script),
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    ).dump(str(path), "utf-8", "replace")


class _Plan:
    """From the map to the page: ground lengths, turned so that the road runs from left to right."""

    def __init__(self, reader: ResultsReader) -> None:
        centres = np.array(
            [points_of(row)[0] for row in reader.rows("sections", side="left", scenario=reader.scenarios[0])]
        )
        crs = CRS.from_wkt(reader.crs_wkt) if reader.crs_wkt else None
        self._origin, self._scale = centres.mean(axis=0), np.ones(2)
        if crs is not None and crs.geodetic_crs is not None:
            near = self._origin + np.array([[0, 0], [1, 0], [0, 1]]) * (1e-5 if crs.is_geographic else 1)
            (longitude, latitude), geod = transformed(near, crs, crs.geodetic_crs).T, crs.get_geod()
            assert geod is not None
            metres = [geod.inv(longitude[0], latitude[0], longitude[n], latitude[n])[2] for n in (1, 2)]
            self._scale = np.array(metres) / (near[1:] - near[0]).diagonal() / reader.units.metres
        spread = (centres - self._origin) * self._scale
        along = np.linalg.eigh(spread.T @ spread)[1][:, 1] if len(centres) > 1 else np.array([1.0, 0.0])
        along = along if (spread[-1] - spread[0]) @ along >= 0 else -along
        self._turn = np.array([[along[0], along[1]], [along[1], -along[0]]])
        self.north = None if crs is None else math.degrees(math.atan2(along[1], along[0]))

    def place(self, points: Array) -> list[float]:
        return np.round((points - self._origin) * self._scale @ self._turn, 2).ravel().tolist()


def _packed(value: Any) -> str:
    """Base 64 holds no markup, so no name can end the element that it is in."""
    return base64.b64encode(gzip.compress(json.dumps(value, separators=(",", ":")).encode(), 5, mtime=0)).decode()


def _packs(reader: ResultsReader) -> Iterator[str]:
    sections = reader.by_section()
    while pack := [_section(reader, rows) for rows in islice(sections, _SECTIONS_PER_PACK)]:
        yield _packed(pack)


def _section(reader: ResultsReader, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """For each scenario: what to draw, and each side's words."""
    models = {row["scenario"]: StoredSection.of(row) for row in reader.rows("models", section_id=rows[0]["section_id"])}
    return [
        {
            "words": {row["side"]: [row["message"], row["warnings"]] for row in rows if row["scenario"] == scenario},
            "model": _model(models[scenario], reader.units) if scenario in models else None,
        }
        for scenario in reader.scenarios
    ]


def _line(points: Any) -> list[list[float]] | None:
    return None if points is None else np.round(points, 2).tolist()


def _slide(slide: SlipRecord) -> dict[str, Any]:
    return {"fos": round(slide.fos, 4), "points": _line(slide.points), "modes": [_slide(mode) for mode in slide.modes]}


@lru_cache(maxsize=256)
def _described(keys: str, units: Units) -> str:
    return describe(material_of(json.loads(keys)), units)


def _model(stored: StoredSection, units: Units) -> dict[str, Any]:
    keys = stored.keys
    ground = keys.get("ground") or stored.section().geometry.ground
    zones = [*keys.get("layers", ()), *keys.get("regions", ())]
    used = {zone["material"] for zone in zones} | {name for log in stored.logs for name, _ in log.units}
    return {
        "ground": _line(ground),
        "bottom": _line(keys.get("bottom")),
        "zones": [[zone["material"], _line(zone.get("top")), _line(zone.get("polygon"))] for zone in zones],
        "materials": [
            [name, colour, _described(json.dumps(keys["materials"][name]), units)]
            for name, colour in material_colours(keys["materials"]).items()
            if name in used
        ],
        "water": _line(stored.water or keys.get("water", {}).get("table")),
        "surcharges": keys.get("surcharges", ()),
        "seismic": keys.get("seismic", {}),
        "crack": crack_note(TensionCrack(**keys.get("tension_crack", {"depth": 0}))),
        "logs": stored.logs,
        "slides": {side: _slide(slide) for side, slide in stored.slides.items()},
    }
