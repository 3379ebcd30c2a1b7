"""A run's GeoPackage, read with sqlite. No connection stays open, so a new run can replace the file."""

from __future__ import annotations

import json
import math
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

from .engine import Problem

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
        self.length = "ft" if run["settings"]["units"] == "US" else "m"
        self.scenarios: list[str] = [scenario["name"] for scenario in run["settings"]["scenarios"]]
        self.studies: list[tuple[str, str, int]] = run.get("study_fields", [])  # field, label, decimals
        self.tables = {row["table_name"] for row in self._query("SELECT table_name FROM gpkg_contents")}
        self.rows = self._query("SELECT * FROM sections ORDER BY fid")
        self.by_fid = {row["fid"]: row for row in self.rows}
        self.headline: str = run.get("headline") or _older_headline(self.rows)
        self.has_governing = len(self.scenarios) > 1 and "governing" in self.rows[0]

    def _identify(self) -> list[Row]:
        return self._query("SELECT last_change FROM gpkg_contents WHERE table_name = 'run'")

    @property
    def is_replaced(self) -> bool:
        return self._identify() != self._identity

    def _query(self, statement: str, *values: Any) -> list[Row]:
        try:
            with closing(sqlite3.connect(f"{self.path.as_uri()}?mode=ro", uri=True)) as database:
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

    def drawing(self, row: Row) -> dict[str, Any] | None:
        """The model, the slides and the borehole logs."""
        statement = "SELECT * FROM models WHERE section_id = ? AND scenario = ?"
        for found in self._query(statement, row["section_id"], row["scenario"]):
            details = json.loads(found.get("details") or "{}")
            slides = [
                {**slide, **details.get("slides", {}).get(side, {})}
                for side, slide in json.loads(found["solutions"]).items()
            ]
            model = json.loads(found["model"])
            if "water" in details:
                model["water"]["table"] = details["water"]
            return {"model": model, "slides": slides, "logs": details.get("logs", [])}
        return None


def _older_headline(rows: list[Row]) -> str:
    solved = [row for row in rows if row["fos"] is not None]
    below = sum(row["fos"] < row["target_fos"] for row in solved)
    unknown = sum(row["status"] in ("no_data", "failed") for row in rows)
    lowest = f" The lowest factor is {min(row['fos'] for row in solved):.3f}." if solved else ""
    return (
        f"Of {len(rows)} rows: {below} below target, {unknown} without a result.{lowest} "
        "These results have no verdicts, so run the project again to see which rows are unproven."
    )


def margin(row: Row) -> tuple[int, float]:
    """The lowest is the worst: a row below its target, then an unproven one, then one that meets it."""
    ratio = math.inf if row["fos"] is None else row["fos"] / row["target_fos"]
    return 0 if ratio < 1 else 1 if row.get("verdict") == "unproven" else 2, ratio
