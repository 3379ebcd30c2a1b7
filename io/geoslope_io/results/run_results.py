"""A run's results, read back from its GeoPackage."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geoslope.equilibrium.solution import Solution
from geoslope.errors import Notice
from geoslope.model.section import Section
from geoslope_io.files import PathLike
from geoslope_io.results.headline import Headline
from geoslope_io.results.reader import damaged, open_results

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
        with open_results(self._path) as reader:
            return reader.stored(section_id, scenario).section()

    def solution(self, section_id: str, side: str | None = None, scenario: str | None = None) -> Solution:
        """The critical surface of one side, by default the lower, with its slices and its plot."""
        with open_results(self._path) as reader:
            return reader.solution(section_id, side, scenario)

    def plot(self, ax: Any = None) -> Any:
        """Draw the factor against chainage, and return the matplotlib axes."""
        from geoslope_io.drawing.figures import plot_factors

        return plot_factors(self.sections, self._length, ax)

    def __repr__(self) -> str:
        return f"<Results in {str(self.folder)!r}. {self._headline}>"


def read_results(folder: PathLike) -> Results:
    """Open the results of a run, given their folder or their GeoPackage."""
    import geopandas

    with open_results(folder) as reader:
        path = reader.path
        names = ("sections", "critical_surfaces", "reaches", "modes", "batters")
        try:
            layers = [geopandas.read_file(path, layer=name) if reader.columns(name) else None for name in names]
        except RuntimeError:  # as all of GDAL's errors are
            raise damaged(path) from None
        sections, surfaces, reaches, modes, batters = layers
        assert sections is not None
        if "verdict" not in sections:  # from before that field existed
            sections["verdict"] = [row.verdict for row in reader.rows()]
        headline = str(Headline(reader.rows()))
    return Results(
        path.parent,
        sections,
        surfaces,
        reaches,
        modes,
        reader.run.findings,
        batters,
        reader.units.length,
        path,
        headline,
    )
