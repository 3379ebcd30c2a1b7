"""The report, the workbook and the calculation, made again from a GeoPackage."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from geoslope.errors import InputError
from geoslope_io.files import PathLike, replacing
from geoslope_io.report.page import write_page
from geoslope_io.report.workbook import write_workbook
from geoslope_io.results.reader import open_results

_USUAL = ("report.html", "results.xlsx", "calculation.pdf")


def write_report(
    results: PathLike, to: PathLike | None = None, *, sections: Sequence[str] = (), scenario: str | None = None
) -> list[Path]:
    """Write the file `to`, a .html, .xlsx or .pdf; or all three beside the results. Returns their paths.

    The PDF holds the calculation of `sections`, by default the worst of each reach, in one or every `scenario`.
    """
    suffix, ids = to and Path(to).suffix.lower(), [sections] if isinstance(sections, str) else list(sections)
    if to is not None and suffix not in (".html", ".xlsx", ".pdf"):
        raise InputError(f"{to}: cannot tell what to write. End the name with .html, .xlsx or .pdf.")
    if (ids or scenario) and suffix in (".html", ".xlsx"):
        raise InputError(f"{to}: holds every section. Choose sections and a scenario only for a .pdf.")
    with open_results(results) as reader:
        paths = [reader.path.parent / name for name in _USUAL] if to is None else [Path(to)]
        for path in reversed(paths):  # The PDF first, as its choices may be refused.
            with replacing(path) as scratch:
                if path.suffix.lower() == ".pdf":
                    from geoslope_io.report.calculation import write_calculation

                    write_calculation(scratch, reader, ids, scenario)
                else:
                    (write_page if path.suffix.lower() == ".html" else write_workbook)(scratch, reader)
    return paths
