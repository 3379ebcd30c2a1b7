"""A run's results, read back from its GeoPackage."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geoslope.equilibrium.solution import Solution
from geoslope.errors import Notice
from geoslope.model.section import Section
from geoslope_io.files import PathLike
from geoslope_io.readers.plain_path import plain_path
from geoslope_io.results.headline import Headline
from geoslope_io.results.reader import damaged, open_results

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """The layers of a run's `results.gpkg`, from `run` or `read_results`.

    docs/reference/results.md lists their fields. Lengths are in the project's unit, m or ft.

    Attributes
    ----------
    folder : Path
        Where the files are.
    sections : GeoDataFrame
        One row for each section, side and scenario.
    critical_surfaces : GeoDataFrame
        The slip surface of each row that has a factor, in three dimensions.
    reaches : GeoDataFrame
        The unbroken stretches that are below their target, the worst first.
    modes : GeoDataFrame
        The other local minima of each row.
    findings : tuple of Notice
        The assumptions and repairs made in reading the project.
    batters : GeoDataFrame or None
        The batter of each stretch of cut, if the run designed them.
    moving_ground : GeoDataFrame or None
        The outline of the ground that would move in each reach. The results of release 0.2.0 have none.
    supports : GeoDataFrame or None
        Each support in three dimensions, with its force on each row's critical surface, if the project has any.
    remedies : GeoDataFrame or None
        The options for each reach, if the run designed them.
    rain_reaches : GeoDataFrame or None
        The stretches that rain could bring down, with their least thresholds, if the run had that study.

    Examples
    --------
    >>> import geoslope_io
    >>> project = geoslope_io.example("road")
    >>> _ = project.write_text(project.read_text().replace("spacing = 10", "chainages = [420]"))
    >>> results = geoslope_io.run(project)
    >>> lowest = results.sections["fos"].min()
    >>> bool(abs(results.solution("0+420").fos - lowest) < 1e-6)
    True
    """

    folder: Path
    sections: GeoDataFrame
    critical_surfaces: GeoDataFrame
    reaches: GeoDataFrame
    modes: GeoDataFrame
    findings: tuple[Notice, ...]
    batters: GeoDataFrame | None
    _length: str
    _path: Path
    _headline: str = ""
    moving_ground: GeoDataFrame | None = None
    supports: GeoDataFrame | None = None
    remedies: GeoDataFrame | None = None
    rain_reaches: GeoDataFrame | None = None

    def section(self, section_id: str, scenario: str | None = None) -> Section:
        """The model of one section, with x as the offset from the centreline.

        Parameters
        ----------
        section_id : str
            Such as "0+420".
        scenario : str, optional
            The default is the first.

        Returns
        -------
        Section
        """
        with open_results(self._path) as reader:
            return reader.stored(section_id, scenario).section()

    def solution(self, section_id: str, side: str | None = None, scenario: str | None = None) -> Solution:
        """The critical surface of one side, with its slices and its plot.

        Parameters
        ----------
        section_id : str
            Such as "0+420".
        side : str, optional
            "left" or "right". The default is the one with the lower factor.
        scenario : str, optional
            The default is the first.

        Returns
        -------
        Solution
        """
        with open_results(self._path) as reader:
            return reader.solution(section_id, side, scenario)

    def plot(self, ax: Any = None) -> Any:
        """Draw the factor against chainage.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Your own axes. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from geoslope_io.drawing.figures import plot_factors

        return plot_factors(self.sections, self._length, ax)

    def __repr__(self) -> str:
        return f"<Results in {str(self.folder)!r}. {self._headline}>"


def read_results(folder: PathLike) -> Results:
    """Open the results of an earlier run, of this release or of an older one.

    Parameters
    ----------
    folder : str or path
        The folder of the run, or its GeoPackage.

    Returns
    -------
    Results

    Examples
    --------
    >>> import geoslope_io
    >>> project = geoslope_io.example("road")
    >>> _ = project.write_text(project.read_text().replace("spacing = 10", "chainages = [420]"))
    >>> results = geoslope_io.run(project)
    >>> geoslope_io.read_results("road/results").reaches["worst_section_id"].tolist()
    ['0+420']
    """
    import geopandas

    with open_results(folder) as reader:
        path = reader.path
        names = (
            "sections",
            "critical_surfaces",
            "reaches",
            "modes",
            "batters",
            "moving_ground",
            "supports",
            "remedies",
            "rain_reaches",
        )
        try:
            with plain_path(path) as plain:
                layers = [geopandas.read_file(plain, layer=name) if reader.columns(name) else None for name in names]
        except RuntimeError:  # as all of GDAL's errors are
            raise damaged(path) from None
        sections, surfaces, reaches, modes, batters, *later = layers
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
        *later,
    )
