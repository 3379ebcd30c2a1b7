"""The results of field and laboratory tests in an AGS file. They are evidence for the engineer, and enter no model."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any, Literal, NamedTuple

from geoslope.errors import InputError
from geoslope_io.readers.boreholes.ags import AgsFile
from geoslope_io.readers.boreholes.ags_water import hole_of
from geoslope_io.readers.boreholes.holes import Collar, hole_key
from geoslope_io.readers.boreholes.lengths import Lengths
from geoslope_io.readers.table import number

Measure = Literal["stress", "angle", "density", "count"]


class Quantity(NamedTuple):
    name: str
    measure: Measure
    headings: tuple[str, ...]  # of AGS4 and of AGS3


SPT_REFUSALS = Quantity("SPT stopped short, with no N", "count", ())
QUANTITIES = (
    Quantity("effective cohesion c'", "stress", ("TREG_COH", "SHBG_PCOH", "TRIG_COH")),
    Quantity("effective friction angle phi'", "angle", ("TREG_PHI", "SHBG_PHI", "TRIG_PHI")),
    Quantity("residual cohesion", "stress", ("SHBG_RCOH",)),
    Quantity("residual friction angle", "angle", ("SHBG_RPHI",)),
    Quantity("undrained strength", "stress", ("TRIT_CU", "TRIG_CU", "IVAN_IVAN", "LVAN_VNPK", "CLSS_VNPK", "CLSS_HVP")),
    Quantity(
        "bulk density",
        "density",
        ("LDEN_BDEN", "IDEN_IDEN", "TRIT_BDEN", "TRET_BDEN", "SHBT_BDEN", "CONG_BDEN", "CLSS_BDEN", "TRIX_BDEN"),
    ),
    Quantity("SPT N", "count", ("ISPT_NVAL",)),
)
# To kPa, degrees and Mg/m3, which are what a heading with no unit is in.
_SIZES: dict[Measure, Mapping[str, float]] = {
    "stress": {"kpa": 1, "kn/m2": 1, "mpa": 1e3, "mn/m2": 1e3, "psf": 0.04788026, "psi": 6.894757, "ksf": 47.88026},
    "angle": {"deg": 1, "degrees": 1, "°": 1},
    "density": {"mg/m3": 1, "t/m3": 1, "g/cm3": 1, "kg/m3": 1e-3, "kn/m3": 1 / 9.81, "pcf": 0.01601846},
    "count": {},
}
# These hold one result for a sample, which some files repeat for each of its specimens.
_OF_A_SAMPLE = ("TREG", "SHBG", "TRIG")


class Result(NamedTuple):
    quantity: Quantity
    group: str
    hole: str  # its `hole_key`
    depth: float
    value: float


def read_results(file: AgsFile, collars: Mapping[str, Collar], metres: float, unread: list[str]) -> Iterator[Result]:
    """The headings that could not be read go to `unread`."""
    for quantity in QUANTITIES:
        for heading in quantity.headings:
            try:
                yield from list(_results(file, heading, quantity, collars, metres, unread))
            except InputError:
                unread.append(heading)


def _results(
    file: AgsFile, heading: str, quantity: Quantity, collars: Mapping[str, Collar], metres: float, unread: list[str]
) -> Iterator[Result]:
    group = heading[:4]
    records, seen = file.group(group), set()
    unit = records.units.get(heading, "").casefold().replace("²", "2").replace("³", "3").replace(" ", "")
    size = _SIZES[quantity.measure].get(unit, None if unit and quantity.measure != "count" else 1.0)
    lengths = Lengths(records, metres, 1.0)
    for _, row in records.rows if heading in records.columns else ():
        collar, value = collars.get(hole_key(hole_of(row))), number(row[heading])
        place = next(
            (name for name in ("SPEC_DPTH", "SAMP_TOP", f"{group}_TOP", f"{group}_DPTH") if row.get(name)), None
        )
        sample = (hole_of(row), row.get("SAMP_TOP"), row.get("SAMP_REF"), row.get("SAMP_ID"), value)
        if (
            collar is None
            or place is None
            or _is_total_stress(heading, row)
            or (group in _OF_A_SAMPLE and sample in seen)
        ):
            continue
        seen.add(sample)
        where = (group, hole_key(collar.name), lengths.depth(collar, row, place, "depth"))
        if value is not None and value >= 0 and size is not None:
            yield Result(quantity, *where, value * size)
        elif group == "ISPT":
            yield Result(SPT_REFUSALS, *where, math.nan)
        elif row[heading]:
            unread.append(heading)


def _is_total_stress(heading: str, row: Mapping[str, Any]) -> bool:
    """AGS3 has one group for every kind of triaxial test."""
    return heading in ("TRIG_COH", "TRIG_PHI") and not re.match("C[A-Z]?[UD]", row.get("TRIG_TYPE", "").upper())
