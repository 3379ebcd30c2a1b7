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
    """Write the report, the workbook and the calculation from a run's GeoPackage alone.

    Parameters
    ----------
    results : str or path
        The folder of a run, or its GeoPackage.
    to : str or path, optional
        Only this .html, .xlsx or .pdf file. By default all three are written beside the results.
    sections : sequence of str
        The ids of the sections in the calculation. The default is the worst of each reach.
    scenario : str, optional
        The one scenario in the calculation. The default is every one.

    Returns
    -------
    list of Path
        The files written.

    Examples
    --------
    >>> import geoslope_io
    >>> project = geoslope_io.example("road")
    >>> _ = project.write_text(project.read_text().replace("spacing = 10", "chainages = [420]"))
    >>> results = geoslope_io.run(project)
    >>> [path.name for path in geoslope_io.write_report(results.folder)]
    ['report.html', 'results.xlsx', 'calculation.pdf']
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
