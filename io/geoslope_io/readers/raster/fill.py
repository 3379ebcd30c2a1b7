"""Values that stand for no data in a raster that does not declare them, such as a margin of zeros."""

from __future__ import annotations

from collections import Counter, defaultdict

import numpy as np

from geoslope.errors import Notice
from geoslope.model.schema import Array

# In metres. No ground lies beyond these.
LOWEST, HIGHEST = -900.0, 9000.0
_USUAL_MARKERS = (
    0,
    -1,
    -88,
    -99,
    -888,
    -999,
    -999.9,
    -999.25,
    -8888,
    -9999,
    255,
    999,
    9999,
    -32767,
    -32768,
    32767,
    65535,
)
# A step from one cell to the next, in metres and in cells: one that no ground has, and one that few slopes have.
_IMPOSSIBLE_STEP, _DOUBTFUL_STEP = (30.0, 5.0), (2.0, 2.0)


class FillSurvey:
    """A marker is told from ground at the same level by the step all round its edge."""

    def __init__(self) -> None:
        self._steps: dict[float, list[Array]] = defaultdict(list)
        self._beyond_range: Counter[float] = Counter()

    def add(self, raw: Array, metres: Array) -> None:
        """A window's cells as they are stored, and as levels. Both are NaN where no data is declared."""
        is_ground = (metres > LOWEST) & (metres < HIGHEST)
        self._beyond_range.update(np.unique(raw[~is_ground & ~np.isnan(raw)])[:3].tolist())
        if not is_ground.any():
            return
        low, high = raw[is_ground].min(), raw[is_ground].max()
        for marker in (each for each in _USUAL_MARKERS if low - 1e-3 <= each <= high + 1e-3):
            is_marker = holds(raw, marker)
            for marks, ground, levels in ((is_marker, is_ground, metres), (is_marker.T, is_ground.T, metres.T)):
                on_edge = (marks[1:] != marks[:-1]) & ground[1:] & ground[:-1]
                self._steps[marker].append(np.abs(levels[1:][on_edge] - levels[:-1][on_edge]))

    def findings(self, name: str, cell: float) -> tuple[list[float], list[Notice]]:
        """The markers that can only be no data, and what the user should know. `cell` is in metres."""
        markers, notices = [], []
        if self._beyond_range:
            value = self._beyond_range.most_common(1)[0][0]
            text = f"{name}: cells of {value:g}, which is no level, are taken as no data."
            notices.append(Notice("undeclared_no_data", text))
        for marker, parts in self._steps.items():
            steps = np.concatenate(parts)
            if not steps.size:
                continue
            cells = f"{name}: cells of {marker:g}{' (zeros)' * (marker == 0)}"
            if (step := np.median(steps)) >= max(_IMPOSSIBLE_STEP[0], _IMPOSSIBLE_STEP[1] * cell):
                markers.append(marker)
                text = (
                    f"{cells} lie {step:.0f} m off the ground beside them, and are taken as no data. "
                    f"Under [terrain], set nodata = {marker:g} to confirm that, or nodata = [] if they are ground."
                )
            elif (step := np.quantile(steps, 0.75)) > max(_DOUBTFUL_STEP[0], _DOUBTFUL_STEP[1] * cell):
                text = (
                    f"{cells} lie {step:.1f} m off the ground beside them, but they are taken as ground. "
                    f"Under [terrain], set nodata = {marker:g} if they are no data, or nodata = [] to confirm them."
                )
            else:
                continue
            notices.append(Notice("undeclared_no_data", text))
        return markers, notices


def holds(raw: Array, marker: float) -> np.ndarray:
    """To single precision, in which most rasters are stored."""
    return np.abs(raw - marker) <= 1e-7 * abs(marker)
