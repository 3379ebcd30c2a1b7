"""All of geoslope that touches a file or a terminal."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from geoslope_io.project.example import example
    from geoslope_io.project.init import init
    from geoslope_io.readers.motion import read_record
    from geoslope_io.readers.section_file import read_section
    from geoslope_io.report.documents import write_report
    from geoslope_io.results.drawings import write_drawings
    from geoslope_io.results.export import export
    from geoslope_io.results.plotting import plot
    from geoslope_io.results.run_results import Results, read_results
    from geoslope_io.runner.check import check
    from geoslope_io.runner.pipeline import run
    from geoslope_io.writers.section_file import write_section
    from geoslope_io.writers.tables import write_slices

__all__ = [
    "Results",
    "check",
    "example",
    "export",
    "init",
    "plot",
    "read_record",
    "read_results",
    "read_section",
    "run",
    "write_drawings",
    "write_report",
    "write_section",
    "write_slices",
]

# Imported on first use, so that `geoslope --help` does not wait for GDAL and numba.
_HOMES = {
    "Results": "results.run_results",
    "check": "runner.check",
    "example": "project.example",
    "export": "results.export",
    "init": "project.init",
    "plot": "results.plotting",
    "read_record": "readers.motion",
    "read_results": "results.run_results",
    "read_section": "readers.section_file",
    "run": "runner.pipeline",
    "write_drawings": "results.drawings",
    "write_report": "report.documents",
    "write_section": "writers.section_file",
    "write_slices": "writers.tables",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'geoslope_io' has no attribute {name!r}")
    return getattr(importlib.import_module(f"geoslope_io.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
