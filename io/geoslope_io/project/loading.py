"""A project with its files opened and checked, ready to give the model of each section."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from geoslope.errors import Notice
from geoslope_io.files import Faults, PathLike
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
        yield (TerrainProject if keys.sections.dxf is None else SheetProject)(
            Path(path), keys, findings, faults, closing
        )
