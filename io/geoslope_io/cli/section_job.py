"""What `geoslope section` does with its options."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import geoslope
from geoslope import InputError, NoSolutionError, Notice, Section, Solution
from geoslope.corridor.slip_record import SlipRecord
from geoslope.equilibrium.methods import Interslice
from geoslope.finite_elements.coverage import require_covered_by_bounds
from geoslope.finite_elements.limit_analysis import USUAL_GAP
from geoslope.model.units import UNITS
from geoslope.slip_search.critical import Searcher
from geoslope.studies.bounds import BoundsResult, BoundsStudy
from geoslope.studies.seismic.yield_acceleration import YieldResult
from geoslope.studies.study import StudyResult
from geoslope_io.cli.summary import solution_object, solution_summary
from geoslope_io.cli.terminal import share_display
from geoslope_io.files import beside, errors_at, replacing, require_apart, require_pdf, require_picture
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


def bounds_study(is_asked: bool, gap: float | None, davis: bool) -> BoundsStudy | None:
    if not is_asked:
        if gap is not None or davis:
            raise InputError(f"--{'davis' if davis else 'gap'} is for the bounds. Give --bounds too.")
        return None
    if gap is not None and not 0 < gap <= 1:
        raise InputError(f"--gap takes a share above 0 and at most 1, such as 0.03 for 3%, not {gap:g}.")
    return BoundsStudy(gap=gap or USUAL_GAP, davis=davis)


class GivenSurface(NamedTuple):
    """The options for a surface that is solved and not searched for, with None for those left out."""

    circle: tuple[float, ...] | None
    polyline: Path | None
    centre: tuple[float, ...] | None
    integration: str | None
    divisions: int | None

    @property
    def is_given(self) -> bool:
        return bool(self.circle or self.polyline)


class SectionOutcome(NamedTuple):
    solution: Solution
    notices: list[Notice]  # besides the solution's own
    study: StudyResult | None

    def lines(self) -> Iterator[str]:
        yield from self.study.lines(UNITS[self.solution.section.units]) if self.study else ()
        yield from solution_summary(self.solution, self.notices)

    def as_json(self) -> Mapping[str, object]:
        return {**solution_object(self.solution, self.notices), **(self.study.as_json() if self.study else {})}


@dataclass(frozen=True)
class SectionJob:
    file: Path
    materials: Path | None
    given: GivenSurface
    slices: Path | None
    dxf: Path | None
    overlay: Path | None
    plot: Path | None
    show: str | None
    ky: bool
    calculation: Path | None = None
    bounds: BoundsStudy | None = None

    def run(self, method: str, interslice: Interslice | None, searched: Mapping[str, object]) -> SectionOutcome:
        """`searched` holds the arguments of `search`, with None for those left out."""
        options = self._options(searched) | {"method": method, "interslice": interslice}
        self._check_outputs()
        notices: list[Notice] = []
        drawing = SingleDrawing(self.file, self.materials) if is_drawing(self.file) else None
        if self.overlay and drawing and drawing.drawn.is_profile:
            raise InputError(f"{self.file}: is a 3D profile, which --overlay cannot draw on. Use --dxf.")
        section = drawing.section() if drawing else read_section(self.file, self.materials)
        panels = self.show.replace(",", " ").split() if self.show else []
        if {"trials", "convergence", "all"} & set(panels) and not (self.given.is_given or self.ky):
            options["keep_trials"] = True
        solution, study = self._solve(section, options, notices)
        bounds = study.found if isinstance(study, BoundsResult) else None
        slide = SlipRecord.of(solution).with_bounds(bounds)
        notices += slide.inferred_notices(section)
        if self.plot is not None:
            from geoslope_io.drawing.figures import save_solution

            save_solution(solution, self.plot, panels, bounds)
        if self.slices is not None:
            count = self.given.divisions if self.given.integration == "slices" else None
            write_slices(solution.slices(count or 50), self.slices)
        if self.dxf or self.overlay:
            self._draw(solution.section, slide, drawing, notices)
        if self.calculation is not None:
            from geoslope_io.project.document import read_document
            from geoslope_io.report.documents import write_solution

            settings = [
                (name, str(value)) for name, value in options.items() if value is not None and name != "keep_trials"
            ]
            title = "Limit analysis" if bounds else "Yield acceleration"
            settings += [(title, line) for line in study.lines(UNITS[section.units])] if study else []
            warned = replace(solution, warnings=(*solution.warnings, *notices))
            write_solution(self.calculation, warned, read_document(self._keys_file), self._inputs, settings, bounds)
        return SectionOutcome(solution, notices, study)

    def _options(self, searched: Mapping[str, object]) -> dict[str, Any]:
        given: Mapping[str, object] = {
            name: getattr(self.given, name) for name in ("centre", "integration", "divisions")
        }
        if self.given.circle and self.given.polyline:
            raise InputError("Give --circle or --polyline, not both.")
        used, unused, needs = searched, given, "needs --circle or --polyline"
        if self.given.is_given:
            used, unused = given, {**searched, "ky": self.ky or None, "bounds": self.bounds}
            needs = "is for a search; leave out --circle and --polyline"
        for name, value in {"ky": self.ky, "left": searched["left"], "right": searched["right"]}.items():
            if self.bounds and value:
                raise InputError(f"--bounds are of the whole section's factor of safety; leave out --{name}.")
        for name, value in unused.items():
            if value is not None:
                raise InputError(f"--{name.replace('_', '-')} {needs}.")
        return {name: value for name, value in used.items() if value is not None}

    @property
    def _inputs(self) -> list[Path]:
        return list(filter(None, (self.file, self.materials, self.given.polyline)))

    def _check_outputs(self) -> None:
        require_apart((self.slices, self.dxf, self.overlay, self.plot, self.calculation), self._inputs)
        require_pdf(self.calculation)
        require_picture(self.plot)
        if self.show and not self.plot:
            raise InputError("--show adds to a figure. Give --plot FILE too.")
        if self.overlay and not is_drawing(self.file):
            raise InputError("--overlay copies a DXF input. For a section file, use --dxf.")

    def _solve(
        self, section: Section, options: dict[str, Any], notices: list[Notice]
    ) -> tuple[Solution, StudyResult | None]:
        metres = UNITS[section.units].metres
        line = read_polyline(self.given.polyline, notices, metres) if self.given.polyline else None
        surface = geoslope.Circle(*self.given.circle) if self.given.circle else line
        with errors_at(self.file):
            try:
                if surface:
                    return geoslope.solve(section, surface, **options), None
                if self.ky:
                    found = geoslope.yield_acceleration(section, **options)
                    return replace(found.solution, warnings=found.warnings), YieldResult(section, found)
                if self.bounds is None:
                    return geoslope.search(section, **options), None
                require_covered_by_bounds(section)
                searched = {name: value for name, value in options.items() if name not in ("method", "keep_trials")}
                searcher = replace(Searcher.of(options["method"], searched), keep_trials="keep_trials" in options)
                with share_display("Bounds") as progress:
                    result = self.bounds.run(searcher.find(section), searcher, progress=progress)
                notices += result.notices()
                return result.solution, result
            except NoSolutionError as error:
                raise NoSolutionError(
                    error.outcome, f"{self.file}: {error.outcome.replace('_', ' ')}: {error}"
                ) from None

    @property
    def _keys_file(self) -> Path:
        return self.materials or self.file

    def _draw(self, section: Section, slide: SlipRecord, drawing: SingleDrawing | None, notices: list[Notice]) -> None:
        from geoslope_io.drawing.sheets.cross_section import CrossSection
        from geoslope_io.drawing.sheets.headings import Side
        from geoslope_io.drawing.sheets.section_sheets import lone_section
        from geoslope_io.project.document import read_document, stationery_of
        from geoslope_io.writers.overlay_dxf import write_overlay
        from geoslope_io.writers.sheet_dxf import write_drawing

        if self.dxf is not None:
            keys, kinds = read_document(self._keys_file), [notice.kind for notice in (*slide.warnings, *notices)]
            require_apart([self.dxf], [beside(self._keys_file.parent, keys.template) if keys.template else None])
            with errors_at(self._keys_file):
                stationery = stationery_of(
                    keys, self._keys_file, section.name, section.units, section.materials, notices
                )
            drawn = CrossSection(section.name, section, [Side("", "ok", slide, kinds)], has_centreline=False)
            with replacing(self.dxf) as scratch:
                write_drawing(scratch, stationery, lone_section(stationery, drawn))
        if self.overlay is not None and drawing is not None and drawing.drawn.placement is not None:
            with replacing(self.overlay) as scratch:
                write_overlay(scratch, self.file, [(drawing.drawn.placement, section.geometry.ground, [slide])])
