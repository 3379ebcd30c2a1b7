"""The calculation of one section, in one scenario or in several."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from geoslope.corridor.slip_record import SlipRecord
from geoslope.digests import source_version
from geoslope.equilibrium.solution import Solution
from geoslope.errors import Notice
from geoslope.model.units import UNITS
from geoslope_io.files import sha256_of
from geoslope_io.readers.document_keys import DocumentKeys
from geoslope_io.report.calculation.pages import write_pages
from geoslope_io.report.calculation.slope import Slope
from geoslope_io.report.calculation.typesetting import heading, paragraph, table, titled


def slope_of(
    solution: Solution,
    slide: SlipRecord,
    warnings: Sequence[Notice],
    scenario: str = "",
    facts: Sequence[tuple[str, str]] = (),
) -> Slope:
    length, (left, right) = UNITS[solution.section.units].length, slide.span
    found = (
        f"The lowest of {solution.trials:,} trial surfaces."
        if solution.trials
        else "It was given, so another may have a lower factor."
    )
    own = [
        ("Surface", found),
        ("Slides", f"To the {solution.direction}, between x = {left:.2f} and {right:.2f} {length}."),
        (f"Depth ({length})", f"{solution.depth:.2f}"),
        (f"Area ({length}\N{SUPERSCRIPT TWO})", f"{solution.area:.1f}"),
        (f"Crack depth ({length})", f"{solution.crack_depth:.2f}"),
    ]
    title = ", ".join(filter(None, (f"Section {solution.section.name}".strip(), scenario)))
    return Slope(title, solution.section, slide, lambda: solution, warnings, [*own, *facts])


def write_section_calculation(
    path: Path, slopes: Sequence[Slope], keys: DocumentKeys, inputs: Sequence[Path], settings: Sequence[tuple[str, str]]
) -> None:
    front = [heading("Verdict"), *(paragraph(f"{slope.title}. {slope.verdict()}", 9) for slope in slopes)]
    doubts = dict.fromkeys(each for slope in slopes for each in slope.warnings if each.rank == "too_high")
    front += titled("The factor may be too high", *map(paragraph, doubts)) if doubts else []
    basis = [("Analysis", "Limit equilibrium in two dimensions."), *settings]
    front += titled("Basis", table(("Item", "Value"), basis, (1, 2.4)))
    if checksums := [(file.name, sha256_of(file)) for file in inputs]:
        front += titled("Input files", table(("File", "SHA-256"), checksums, (1, 2.4)))
    write_pages(path, slopes[0].section.name or "Slope stability", keys, f"geoslope {source_version()}", front, slopes)
