"""Starting, reading, saving and checking the project that the plugin's window shows."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping
from itertools import takewhile
from pathlib import Path
from typing import Annotated, Any, get_args

import tomlkit
from pydantic import Field
from tomlkit.items import Comment, Table

from geoslope.errors import InputError, Notice
from geoslope.model.described import Page, described
from geoslope.model.schema import InputModel, KeyProblems
from geoslope_io.bridge.form import form_of
from geoslope_io.bridge.open_projects import opened
from geoslope_io.bridge.wording import fault_at, located, worded
from geoslope_io.files import beside
from geoslope_io.findings import summarised
from geoslope_io.project.init import MOST_FAMILIES, USUAL_FAMILIES, drafted
from geoslope_io.project.init.from_holes import Holes
from geoslope_io.project.keys import ProjectKeys
from geoslope_io.readers.keys import Crs
from geoslope_io.readers.text import read_text, read_toml
from geoslope_io.results.origin import free_folder, other_project
from geoslope_io.runner.check import check as check_file
from geoslope_io.writers.project_edits import edit_project

Keys = dict[str, Any]


class StartKeys(InputModel):
    """What `init` is given."""

    ground: str = described(
        "DEM, or DXF sheet",
        "The ground as a raster, or a DXF sheet of drawn sections.",
        is_common=True,
        takes=["raster", "file"],
        crs_key="crs",
    )
    alignment: str | None = described(
        "Centreline",
        "A line layer, or a LandXML, DXF or KML file, or a table of points. A DEM needs one.",
        None,
        is_common=True,
        takes=["line"],
        layer_key="alignment_layer",
    )
    boreholes: str | None = described(
        "Boreholes",
        "An AGS file, a point layer, or a table with coordinates. The materials and layers are proposed from them.",
        None,
        is_common=True,
        usual="none",
        takes=["point"],
        layer_key="layer",
    )
    intervals: str | None = described(
        "Logs",
        "A table of intervals, if the boreholes' file has only collars.",
        None,
        takes=["table"],
        layer_key="sheet",
    )
    crs: Crs | None = described("DEM's coordinate system", "For a raster that has none, as EPSG:27700.", None)
    alignment_layer: str | None = described(
        "Centreline's layer", "Or its LandXML alignment, if there are several.", None
    )
    layer: str | None = described("Boreholes' layer", "Or their sheet, if the file has several.", None)
    sheet: str | None = described("Logs' sheet", "If their workbook has several.", None)
    id: str | None = described("Hole name column", "If it is not found unaided.", None, column_of=["boreholes"])
    code: str | None = described(
        "Unit column", "The column that names each unit, as GEOL_LEG.", None, column_of=["intervals", "boreholes"]
    )
    families: Annotated[int, Field(ge=1, le=MOST_FAMILIES)] = described(
        "Most materials", "The logged units are grouped into no more than this.", USUAL_FAMILIES
    )


def forms() -> Keys:
    return {"project": form_of(ProjectKeys)["keys"], "pages": get_args(Page), "start": form_of(StartKeys)["keys"]}


def start(project: str, inputs: Keys) -> Keys:
    """Write what `init` proposes. Its paths are from the project's folder, and the user has agreed to replace it."""
    path = Path(project)
    try:
        keys = StartKeys(**inputs)
    except KeyProblems as error:
        labels = {name: field.title for name, field in StartKeys.model_fields.items()}
        faults = (f"{labels[str(each.path[0])]}: {worded(each.text)}" for each in error.problems)
        raise InputError("\n  ".join(faults)) from None
    ground, alignment, file, logs = (
        beside(path.parent, name) if name else None
        for name in (keys.ground, keys.alignment, keys.boreholes, keys.intervals)
    )
    if ground is None or (logs and not file):
        raise InputError("Choose the DEM or the sheet." if ground is None else "The logs need their boreholes too.")
    columns = keys.model_dump(include={"layer", "sheet", "id", "code"}, exclude_none=True)
    holes = Holes(file, logs, columns, keys.families) if file else None
    draft = drafted(ground, alignment, holes, path, keys.crs, keys.alignment_layer)
    unsettled = [fault_at((table, name), why) for table, name, why in draft.unsettled]
    return read(project) | {"said": [*map(worded, draft.said)], "faults": unsettled}


def read(project: str) -> Keys:
    path = Path(project)
    keys = read_toml(path, [])
    if "ground" in keys:
        raise InputError(f"{project}: is a section file. Choose a project file.")
    _require_shapes(path, form_of(ProjectKeys)["keys"], keys, "")
    # TOML has dates and infinities, and JSON has none.
    plain = json.loads(json.dumps(keys, default=str), parse_constant=str)
    return {"keys": plain, "notes": {"materials": _material_notes(path)}}


def _require_shapes(path: Path, fields: Iterable[Keys], table: Keys, place: str) -> None:
    """A form has no way to show a number where a table should be, so saving would lose it."""
    for field in (
        each for each in fields if each["name"] in table and each["kind"] in ("table", "list", "named", "mapping")
    ):
        value, kind, name = table[field["name"]], field["kind"], f"{place}{field['name']}"
        is_sound = isinstance(value, list if kind == "list" else dict)
        rows = [] if not is_sound or kind == "mapping" else [value] if kind == "table" else value
        rows = [*rows.values()] if isinstance(rows, dict) else rows
        if not is_sound or not all(isinstance(row, dict) for row in rows):
            raise InputError(f"{path}: {name} does not hold tables. Mend it in a text editor.")
        for row in rows:
            _require_shapes(path, field["keys"], row, f"{name}.")


def _material_notes(path: Path) -> dict[str, str]:
    """The comments that head each material's table, where `init` gives the logs' evidence."""
    notes = {}
    for name, table in tomlkit.parse(read_text(path, [])).get("materials", {}).items():
        items = [item for _, item in table.value.body] if isinstance(table, Table) else []
        lines = [item.trivia.comment for item in takewhile(lambda item: isinstance(item, Comment), items)]
        text = "\n".join(takewhile(lambda line: not re.match(r"# \w+ =", line), lines)).replace("\n#   ", " ")
        notes[name] = re.sub(r"^# ?", "", text, flags=re.MULTILINE)
    return notes


def write(
    project: str, before: Keys | None, after: Keys, source: str | None = None, renamed: Mapping[str, str] | None = None
) -> Keys:
    """`source` is the file that the keys were read from, if that is another. `renamed` is of the materials."""
    edit_project(Path(project), before, after, Path(source or project), renamed or {})
    return read(project)


def validate(project: str, keys: Keys) -> Keys:
    """Without opening any file."""
    try:
        ProjectKeys(**keys)
    except KeyProblems as error:
        return {"faults": located(error, Path(project))}
    return {"faults": []}


def inspect(project: str, keys: Keys) -> Keys:
    """Before a run: the findings, the folder of the results, and whose results are in it."""
    with opened(project, keys) as own:
        own.require_a_section()
        folder = own.keys.results_folder(own.path)
        other = other_project(folder, own.path)
        return {
            "findings": _findings(own.findings),
            "out": str(folder),
            "other": other and (str(other) if other.name == own.path.name else other.name),
            "free": other and free_folder(own.path),
        }


def check(project: str, out: str | None = None) -> Keys:
    ProjectKeys(**read_toml(Path(project), []))  # Its faults have the exact paths of their keys.
    checked = check_file(project, out=out)
    return {
        "stations": checked.stations,
        "boreholes": checked.boreholes,
        "findings": _findings(checked.findings),
        "page": checked.page and str(checked.page.absolute()),
    }


def _findings(notices: Iterable[Notice]) -> list[tuple[str, str]]:
    return [(notice.kind, worded(notice)) for notice in summarised(notices)]
