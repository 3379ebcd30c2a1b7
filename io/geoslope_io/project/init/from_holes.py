"""The table `[boreholes]` of a first project, and the layers that the holes suggest."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from pyproj import CRS

from geoslope.errors import InputError
from geoslope.model.schema import Array
from geoslope_io.files import ColumnNeeded, PathLike
from geoslope_io.project.init.draft import Draft, free_name, key, key_named_in
from geoslope_io.project.init.logged_layers import LoggedLayers, fullest_heading
from geoslope_io.project.init.soil_types import type_of
from geoslope_io.readers.boreholes.columns import THICKNESS_WORDS
from geoslope_io.readers.boreholes.grids import grids_in
from geoslope_io.readers.boreholes.holes import hole_key
from geoslope_io.readers.boreholes.keys import USUAL_REACH, BoreholeKeys
from geoslope_io.readers.boreholes.names import USUAL_NAMES
from geoslope_io.readers.boreholes.survey import Survey, read_survey
from geoslope_io.readers.boreholes.water import water_columns
from geoslope_io.readers.cells import has_no_number, length_in
from geoslope_io.readers.headings import parse_heading
from geoslope_io.readers.keys import DatumKeys
from geoslope_io.readers.records import EASTINGS, NORTHINGS, find_column
from geoslope_io.readers.table import number

# Only names are taken from the files here. `check` holds their places to account.
ANY_DATUM = DatumKeys(accept_approximate=True)
COLUMN_KEYS = ("id", "top", "base", "code", "collar", "depth", "water", "inclination")
_MOST_TRIED = 30


class Site(NamedTuple):
    """What is known of the DEM."""

    crs: CRS | None = None
    bounds: Array | None = None


@dataclass
class Holes:
    file: PathLike
    intervals: PathLike | None
    columns: Mapping[str, str]
    families: int


def add_holes(draft: Draft, holes: Holes, site: Site) -> None:
    draft.add("", "[boreholes]", key("file", draft.relative(holes.file)))
    draft.add(*([key("intervals", draft.relative(holes.intervals))] if holes.intervals else []))
    draft.add(*(key(name, column) for name, column in holes.columns.items()))
    reader = _Reader(draft, holes, site)
    try:
        survey = reader.survey()
    except InputError as error:
        name = key_named_in(error, BoreholeKeys.model_fields)
        draft.leave_open("boreholes", name, error, f"--column {name}=NAME" * (name in COLUMN_KEYS))
        draft.add_material("soil")
        draft.add_layers([("soil", [])], "The holes could not be read, so no layers are proposed.")
        return
    for name, column in reader.guessed.items():
        draft.add(f"{key(name, column)}  # chosen by what it holds; init takes another with --column {name}=NAME")
    reach = USUAL_REACH / draft.units.metres
    draft.add(f"# reach = {reach:.0f}  # how far each of the {len(survey.collars)} holes proves what it met")
    if survey.logs:
        heading = (reader.guessed.get("code") or holes.columns.get("code") or reader.heading or "").upper()
        logged = LoggedLayers(survey, heading, _usable(survey, site), holes.families)
        draft.add(*([key("ignore", logged.ignored) + "  # these are no soil"] if logged.ignored else []))
        logged.write(draft)
        return
    water = water_columns(survey.records)
    # Of several columns none is named, so that the highest level counts.
    draft.add(*([key("water", water[0])] if len(water) == 1 and "water" not in holes.columns else []))
    layers = _column_layers(survey)
    for name in layers:
        draft.add_material(name)
    draft.add_layers(layers.items())


class _Reader:
    """Reads the holes, and chooses the columns that no usual name gives."""

    def __init__(self, draft: Draft, holes: Holes, site: Site) -> None:
        self._draft, self._holes, self._site = draft, holes, site
        self.guessed: dict[str, str] = {}
        self.heading: str | None = None

    def _read(self, chosen: Mapping[str, str]) -> Survey:
        """Doubts about water are left to `check`, as only a key of the project can settle them."""
        holes = self._holes
        files = {"file": os.fspath(holes.file), "intervals": holes.intervals and os.fspath(holes.intervals)}
        keys: dict[str, Any] = {"water_level": "none", **files, **holes.columns, **chosen}
        return read_survey(Path(), BoreholeKeys(**keys), self._site.crs, ANY_DATUM, self._draft.units.metres, [], [])

    def survey(self) -> Survey:
        try:
            survey, self.guessed = self._guessing({})
        except InputError as error:
            if "inclination_from" not in str(error):
                raise
            self._draft.leave_open("boreholes", "inclination_from", error)
            survey, self.guessed = self._guessing({"inclination_from": "horizontal"})
            self._holes = replace(self._holes, columns={**self._holes.columns, "inclination_from": "horizontal"})
            del self.guessed["inclination_from"]
        if survey.ags and survey.log_table and not self._holes.intervals and "code" not in self._holes.columns:
            self.heading = fullest_heading(survey.log_table)
            usual = survey.log_table.column("", None, USUAL_NAMES["code"])
            if self.heading not in (None, usual) and "code" not in self.guessed:
                self.guessed["code"] = self.heading or ""
                return self._read(self.guessed)
        return survey

    def _guessing(self, chosen: dict[str, str]) -> tuple[Survey, dict[str, str]]:
        try:
            return self._read(chosen), chosen
        except ColumnNeeded as error:
            name, found, faults = error.key.removeprefix("boreholes."), [], []
            for column in error.columns[:_MOST_TRIED] if name in ("id", "code") and name not in chosen else ():
                try:
                    found.append(self._guessing(chosen | {name: column}))
                except ColumnNeeded:
                    continue
                except InputError as fault:
                    faults.append(fault)
            # A fault that stops every choice is in the table, and no key would mend it.
            if len(faults) == len(error.columns) > 0:
                raise faults[-1] from None
            best = max(found, key=lambda pair: _likelihood(pair[0]), default=None)
            if best is None or not _likelihood(best[0])[0]:
                raise
            return best


def _likelihood(survey: Survey) -> tuple[int, float, int]:
    """That the right columns were read: rows with a word for their unit, soil types among them, and few units."""
    holes = {hole_key(collar.name) for collar in survey.collars}
    codes = [each.code for log in (survey.logs or {}).values() for each in log]
    words = [code for code in codes if code and number(code) is None and hole_key(code) not in holes]
    return len(words), round(sum(type_of(word) is not None for word in words) / max(len(words), 1)), -len(set(words))


def _usable(survey: Survey, site: Site) -> set[str]:
    """A hole that has no level and lies off the DEM will be left out."""

    def is_on_dem(place: tuple[float, float]) -> bool:
        return site.bounds is None or bool(((site.bounds[0] <= place) & (place <= site.bounds[1])).all())

    return {hole_key(each.name) for each in survey.collars if math.isfinite(each.level) or is_on_dem(each.place)}


def _column_layers(survey: Survey) -> dict[str, list[str]]:
    """A layer for each column of lengths that is nothing else, and one below them all."""
    records = survey.records
    roles = (
        *EASTINGS,
        *NORTHINGS,
        *(name for role in ("id", "collar", "depth", "azimuth") for name in USUAL_NAMES[role]),
    )
    known = {
        *survey.lengths.used,
        *water_columns(records),
        *(column for _, *pair in grids_in(records.columns) for column in pair),
    }
    layers: dict[str, list[str]] = {}
    last = "bedrock"
    for name in (name for name in records.unused(known) if not find_column([name], *roles)):
        rows = [row for _, row in records.rows if not has_no_number(row[name])]
        lengths = sum(bool(length_in(row[name]) or survey.lengths.bound(row, name)) for row in rows)
        # A stray word does not lose the layer: `check` will name the cell.
        if not lengths or 2 * lengths < len(rows):
            continue
        ends = "|".join(("base", "bot", "bottom", "top", *THICKNESS_WORDS))
        words = "_".join(parse_heading(name).words)
        unit = re.sub(rf"_?({ends})$", "", words)
        if words.endswith("top"):
            last, unit = unit, f"above_{unit}"
        layers[free_name(unit, layers)] = [key("base", name)]
    return layers | {free_name(last if layers else "soil", layers): []}
