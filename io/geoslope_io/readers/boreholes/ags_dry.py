"""The holes of an AGS file in which no water was met."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress

from geoslope.errors import InputError, Notice
from geoslope_io.readers.boreholes.ags import AgsFile
from geoslope_io.readers.boreholes.ags_water import hole_of
from geoslope_io.readers.boreholes.holes import Collar, hole_key, report
from geoslope_io.readers.boreholes.water import Reading, says_dry
from geoslope_io.readers.table import number

# Each group that may speak of water in a hole, with its headings for a depth and for a remark.
_STRIKES = {"WSTG": ("WSTG_DPTH", "WSTG_REM"), "WSTK": ("WSTK_DEP", "WSTK_FLOW")}
_REMARKS = {"LOCA": "LOCA_REM", "HOLE": "HOLE_REM"}
_OF_WATER = re.compile(r"water|seep|\bdry\b|damp|\bwet\b|artesian|inflow|ingress", re.IGNORECASE)
_UNSEEN = re.compile(r"flush|mask|added|unable|obscur|unknown|dry (core|drill|dens|stone|weather)", re.IGNORECASE)


def dry_holes(file: AgsFile, collars: Mapping[str, Collar], found: list[Notice]) -> Iterator[Reading]:
    """A hole is dry if all that is said of its water says so. A water level that is read in it outweighs this."""
    said: dict[str, list[str]] = defaultdict(list)
    with_depth = []
    for group, (depth, remark) in _STRIKES.items():
        for _, row in file.group(group).rows:
            said[hole_key(hole_of(row))].append(words := f"{row.get(depth, '')} {row.get(remark, '')}".strip())
            if number(row.get(depth)) is not None and row.get(remark, "").casefold().strip(". ") == "dry":
                with_depth.append(f"{hole_of(row)} {words}")
    mend = "Empty the depth if the hole was dry."
    report(found, "assumption", "a strike that has a depth is used, though its remark is dry", with_depth, mend)
    for group, remark in _REMARKS.items():
        with suppress(InputError):  # Of these two groups, the one that holds the collars has been read already.
            for _, row in file.group(group).rows:
                said[hole_key(hole_of(row))] += filter(_OF_WATER.search, re.split(r"[.;]\s", row.get(remark, "")))
    for key, collar in collars.items():
        if all(says_dry(words) and not _UNSEEN.search(words) for words in said[key]):
            yield Reading(collar.name, math.inf, "dry" if said[key] else "silent", "")
