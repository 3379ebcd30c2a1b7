"""Documents of a run or of a quick section, and whether a run still stands."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from geoslope_io.drawing.sheets.cross_section import CrossSection
from geoslope_io.drawing.sheets.headings import Side
from geoslope_io.drawing.sheets.section_sheets import lone_section
from geoslope_io.files import replacing, require_apart
from geoslope_io.findings import summarised
from geoslope_io.project.base import Project
from geoslope_io.project.quick_section import QuickSection
from geoslope_io.report.basis import flat_keys
from geoslope_io.report.documents import write_report
from geoslope_io.results.drawings import write_drawings
from geoslope_io.results.export import export as export_sections
from geoslope_io.results.origin import changes_since
from geoslope_io.results.reader import open_results
from geoslope_io.writers.sheet_dxf import write_drawing

Keys = dict[str, Any]


def standing(results: str) -> Keys:
    """The run's project, and what has changed since the run."""
    with open_results(results) as reader:
        changes = changes_since(reader)
        return {"project": changes.project and str(changes.project), "outdated": str(changes) * bool(changes.files)}


def export(results: str, sections: list[str], to: str, scenario: str | None = None) -> Keys:
    export_sections(results, sections, to, scenario=scenario)
    return {}


def calculation(results: str, sections: list[str], to: str, scenario: str | None) -> Keys:
    write_report(results, to, sections=sections, scenario=scenario)
    return {}


def sheets(results: str, sections: list[str], to: str, scenario: str | None) -> Keys:
    write_drawings(results, to, sections=sections, scenario=scenario)
    return {}


def write_quick_section(to: Path, project: Project, found: QuickSection) -> None:
    """A .dxf is a drawing, a .pdf the calculation, and any other a picture."""
    require_apart([to], project.inputs)
    section, slide = found.solution.section, found.slide
    if to.suffix.lower() == ".dxf":
        side = Side(slide.label, "ok", slide, [notice.kind for notice in slide.warnings])
        drawn = CrossSection(section.name, section, [side], has_centreline=found.is_on_road)
        with replacing(to) as scratch:
            write_drawing(scratch, project.stationery, lone_section(project.stationery, drawn))
    elif to.suffix.lower() == ".pdf":
        _write_calculation(to, project, found)
    else:
        from geoslope_io.drawing.figures import save_section

        save_section(section, [slide], to)


def _write_calculation(to: Path, project: Project, found: QuickSection) -> None:
    """The project's file is not among its inputs, as the window may hold edits that the file does not."""
    from geoslope_io.report.calculation.section import slope_of, write_section_calculation

    station, keys = found.station, project.keys
    ends = project.frame.to_map(station.plan(found.solution.section.geometry.ground[[0, -1], 0]))
    settings = [
        ("Line on the map", " to ".join(f"({x:.10g}, {y:.10g})" for x, y in ends.round(6))),
        *[("Load case", found.load_case)] * bool(found.load_case),
        *flat_keys(keys.analysis.model_dump()),
        *(("Finding", str(notice)) for notice in summarised(project.findings)),
    ]
    slope = slope_of(found.solution, found.slide, found.slide.warnings, found.slide.label)
    with replacing(to) as scratch:
        write_section_calculation(scratch, [slope], keys.document, project.inputs[1:], settings)
