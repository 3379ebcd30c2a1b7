"""A run's GeoPackage, read a row at a time, so that a long road takes no more memory than a short one."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import Any

import shapely
from pyproj.exceptions import CRSError
from shapely.errors import GEOSException

from geoslope.corridor.slip_record import SlipRecord
from geoslope.equilibrium.methods import Analysis
from geoslope.equilibrium.solution import Solution
from geoslope.equilibrium.solver import Solver
from geoslope.errors import InputError, Notice
from geoslope.model.logs import Log
from geoslope.model.materials import Material
from geoslope.model.schema import Array, suggest
from geoslope.model.section import Provenance, Section, with_provenance
from geoslope.model.units import UNITS
from geoslope.verdicts import urgency, verdict_of
from geoslope_io.files import PathLike, existing
from geoslope_io.readers.text import require_known_format

# The bytes of a GeoPackage geometry's envelope, by the code in its header.
_ENVELOPES = (0, 32, 48, 48, 64)


def material_of(keys: dict[str, Any]) -> Material:
    return Material(**{key: value for key, value in keys.items() if value is not None})


@dataclass(frozen=True)
class StoredSection:
    """One section in one scenario. `changes` holds the keys in which a side's load case differs from `keys`."""

    keys: dict[str, Any]
    slides: dict[str, SlipRecord]
    changes: dict[str, dict[str, Any]]
    logs: list[Log]
    water: list[list[float]] | None  # carried on to the edges, where the table stops short of them

    @classmethod
    def of(cls, row: dict[str, Any]) -> StoredSection:
        details = json.loads(row.get("details") or "{}")
        slides = {
            side: SlipRecord.from_plain(slide | details.get("slides", {}).get(side, {}))
            for side, slide in json.loads(row["solutions"]).items()
        }
        for side, slide in slides.items():
            if slide.verdict is None and slide.target_fos:  # from before that field existed
                slides[side] = replace(slide, verdict=verdict_of(slide.fos, slide.target_fos, slide.warning_kinds))
        logs = [Log(*log) for log in details.get("logs", ())]
        return cls(json.loads(row["model"]), slides, details.get("changes", {}), logs, details.get("water"))

    def section(self, side: str | None = None) -> Section:
        return with_provenance(
            Section(**self.keys | self.changes.get(side or "", {})), Provenance(logs=tuple(self.logs))
        )


class ResultsReader:
    def __init__(self, path: Path, database: sqlite3.Connection) -> None:
        self.path, self._database = path, database
        self.run = {key: json.loads(value) for key, value in database.execute("SELECT key, value FROM run")}
        require_known_format(path, self.run["format"])
        self.settings: dict[str, Any] = self.run["settings"]
        self.units = UNITS[self.settings["units"]]
        self.findings = tuple(Notice(kind, text) for kind, text in self.run["findings"])
        self.scenarios: list[str] = [scenario["name"] for scenario in self.settings["scenarios"]]

    def materials(self) -> dict[str, Material]:
        """As the project gives them, before any scenario or partial factor."""
        return {name: material_of(keys) for name, keys in self.settings["materials"].items()}

    def columns(self, table: str) -> list[str]:
        """None for a table that this run did not write."""
        names = self._database.execute("SELECT name FROM pragma_table_info(?)", (table,))
        return [name for (name,) in names if name not in ("fid", "geom")]

    def rows(self, table: str, **equal: str) -> Iterator[dict[str, Any]]:
        """`table` and the keywords are names from this package, never the user's."""
        if self.columns(table):
            where = " AND ".join(["1", *(f'"{name}" = ?' for name in equal)])
            cursor = self._database.execute(
                f'SELECT * FROM "{table}" WHERE {where} ORDER BY fid', tuple(equal.values())
            )
            names = [column[0] for column in cursor.description]
            rows = (dict(zip(names, values, strict=True)) for values in cursor)
            yield from map(_with_verdict, rows) if table == "sections" and "verdict" not in names else rows

    def by_section(self) -> Iterator[list[dict[str, Any]]]:
        """The rows of `sections`. Results from before the field `governing` existed are given it."""
        for _, group in groupby(self.rows("sections"), lambda row: row["section_id"]):
            rows = list(group)
            if "governing" not in rows[0]:
                ranked = sorted(
                    rows, key=lambda row: urgency(row["verdict"], row["fos"], row["target_fos"], row["status"])
                )
                for row in rows:
                    row["governing"] = int(row is next(other for other in ranked if other["side"] == row["side"]))
            yield rows

    @cached_property
    def section_ids(self) -> list[str]:
        return list(
            dict.fromkeys(name for (name,) in self._database.execute("SELECT section_id FROM sections ORDER BY fid"))
        )

    @cached_property
    def crs_wkt(self) -> str | None:
        found = self._database.execute(
            "SELECT definition FROM gpkg_spatial_ref_sys JOIN gpkg_geometry_columns USING (srs_id) "
            "WHERE table_name = 'sections' AND srs_id > 0"
        ).fetchone()
        return found[0] if found else None

    def require_scenario(self, scenario: str | None) -> None:
        if scenario is not None and scenario not in self.scenarios:
            raise InputError(f"{self.path}: has no scenario '{scenario}'; {suggest(scenario, self.scenarios)}")

    def section_rows(self, section_id: str, scenario: str | None = None) -> list[dict[str, Any]]:
        self.require_scenario(scenario)
        rows = [row for row in self.rows("sections", section_id=section_id) if scenario in (None, row["scenario"])]
        if not rows:
            known = self.section_ids
            raise InputError(f"{self.path}: has no section '{section_id}'; they run from {known[0]} to {known[-1]}")
        return rows

    def stored(self, section_id: str, scenario: str | None = None) -> StoredSection:
        scenario = self.scenarios[0] if scenario is None else scenario
        self.section_rows(section_id, scenario)
        for row in self.rows("models", section_id=section_id, scenario=scenario):
            return StoredSection.of(row)
        raise InputError(f"{self.path}: section {section_id} has no model; its row's message says why.")

    def solution(self, section_id: str, side: str | None = None, scenario: str | None = None) -> Solution:
        """The stored surface, solved again. With no side, the lower."""
        stored, rows = self.stored(section_id, scenario), self.section_rows(section_id, scenario or self.scenarios[0])
        rows = [row for row in rows if row["side"] in stored.slides and side in (None, row["side"])]
        if not rows:
            raise InputError(
                f"{self.path}: section {section_id} has no surface on {f'the {side}' if side else 'either'} side."
            )
        row, keys = min(rows, key=lambda row: row["fos"]), self.settings["analysis"]
        slide, analysis = stored.slides[row["side"]], Analysis(keys["method"], keys["interslice"])
        solver = Solver(stored.section(row["side"]), analysis)

        def solved(each: SlipRecord, sign: int) -> Solution:
            own = solver if each.method == analysis.method else solver.by(analysis.by(each.method))
            return own.solve_placed(each.surface(), sign)

        sign = 1 if (row["direction"] == "away") == (row["side"] == "left") else -1
        modes = [solved(mode, 1 if mode.direction == "left" else -1) for mode in slide.modes]
        warnings = tuple(map(Notice, slide.warning_kinds, slide.warnings)) or tuple(row_warnings(row))
        return replace(solved(slide, sign), modes=tuple(modes), warnings=warnings)


def _with_verdict(row: dict[str, Any]) -> dict[str, Any]:
    """For results from before that field existed."""
    kinds = (row["warning_kinds"] or "").split()
    return row | {"verdict": None if row["fos"] is None else verdict_of(row["fos"], row["target_fos"], kinds)}


def row_warnings(row: dict[str, Any]) -> list[Notice]:
    """A row lists each kind once, so where one comes twice the texts cannot be told apart by kind."""
    kinds, texts = (row["warning_kinds"] or "").split(), [text for text in (row["warnings"] or "").split(" | ") if text]
    return [Notice(kinds[index] if len(kinds) == len(texts) else "warning", text) for index, text in enumerate(texts)]


def points_of(row: dict[str, Any]) -> Array:
    """The plan coordinates of a row's geometry."""
    blob = row["geom"]
    return shapely.get_coordinates(shapely.from_wkb(blob[8 + _ENVELOPES[blob[3] >> 1 & 7] :]))


def damaged(path: Path) -> InputError:
    return InputError(f"{path}: is not the result of a geoslope run, or is damaged. Run the project again.")


@contextmanager
def open_results(results: PathLike) -> Iterator[ResultsReader]:
    """Given the folder of a run, or its GeoPackage."""
    path = existing(Path(results) / "results.gpkg" if Path(results).is_dir() else results)
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
            try:
                reader = ResultsReader(path, database)
            except (KeyError, TypeError):
                raise damaged(path) from None
            yield reader
    except (sqlite3.Error, json.JSONDecodeError, UnicodeDecodeError, CRSError, GEOSException):
        raise damaged(path) from None
