"""The keys of `[boreholes]`."""

from __future__ import annotations

from typing import Literal

from geoslope.model.schema import InputModel
from geoslope_io.readers.keys import Codes, Crs


class BoreholeKeys(InputModel):
    file: str
    layer: str | None = None
    crs: Crs | None = None
    values: Literal["depth", "elevation"] = "depth"
    id: str | None = None
    collar: str | None = None
    depth: str | None = None
    water: str | None = None
    intervals: str | None = None
    sheet: str | None = None
    top: str | None = None
    base: str | None = None
    code: str | None = None
    ignore: Codes | None = None
