"""A borehole as a section's figure shows it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Log(NamedTuple):
    name: str
    x: float
    distance: float  # out of the section's plane
    collar: float
    units: Sequence[tuple[str, float]]  # from the top down: a material, and the level down to which it was logged
    water: float | None = None  # a level


def levelled(logs: Iterable[Log]) -> tuple[Log, ...]:
    """Those that can be drawn. With no DEM, a hole may have no collar level."""
    return tuple(log for log in logs if log.collar is not None and math.isfinite(log.collar))
