"""Reading everything and solving nothing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path

import numpy as np

from geoslope.corridor.station_model import StationModel
from geoslope.errors import InputError, Notice
from geoslope.model.section import Section
from geoslope_io.files import PathLike, replacing, require_apart
from geoslope_io.findings import by_harm, summarised
from geoslope_io.project.base import Project
from geoslope_io.project.loading import open_project
from geoslope_io.project.on_sheet import SheetProject
from geoslope_io.readers.dxf.sections import DrawnSection
from geoslope_io.readers.file_kinds import refuse_other_kinds
from geoslope_io.readers.section_file import SingleDrawing, is_drawing
from geoslope_io.report.model_page import ModelPage
from geoslope_io.results.origin import other_project
from geoslope_io.writers.overlay_dxf import write_rings

_OTHERS_NAMED = 12
# The project's own findings already say what a section's notices of these kinds do.
_OF_THE_PROJECT = ("assumption", "doubtful_value", "doubtful_drawing", "lens")
_CHECKED = "Give a project file in TOML, or a DXF drawing whose name ends in .dxf."


@dataclass(frozen=True)
class Checked:
    """What `check` found in an input that can be run.

    Attributes
    ----------
    stations, boreholes : int
        How many there are.
    findings : tuple of Notice
        Every assumption and repair, the most harmful first. Like ones are one, but for the repairs to a drawing.
    repairs : Path or None
        The drawing that rings the repairs, if there are any.
    page : Path or None
        The page that shows the model, unless its folder could not be written.
    """

    stations: int
    boreholes: int
    findings: tuple[Notice, ...]
    repairs: Path | None = None
    page: Path | None = None


def check(project: PathLike, *, materials: PathLike | None = None, out: PathLike | None = None) -> Checked:
    """Read a project, build every section and draw the model, but solve nothing.

    Parameters
    ----------
    project : str or path
        A project file, or one DXF drawing.
    materials : str or path, optional
        For a drawing, the TOML file of its soils.
    out : str or path, optional
        The folder for `model.html`, and for `repairs.dxf`, in which the repairs to a drawing are ringed. The default is
        the project's `output`, or `results` beside the input.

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
    outputs = _Outputs(Path(project).parent / "results" if out is None else Path(out), is_chosen=out is not None)
    if Path(project).suffix.lower() != ".toml":
        refuse_other_kinds(Path(project), _CHECKED, drawings=is_drawing(project))
    if is_drawing(project):
        return _check_drawing(SingleDrawing(Path(project), materials), outputs)
    if materials is not None:
        raise InputError(f"{project}: a project holds its own materials. Leave out --materials.")
    with open_project(project) as opened:
        if out is None:
            outputs.folder = opened.keys.results_folder(opened.path)
            outputs.prefix = f"{opened.path.stem}_" if other_project(outputs.folder, opened.path) else ""
        return _check_project(opened, outputs)


@dataclass
class _Outputs:
    """A project in a folder that cannot be written can still be checked, unless the user chose that folder."""

    folder: Path
    is_chosen: bool
    prefix: str = ""  # keeps the files apart from those of another project
    rings: Path | None = None
    page: Path | None = None
    notices: list[Notice] = field(default_factory=list)

    def _written(self, name: str, write: Callable[[Path], None]) -> Path | None:
        name = self.prefix + name
        try:
            with replacing(self.folder / name) as scratch:
                write(scratch)
        except InputError as error:
            if self.is_chosen:
                raise
            self.notices.append(Notice("unused", f"{name} is not written: {error} Use --out for that."))
            return None
        return self.folder / name

    def ring(self, source: Path, drawn: Sequence[DrawnSection]) -> None:
        # The places in a 3D profile are not the drawing's x and y.
        if marks := [mark for section in drawn if not section.is_profile for mark in section.marks]:
            require_apart([self.folder / "repairs.dxf"], [source])
            radius = float(np.median([section.width for section in drawn])) / 80
            self.rings = self._written("repairs.dxf", lambda path: write_rings(path, source, marks, radius))

    def show(self, page: ModelPage, findings: Sequence[Notice], project: Project | None) -> None:
        self.page = self._written("model.html", lambda path: page.write(path, findings, project))

    def refusal(self, error: Exception) -> InputError:
        ringed = f" The place is ringed in {self.rings}." * bool(self.rings)
        return InputError(f"{error}{ringed}" + f" See what was read in {self.page}." * bool(self.page))

    def checked(self, stations: int, boreholes: int, findings: Sequence[Notice]) -> Checked:
        return Checked(stations, boreholes, tuple(by_harm([*findings, *self.notices])), self.rings, self.page)


def _check_drawing(single: SingleDrawing, outputs: _Outputs) -> Checked:
    model: Section | InputError
    try:
        model = single.section()
    except InputError as error:
        model = error
    findings = model.warnings if isinstance(model, Section) else [*single.notices, *single.drawn.notices]
    page = ModelPage(single.path.name, single.names, single.keys.get("units", "SI"))
    page.add(single.path.stem, model, (), single.drawn)
    outputs.ring(single.path, [single.drawn])
    outputs.show(page, findings, None)
    if isinstance(model, InputError):
        raise outputs.refusal(model)
    return outputs.checked(1, 0, findings)


def _check_project(project: Project, outputs: _Outputs) -> Checked:
    drawn = project.drawn if isinstance(project, SheetProject) else []
    page = ModelPage(project.keys.name or project.path.stem, project.keys.materials, project.keys.units)
    of_sections = _SectionFindings()
    for model, own in zip_longest(project.station_models(), drawn):
        notices = [*(placed.notice for placed in model.notices), *map(_wherever, model.possible_notices())]
        page.add(model.station.id, model.section, notices, own, model.station)
        of_sections.add(model, notices)
    findings = [*summarised(project.findings), *of_sections.findings()]
    if isinstance(project, SheetProject):
        outputs.ring(project.sheet, drawn)
    outputs.show(page, findings, project)
    try:
        project.require_a_section()
    except InputError as error:
        raise outputs.refusal(error) from None
    return outputs.checked(len(project.stations), len(project.holes), findings)


def _wherever(notice: Notice) -> Notice:
    """No slide is known yet, so what a row would be warned of is only possible."""
    return Notice(notice.kind, f"A row here is likely to say: {notice}")


class _SectionFindings:
    """Every repair and every refusal; of other kinds, the first in full and where the rest are."""

    def __init__(self) -> None:
        self._whole: list[Notice] = []
        self._by_kind: dict[str, list[tuple[str, Notice]]] = defaultdict(list)

    def add(self, model: StationModel, notices: Sequence[Notice]) -> None:
        name = model.station.id
        if not isinstance(model.section, Section):
            kind = "refused" if isinstance(model.section, InputError) else "no_model"
            notices = [*notices, Notice(kind, str(model.section))]
        for notice in notices:
            if notice.kind in ("repair", "refused"):
                self._whole.append(Notice(notice.kind, f"Section {name}: {notice}"))
            elif notice.kind not in _OF_THE_PROJECT:
                self._by_kind[notice.kind].append((name, notice))

    def findings(self) -> Iterator[Notice]:
        yield from self._whole
        for kind, ((first, notice), *others) in self._by_kind.items():
            ids = list(dict.fromkeys(name for name, _ in others if name != first))
            more = (
                f" The like at {len(ids)} more: {', '.join(ids[:_OTHERS_NAMED])}{', ...' * (len(ids) > _OTHERS_NAMED)}"
            )
            yield Notice(kind, f"Section {first}: {notice}{more * bool(ids)}")
