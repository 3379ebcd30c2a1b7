"""A run's GeoPackage, read with sqlite. No connection stays open, so a new run can replace the file."""

from __future__ import annotations

import json
import math
import os
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any
from urllib.parse import quote

from . import older_results
from .problems import Problem
from .shapes import Drawing, drawing_of

Row = dict[str, Any]
_NEWEST_FORMAT = 1


class RunData:
    def __init__(self, path: Path) -> None:
        self.path = (path / "results.gpkg" if path.is_dir() else path).absolute()
        self._identity = self._identify()
        run = {row["key"]: json.loads(row["value"]) for row in self._query("SELECT key, value FROM run")}
        if run["format"] > _NEWEST_FORMAT:
            raise Problem(f"{self.path} is in format {run['format']}, which is newer than this plugin. Update it.")
        self.name: str = run["settings"]["name"] or self.path.parent.name
        self.dated = f"Run on {run['time']}." if run.get("time") else "The run's date was not stored."
        self.inputs: list[str] = [*run["checksums"]]
        self.length = "ft" if run["settings"]["units"] == "US" else "m"
        self.scenarios: list[str] = [scenario["name"] for scenario in run["settings"]["scenarios"]]
        self.factored: list[str] = run.get("factored") or older_results.factored_scenarios(run["settings"]["scenarios"])
        # Each is a name, a label and a number of decimals.
        studies = run.get("study_fields", [])
        self.captioned: list[tuple[str, str, int]] = run.get("caption_fields", studies)
        self.charted = run.get("chart_fields", [each for each in studies if each[0] != "leading_input"])
        self._styles = run.get("shape_styles", {})
        self.tables = {row["table_name"] for row in self._query("SELECT table_name FROM gpkg_contents")}
        self.rows = self._query("SELECT * FROM sections ORDER BY fid")
        self.by_fid = {row["fid"]: row for row in self.rows}
        self.headline: str = run.get("headline") or older_results.headline(self.rows)
        self.has_governing = len(self.scenarios) > 1 and "governing" in self.rows[0]

    def _identify(self) -> list[Row]:
        return self._query("SELECT last_change FROM gpkg_contents WHERE table_name = 'run'")

    @property
    def is_replaced(self) -> bool:
        return self._identify() != self._identity

    def _query(self, statement: str, *values: Any) -> list[Row]:
        # With the slashes quoted too. `as_uri` would make a share's server the URI's host, which SQLite refuses.
        uri = f"file:{quote(os.fsencode(self.path), safe='')}?mode=ro"
        try:
            with closing(sqlite3.connect(uri, uri=True)) as database:
                cursor = database.execute(statement, values)
                names = [column[0] for column in cursor.description]
                return [dict(zip(names, row)) for row in cursor]
        except sqlite3.Error:
            raise Problem(f"{self.path} is not the result of a geoslope run. Choose a run's results.gpkg.") from None

    def shown(self, scenario: str | None) -> list[Row]:
        """Two rows for each section, left then right. None stands for the governing scenario."""
        rows = [row for row in self.rows if (row["governing"] if scenario is None else row["scenario"] == scenario)]
        order = {name: number for number, name in enumerate(dict.fromkeys(row["section_id"] for row in rows))}
        return sorted(rows, key=lambda row: (order[row["section_id"]], row["side"]))

    def sides(self, row: Row) -> list[Row]:
        """Both sides of the row's section, in its scenario."""
        left = row["fid"] - (row["side"] == "right")
        return [self.by_fid[left], self.by_fid[left + 1]]

    def drawing(self, row: Row) -> Drawing | None:
        statement = "SELECT * FROM models WHERE section_id = ? AND scenario = ?"
        for found in self._query(statement, row["section_id"], row["scenario"]):
            if found.get("drawing"):
                return drawing_of(json.loads(found["drawing"]), self._styles)
            details = json.loads(found.get("details") or "{}")
            slides = [
                {**slide, **details.get("slides", {}).get(side, {})}
                for side, slide in json.loads(found["solutions"]).items()
            ]
            return older_results.drawing(json.loads(found["model"]), slides, details.get("logs", []))
        return None

    def warnings(self, row: Row) -> list[str]:
        if "row_warnings" not in self.tables:
            return older_results.warnings(row)
        statement = "SELECT text FROM row_warnings WHERE section_id = ? AND side = ? AND scenario = ? ORDER BY fid"
        return [each["text"] for each in self._query(statement, row["section_id"], row["side"], row["scenario"])]


def margin(row: Row) -> tuple[int, float]:
    """The lowest is the worst: a row below its target, then an unproven one, then one that meets it."""
    ratio = math.inf if row["fos"] is None else row["fos"] / row["target_fos"]
    return 0 if ratio < 1 else 1 if row.get("verdict") == "unproven" else 2, ratio
