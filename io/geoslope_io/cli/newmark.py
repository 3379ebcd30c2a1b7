"""What `geoslope newmark` does."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geoslope.errors import InputError, Notice
from geoslope.studies.runner import NewmarkKeys
from geoslope.studies.seismic.regressions import Estimate
from geoslope.studies.seismic.sliding_block import Motion
from geoslope_io.cli.summary import aligned, finding_lines
from geoslope_io.files import require_picture
from geoslope_io.readers.motion import read_motion


@dataclass(frozen=True)
class Sliding:
    """Displacements are in metres."""

    motion: Motion | None
    displacements: tuple[float, float] | None
    estimates: dict[str, Estimate]
    notices: tuple[Notice, ...] = ()

    def lines(self) -> Iterator[str]:
        if self.motion and self.displacements:
            yield (
                f"The record has a peak of {self.motion.pga:.3f} g and an Arias intensity of "
                f"{self.motion.arias:.3g} m/s"
            )
            normal, inverse = self.displacements
            yield f"Displacement {max(normal, inverse):.4f} m: {normal:.4f} as given, {inverse:.4f} inverted"
        yield "By regression, in metres, with one standard deviation each way"
        table: list[tuple[str, ...]] = [("regression", "median", "from", "to", "outside its range")]
        for each in self.estimates.values():
            outside = "; ".join(notice.split(": ")[1].split(" is ")[0] for notice in each.warnings)
            table.append((each.name, *(f"{value:.4f}" for value in (each.displacement, each.low, each.high)), outside))
        yield from aligned(table)
        yield from finding_lines(self.notices)

    def as_object(self) -> dict[str, Any]:
        normal, inverse = self.displacements or (None, None)
        return {
            "displacement": max(self.displacements) if self.displacements else None,
            "normal": normal,
            "inverse": inverse,
            "pga": self.motion and self.motion.pga,
            "arias": self.motion and self.motion.arias,
            "regressions": {
                name: each._asdict() | {"low": each.low, "high": each.high} for name, each in self.estimates.items()
            },
            "warnings": self.notices,
        }


def slide_block(record: Path | None, ky: float, options: dict[str, Any], plot: Path | None) -> Sliding:
    keys, notices = NewmarkKeys(record=str(record) if record else None, **options), list[Notice]()
    require_picture(plot)
    if plot and not record:
        raise InputError("--plot draws a record. Give one, or leave it out.")
    motion = read_motion(record, keys, notices) if record else None
    displacements = motion.both_ways(ky) if motion else None
    if motion and plot:
        from geoslope_io.drawing.figures import save_sliding

        save_sliding(motion, ky, plot)
    return Sliding(motion, displacements, keys.estimates(ky, motion), tuple(notices))
