"""The report, the workbook and the calculation, made again from a GeoPackage."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from geoslope.corridor.slip_record import SlipRecord
from geoslope.equilibrium.solution import Solution
from geoslope.errors import InputError
from geoslope.finite_elements.limit_analysis import ProvedBounds
from geoslope_io.files import PathLike, replacing
from geoslope_io.project.document import read_document
from geoslope_io.readers.document_keys import DocumentKeys
from geoslope_io.report.page import write_page
from geoslope_io.report.workbook import write_workbook
from geoslope_io.results.origin import warn_if_outdated
from geoslope_io.results.reader import open_results
from geoslope_io.results.stationery import stored_document

_USUAL = ("report.html", "results.xlsx", "calculation.pdf")


def write_report(
    results: PathLike | Solution,
    to: PathLike | None = None,
    *,
    sections: Sequence[str] = (),
    scenario: str | None = None,
    document: PathLike | None = None,
) -> list[Path]:
    """Write the report, the workbook and the calculation from a run's GeoPackage alone.

    Parameters
    ----------
    results : str, path or Solution
        The folder of a run, or its GeoPackage. For a solution, only the calculation is written.
    to : str or path, optional
        Only this .html, .xlsx or .pdf file. By default all three are written beside the results.
    sections : sequence of str
        The ids of the sections in the calculation. The default is the worst of each reach.
    scenario : str, optional
        The one scenario in the calculation. The default is every one.
    document : str or path, optional
        A TOML file whose `[document]` table stands in for that of the run.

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
    if isinstance(results, Solution):
        if to is None or suffix != ".pdf" or ids or scenario:
            raise InputError("A solution has only a calculation. Name a .pdf file, and no section or scenario.")
        keys = DocumentKeys() if document is None else read_document(Path(document), is_required=True)
        write_solution(Path(to), results, keys)
        return [Path(to)]
    if Path(results).suffix.lower() == ".toml":
        raise InputError(
            f"{results}: is an input. Give the folder of a run's results; "
            "or, for one section, use `geoslope section` or `geoslope study` with --calculation."
        )
    with open_results(results) as reader:
        warn_if_outdated(reader)
        keys = stored_document(reader, document)
        paths = [reader.path.parent / name for name in _USUAL] if to is None else [Path(to)]
        for path in reversed(paths):  # The PDF first, as its choices may be refused.
            with replacing(path) as scratch:
                if path.suffix.lower() == ".pdf":
                    from geoslope_io.report.calculation.road import write_calculation

                    write_calculation(scratch, reader, ids, scenario, keys)
                elif path.suffix.lower() == ".html":
                    write_page(scratch, reader, keys)
                else:
                    write_workbook(scratch, reader)
    return paths


def write_solution(
    path: Path,
    solution: Solution,
    keys: DocumentKeys,
    inputs: Sequence[Path] = (),
    settings: Sequence[tuple[str, str]] = (),
    bounds: ProvedBounds | None = None,
) -> None:
    from geoslope_io.report.calculation.section import slope_of, write_section_calculation

    slide = SlipRecord.of(solution).with_bounds(bounds)
    slope = slope_of(solution, slide, [*slide.warnings, *slide.inferred_notices(solution.section)])
    with replacing(path) as scratch:
        write_section_calculation(scratch, [slope], keys, inputs, settings)
