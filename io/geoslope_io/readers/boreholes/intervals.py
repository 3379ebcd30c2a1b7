"""A table of logs, with a row for each interval."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from geoslope.errors import InputError, Notice
from geoslope_io.files import Faults, existing
from geoslope_io.readers.boreholes.holes import Collar, Interval, Remarks, hole_key, report
from geoslope_io.readers.boreholes.keys import BoreholeKeys
from geoslope_io.readers.boreholes.lengths import Lengths
from geoslope_io.readers.boreholes.names import USUAL_NAMES
from geoslope_io.readers.boreholes.water import Reading, readings_in
from geoslope_io.readers.file_kinds import AGS, DATABASE, DWG, DXF, LAYER, PDF, RASTER, SHAPEFILE, kind_of, wrong_kind
from geoslope_io.readers.headings import ranked_columns
from geoslope_io.readers.records import Records, find_column, is_table, read_records, text_of
from geoslope_io.readers.units import Reference
from geoslope_io.readers.vector import read_attributes

# In metres: a level that is rounded, or converted from feet, may come out this far above its collar.
_ABOVE_COLLAR = 0.02
_WANTED = "the logs as a CSV file, an .xlsx workbook, or a table in a DBF file or a GeoPackage"


def read_interval_table(path: Path, keys: BoreholeKeys, notices: list[Notice]) -> Records:
    def is_header(names: list[str]) -> bool:
        return all(find_column(names, getattr(keys, key) or "", *USUAL_NAMES[key]) for key in ("top", "base"))

    if is_table(existing(path)):
        return read_records(path, keys.sheet, is_header, notices, "sheet")
    kind = kind_of(path)
    if kind in (DXF, DWG, AGS, PDF, RASTER):
        raise wrong_kind(path, _WANTED)
    try:
        return read_attributes(path, keys.sheet, notices)
    except InputError as error:
        if kind in (SHAPEFILE, LAYER, DATABASE) or "GDAL" not in str(error):
            raise
        raise wrong_kind(path, _WANTED) from None


def measured_like(lengths: Lengths, usual: Sequence[str], reference: Reference) -> list[str]:
    """Of the columns with a usual name, those that are depths or levels as the project says, if there are any."""
    fitting = [column for _, column in ranked_columns(lengths.records.columns, usual)]
    alike = [column for column in fitting if lengths.reference(column, reference) == reference]
    return alike if any(map(lengths.records.is_filled, alike)) else fitting


def read_logs(
    lengths: Lengths, keys: BoreholeKeys, collars: Mapping[str, Collar], water: Sequence[str], found: list[Notice]
) -> tuple[dict[str, list[Interval]], list[Reading]]:
    """The logs and `collars` are by `hole_key`. `water` are this table's columns of water levels."""
    records = lengths.records
    if not records.rows:
        raise InputError("has no rows below its header. Add the logs.")
    usual = keys.reference
    name = _id_column(records, keys, collars, found)
    top, base = (
        records.needed(f"boreholes.{key}", getattr(keys, key), names, found, measured_like(lengths, names, usual))
        for key, names in (("top", USUAL_NAMES["top"]), ("base", USUAL_NAMES["base"]))
    )
    others = records.unused((*lengths.unit_columns.values(), name, top, base))
    code = records.needed("boreholes.code", keys.code, USUAL_NAMES["code"], found, others)
    if not keys.code:
        found.append(Notice("assumption", f"the units are taken from column {code}."))
    lengths.used |= {name, code}
    lengths.share_unit(top, base)
    lengths.use(*water)
    # "Top (mAOD)" speaks for a plain "Base" beside it.
    top_is = lengths.reference(top, lengths.reference(base, usual))
    base_is = lengths.reference(base, top_is)
    logs: dict[str, list[Interval]] = {}
    readings, continued, faults, remarks = [], [], Faults(), Remarks()
    hole, reached = "", ""
    for place, row in records.rows:
        if not text_of(row[name]) and reached and text_of(row[top]) == reached:
            continued.append(place)
        else:
            hole = text_of(row[name])
        collar, reached = collars.get(hole_key(hole)), text_of(row[base])
        if collar is None:
            remarks.add("dropped_row", f"{place}: '{hole}' is not among the collars", "Such a row is left out.")
            continue
        with faults.collecting(place):
            readings += readings_in(lengths, collar, row, water, keys)
            start = lengths.depth(collar, row, top, top_is)
            end = lengths.depth(collar, lengths.bound(row, base) or row, base, base_is)
            if start > end or start < -_ABOVE_COLLAR * (top_is == "level") / lengths.metres - 1e-9:
                mend = 'Give depths below the collar, or set values = "elevation".'
                mend = mend if top_is == "depth" else "Check them against the collar."
                raise InputError(f"{hole} runs from {row[top]} to {row[base]}. {mend}")
            interval = Interval(0.0 if start < 0 else start, end, text_of(row[code]), place)
            logs.setdefault(hole_key(hole), []).append(interval)
    faults.raise_any()
    report(found, "repair", "rows that name no hole, and start where the row above ends, go with that row", continued)
    whole = {key: _completed(collars[key], log, remarks) for key, log in logs.items()}
    remarks.report(found)
    return {key: log for key, log in whole.items() if log}, readings


def _completed(collar: Collar, log: list[Interval], remarks: Remarks) -> list[Interval]:
    """One empty cell does not lose a stratum, if the row above or below gives that depth."""
    kept = []
    for index, interval in enumerate(log):
        top, base, code, place = interval
        if code and math.isnan(top) and not math.isnan(base):
            top = log[index - 1].base if index else 0.0
        elif code and math.isnan(base):
            base = log[index + 1].top if log[index + 1 :] else collar.depth
        others = (other for other in log if other is not interval)
        is_filled_in = math.isnan(interval.top + interval.base)
        if not top < base or (is_filled_in and any(other.top < base and top < other.base for other in others)):
            text = f"{place}: {collar.name} has no thickness, or lacks a top or a base"
            remarks.add("dropped_row", text, "Such a row is left out.")
            continue
        if is_filled_in:
            text = f"{place}: {collar.name} lacks a top or a base, and is taken to run from {top:g} to {base:g}"
            remarks.add("repair", text, "Fill it in if that is wrong.")
        kept.append(interval._replace(top=top, base=base))
    return kept


def _id_column(records: Records, keys: BoreholeKeys, collars: Mapping[str, Collar], found: list[Notice]) -> str:
    """A column that names no collar, such as a row number headed "ID", gives way to one that does."""
    usual = (keys.id or "id", *USUAL_NAMES["id"])
    fitting = [column for _, column in ranked_columns(records.columns, usual)]
    naming = [each for each in fitting if any(hole_key(text_of(row[each])) in collars for _, row in records.rows)]
    return records.needed("boreholes.id", None, usual, None if keys.id else found, naming or fitting)
