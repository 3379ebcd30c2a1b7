"""A run's results, read back from its GeoPackage."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geoslope.equilibrium.solution import Solution
from geoslope.errors import Notice
from geoslope.model.section import Section
from geoslope_io.archive import damaged, open_archive
from geoslope_io.files import PathLike
from geoslope_io.headline import Headline

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """The layers of `results.gpkg`. docs/results.md lists their fields."""

    folder: Path
    sections: GeoDataFrame
    critical_surfaces: GeoDataFrame
    reaches: GeoDataFrame
    modes: GeoDataFrame
    findings: tuple[Notice, ...]
    """Assumptions and repairs made in reading the project."""
    batters: GeoDataFrame | None
    """Only if the run designed them."""
    _length: str
    _path: Path
    _headline: str = ""

    def section(self, section_id: str, scenario: str | None = None) -> Section:
        """The model of one section, with x as the offset from the centreline."""
        with open_archive(self._path) as archive:
            return archive.stored(section_id, scenario).section()

    def solution(self, section_id: str, side: str | None = None, scenario: str | None = None) -> Solution:
        """The critical surface of one side, by default the lower, with its slices and its plot."""
        with open_archive(self._path) as archive:
            return archive.solution(section_id, side, scenario)

    def plot(self, ax: Any = None) -> Any:
        """Draw the factor against chainage, and return the matplotlib axes."""
        from geoslope_io.figures import plot

        return plot(self, ax)

    def __repr__(self) -> str:
        return f"<Results in {str(self.folder)!r}. {self._headline}>"


def read_results(folder: PathLike) -> Results:
    """Open the results of a run, given their folder or their GeoPackage."""
    import geopandas

    with open_archive(folder) as archive:
        path = archive.path
        names = ("sections", "critical_surfaces", "reaches", "modes", "batters")
        try:
            layers = [geopandas.read_file(path, layer=name) if archive.columns(name) else None for name in names]
        except RuntimeError:  # as all of GDAL's errors are
            raise damaged(path) from None
        sections, surfaces, reaches, modes, batters = layers
        assert sections is not None
        if "verdict" not in sections:  # from before that field existed
            sections["verdict"] = [row["verdict"] for row in archive.rows("sections")]
        headline = str(Headline(archive.rows("sections")))
    return Results(
        path.parent, sections, surfaces, reaches, modes, archive.findings, batters, archive.units.length, path, headline
    )
