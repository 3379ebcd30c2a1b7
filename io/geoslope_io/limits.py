"""How much input is taken. Each limit is far above real use; docs/reference/large-roads.md lists them."""

from __future__ import annotations

from pathlib import Path

from geoslope.errors import InputError
from geoslope_io.files import existing

MOST_STATIONS = 200_000
MOST_SCENARIOS = 100
MOST_BOREHOLES = 50_000
FARTHEST = 1e9  # coordinates and chainages
MOST_VERTICES = 20_000_000  # in one layer, or from the blocks of one drawing
MOST_ENTITIES = 2_000_000  # from the blocks of one drawing
DEEPEST_NESTING = 32

# In megabytes. Rasters are read by window, and have no limit.
LARGEST_TOML, LARGEST_TEXT, LARGEST_DRAWING, LARGEST_LAYER = 20, 200, 1000, 4000
LARGEST_TEMPLATE = 20


def within_size(path: Path, megabytes: int) -> Path:
    size = existing(path).stat().st_size // 10**6
    require_at_most(size, megabytes, f"{path}: holds", "MB", "Check that it is the right file, or save only this road.")
    return path


def require_at_most(count: int, limit: int, subject: str, things: str, mend: str) -> None:
    if count > limit:
        raise InputError(f"{subject} {count:,} {things}, and the limit is {limit:,}. {mend}")
