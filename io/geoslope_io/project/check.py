"""Reading everything and solving nothing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geoslope.errors import InputError, Notice
from geoslope.model.section import Section
from geoslope_io.files import PathLike, replacing
from geoslope_io.project.base import Project
from geoslope_io.project.loading import open_project
from geoslope_io.project.on_sheet import SheetProject
from geoslope_io.readers.dxf.sections import DrawnSection
from geoslope_io.readers.file_kinds import refuse_other_kinds
from geoslope_io.readers.section_file import SingleDrawing, is_drawing
from geoslope_io.writers.overlay_dxf import write_rings

_OTHERS_NAMED = 12
_CHECKED = "Give a project file in TOML, or a DXF drawing whose name ends in .dxf."


@dataclass(frozen=True)
class Checked:
    """What `check` found in an input that can be run.

    Attributes
    ----------
    stations, boreholes : int
        How many there are.
    findings : tuple of Notice
        Every assumption and repair.
    repairs : Path or None
        The drawing that rings the repairs, if there are any.
    """

    stations: int
    boreholes: int
    findings: tuple[Notice, ...]
    repairs: Path | None = None


def check(project: PathLike, *, materials: PathLike | None = None, out: PathLike | None = None) -> Checked:
    """Read a project and build every section, but solve nothing.

    Parameters
    ----------
    project : str or path
        A project file, or one DXF drawing.
    materials : str or path, optional
        For a drawing, the TOML file of its soils.
    out : str or path, optional
        The folder for `repairs.dxf`, in which the repairs to a drawing are ringed. The default is `results`, beside
        the input.

    Returns
    -------
    Checked

    Raises
    ------
    InputError
        If the input cannot be run. The message lists every fault that was found.

    Examples
    --------
    >>> import geoslope_io
    >>> geoslope_io.check(geoslope_io.example("road")).stations
    210
    """
    rings = (Path(project).parent / "results" if out is None else Path(out)) / "repairs.dxf"
    if Path(project).suffix.lower() != ".toml":
        refuse_other_kinds(Path(project), _CHECKED, drawings=is_drawing(project))
    if is_drawing(project):
        single = SingleDrawing(Path(project), materials)
        with _ringing(rings, single.path, [single.drawn]) as written:
            return Checked(1, 0, single.section().warnings, written)
    if materials is not None:
        raise InputError(f"{project}: a project holds its own materials. Leave out --materials.")
    with open_project(project) as opened:
        source, drawn = (opened.sheet, opened.drawn) if isinstance(opened, SheetProject) else (opened.path, [])
        with _ringing(rings, source, drawn) as written:
            return Checked(
                len(opened.stations), len(opened.holes), (*opened.findings, *_section_findings(opened)), written
            )


@contextmanager
def _ringing(path: Path, source: Path, drawn: Sequence[DrawnSection]) -> Iterator[Path | None]:
    """Write the rings first, so that a refusal can point to them."""
    # The places in a 3D profile are not the drawing's x and y.
    marks = [mark for section in drawn if not section.is_profile for mark in section.marks]
    if not marks:
        yield None
        return
    if path.resolve() == source.resolve():
        raise InputError(f"{path}: is the input. Choose another output folder.")
    with replacing(path) as scratch:
        write_rings(scratch, source, marks, float(np.median([section.width for section in drawn])) / 80)
    try:
        yield path
    except InputError as error:
        raise InputError(f"{error} The place is ringed in {path}.") from None


def _section_findings(project: Project) -> Iterator[Notice]:
    """Every repair and every refusal; of other kinds, the first in full and where the rest are."""
    by_kind = defaultdict(list)
    for station_model in project.station_models():
        notices = [
            notice for *_, notice in station_model.notices if notice.kind not in ("assumption", "doubtful_value")
        ]
        if not isinstance(station_model.section, Section):
            notices.append(
                Notice(
                    "refused" if isinstance(station_model.section, InputError) else "no_model",
                    str(station_model.section),
                )
            )
        for notice in notices:
            if notice.kind in ("repair", "refused"):
                yield Notice(notice.kind, f"Section {station_model.station.id}: {notice}")
            else:
                by_kind[notice.kind].append((station_model.station.id, notice))
    for kind, ((first, notice), *others) in by_kind.items():
        ids = list(dict.fromkeys(name for name, _ in others if name != first))
        more = f" The like at {len(ids)} more: {', '.join(ids[:_OTHERS_NAMED])}{', ...' * (len(ids) > _OTHERS_NAMED)}"
        yield Notice(kind, f"Section {first}: {notice}{more * bool(ids)}")
