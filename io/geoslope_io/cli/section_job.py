"""What `geoslope section` does with its options."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import geoslope
from geoslope import InputError, NoSolutionError, Notice, Section, Solution
from geoslope.corridor.slip_record import SlipRecord
from geoslope.equilibrium.methods import Interslice
from geoslope.studies.seismic.yield_acceleration import Yield
from geoslope_io.files import blaming, replacing, require_apart, require_picture
from geoslope_io.readers.polyline import read_polyline
from geoslope_io.readers.section_file import SingleDrawing, is_drawing, read_section
from geoslope_io.readers.table import number
from geoslope_io.writers.tables import write_slices


def numbers(option: str, text: str | None, count: int | None = None) -> tuple[float, ...] | None:
    if text is None:
        return None
    cells = text.strip("()[] ").split(",")
    values = tuple(value for value in map(number, cells) if value is not None)
    if len(values) != len(cells) or (len(values) != count if count else len(values) % 2):
        raise InputError(f"--{option} takes {count or 'pairs of'} numbers with commas between them, not '{text}'.")
    return values


def pairs(option: str, text: str | None) -> list[tuple[float, float]] | None:
    values = numbers(option, text)
    return None if values is None else list(zip(values[::2], values[1::2], strict=True))


@dataclass(frozen=True)
class SectionJob:
    file: Path
    materials: Path | None
    circle: tuple[float, ...] | None
    polyline: Path | None
    slices: Path | None
    dxf: Path | None
    overlay: Path | None
    plot: Path | None
    show: str | None
    ky: bool

    def run(
        self, method: str, interslice: Interslice | None, given: dict[str, Any], searched: dict[str, Any]
    ) -> tuple[Solution, list[Notice], Yield | None]:
        """`given` and `searched` hold the options of each kind of analysis, with None for those left out."""
        options = self._options(given, searched) | {"method": method, "interslice": interslice}
        self._check_outputs()
        notices: list[Notice] = []
        drawing = SingleDrawing(self.file, self.materials) if is_drawing(self.file) else None
        section = drawing.section() if drawing else read_section(self.file, self.materials)
        panels = self.show.replace(",", " ").split() if self.show else []
        if {"trials", "convergence", "all"} & set(panels) and not (self.circle or self.polyline or self.ky):
            options["keep_trials"] = True
        found = self._solve(section, options, notices)
        yielding = found if isinstance(found, Yield) else None
        solution = replace(found.solution, warnings=found.warnings) if isinstance(found, Yield) else found
        if self.plot is not None:
            from geoslope_io.drawing.figures import save_solution

            save_solution(solution, self.plot, panels)
        if self.slices is not None:
            count = given["divisions"] if given["integration"] == "slices" else None
            write_slices(solution.slices(count or 50), self.slices)
        if self.dxf or self.overlay:
            self._draw(solution, drawing)
        return solution, notices, yielding

    def _options(self, given: dict[str, Any], searched: dict[str, Any]) -> dict[str, Any]:
        if self.circle and self.polyline:
            raise InputError("Give --circle or --polyline, not both.")
        if self.circle or self.polyline:
            searched = searched | {"ky": self.ky or None}
            used, unused, needs = given, searched, "is for a search; leave out --circle and --polyline"
        else:
            used, unused, needs = searched, given, "needs --circle or --polyline"
        for name, value in unused.items():
            if value is not None:
                raise InputError(f"--{name.replace('_', '-')} {needs}.")
        return {name: value for name, value in used.items() if value is not None}

    def _check_outputs(self) -> None:
        require_apart((self.slices, self.dxf, self.overlay, self.plot), (self.file, self.materials, self.polyline))
        require_picture(self.plot)
        if self.show and not self.plot:
            raise InputError("--show adds to a figure. Give --plot FILE too.")
        if self.overlay and not is_drawing(self.file):
            raise InputError("--overlay copies a DXF input. For a section file, use --dxf.")

    def _solve(self, section: Section, options: dict[str, Any], notices: list[Notice]) -> Solution | Yield:
        line = read_polyline(self.polyline, notices) if self.polyline else None
        surface = geoslope.Circle(*self.circle) if self.circle else line
        with blaming(self.file):
            try:
                if surface:
                    return geoslope.solve(section, surface, **options)
                return (geoslope.yield_acceleration if self.ky else geoslope.search)(section, **options)
            except NoSolutionError as error:
                raise NoSolutionError(
                    error.outcome, f"{self.file}: {error.outcome.replace('_', ' ')}: {error}"
                ) from None

    def _draw(self, solution: Solution, drawing: SingleDrawing | None) -> None:
        from geoslope_io.writers.overlay_dxf import write_overlay
        from geoslope_io.writers.sheet_dxf import write_drawing

        slides = [SlipRecord.of(solution)]
        if self.dxf is not None:
            with replacing(self.dxf) as scratch:
                write_drawing(scratch, solution.section, slides)
        if self.overlay is not None and drawing is not None and drawing.drawn.placement is not None:
            with replacing(self.overlay) as scratch:
                write_overlay(scratch, self.file, [(drawing.drawn.placement, solution.section.geometry.ground, slides)])
