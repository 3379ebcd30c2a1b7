"""A run's results, read back from its GeoPackage."""

from __future__ import annotations

import json
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas

from geoslope.errors import InputError, Notice
from geoslope.model.schema import suggest
from geoslope.model.section import Section
from geoslope_io.files import PathLike, existing
from geoslope_io.readers.text import FORMAT


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """The layers of `results.gpkg`. docs/results.md lists their fields."""

    folder: Path
    sections: geopandas.GeoDataFrame
    critical_surfaces: geopandas.GeoDataFrame
    reaches: geopandas.GeoDataFrame
    modes: geopandas.GeoDataFrame
    findings: tuple[Notice, ...]
    """Assumptions and repairs made in reading the project."""
    _run: dict[str, Any]
    _path: Path

    def section(self, section_id: str, scenario: str | None = None) -> Section:
        """The model of one section, with x as the offset from the centreline."""
        return Section(**self._stored(section_id, scenario)[0])

    def _stored(self, section_id: str, scenario: str | None) -> tuple[dict[str, Any], dict[str, Any]]:
        """The keys of a section's model, and its solutions by side."""
        ids, scenarios = self.sections["section_id"].unique(), self.sections["scenario"].unique()
        scenario = scenarios[0] if scenario is None else scenario
        for what, name, known in (("section", section_id, ids), ("scenario", scenario, scenarios)):
            if name not in known:
                mend = suggest(name, known) if what == "scenario" else f"they run from {known[0]} to {known[-1]}"
                raise InputError(f"{self._path}: has no {what} '{name}'; {mend}")
        rows = _query(
            self._path,
            "SELECT model, solutions FROM models WHERE section_id = ? AND scenario = ?",
            section_id,
            scenario,
        )
        if not rows:
            raise InputError(f"{self._path}: section {section_id} has no model; its row's message says why.")
        return json.loads(rows[0][0]), json.loads(rows[0][1])

    def __repr__(self) -> str:
        counts = ", ".join(f"{count} {status}" for status, count in self.sections["status"].value_counts().items())
        return f"<Results in {str(self.folder)!r}: {counts}; {len(self.reaches)} reach(es) below target>"


def read_results(folder: PathLike) -> Results:
    """Open the results of a run, given their folder or their GeoPackage."""
    path = existing(Path(folder) / "results.gpkg" if Path(folder).is_dir() else folder)
    run = {key: json.loads(value) for key, value in _query(path, "SELECT key, value FROM run")}
    if run["format"] > FORMAT:
        raise InputError(
            f"{path}: is in format {run['format']}, but this geoslope reads up to format {FORMAT}. Upgrade geoslope."
        )
    layers = [geopandas.read_file(path, layer=name) for name in ("sections", "critical_surfaces", "reaches", "modes")]
    findings = tuple(Notice(kind, text) for kind, text in run["findings"])
    return Results(path.parent, layers[0], layers[1], layers[2], layers[3], findings, run, path)


def _query(path: Path, statement: str, *values: str) -> list[Any]:
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
            return database.execute(statement, values).fetchall()
    except sqlite3.Error:
        raise InputError(
            f"{path}: is not the result of a geoslope run, or is damaged. Run the project again."
        ) from None
