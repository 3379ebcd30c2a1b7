"""A project with its files opened and checked, ready to give the model of each section."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from geoslope.errors import Notice
from geoslope.model.schema import problem_at
from geoslope_io.files import Faults, PathLike, errors_at
from geoslope_io.project.base import Project
from geoslope_io.project.keys import ProjectKeys
from geoslope_io.project.on_sheet import SheetProject
from geoslope_io.project.on_terrain import TerrainProject
from geoslope_io.project.project_file import read_project_keys


@contextmanager
def open_project(path: PathLike, keys: ProjectKeys | None = None) -> Iterator[Project]:
    """`keys` stand in for those in the file."""
    findings: list[Notice] = []
    faults = Faults()
    keys = keys or read_project_keys(Path(path), findings, faults)
    with ExitStack() as closing:
        kind = TerrainProject if keys.sections.dxf is None else SheetProject
        project = kind(Path(path), keys, findings, faults, closing)
        _require_named_sections(project)
        yield project


def _require_named_sections(project: Project) -> None:
    ids, study = [station.id for station in project.stations], project.keys.studies.bounds
    for name in (study and study.sections) or ():
        if ids and name not in ids:
            with errors_at(project.path):
                text = f"the project has no section '{name}'; they run from {ids[0]} to {ids[-1]}"
                raise problem_at(("studies", "bounds", "sections"), text)
