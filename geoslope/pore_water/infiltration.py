"""The pressure head in the ground through a storm."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geoslope.errors import InputError, Notice
from geoslope.model.plotter import plotter
from geoslope.model.schema import Array
from geoslope.model.section import Section
from geoslope.model.water.rain import LONGEST_STORM, Rain
from geoslope.pore_water.columns import Column, IversonColumn, column_of, table_depths
from geoslope.pore_water.steady import SteadyWater
from geoslope.pore_water.storm_times import storm_hours
from geoslope.pore_water.verticals import verticals_at
from geoslope.pore_water.warnings import rain_warnings


@dataclass(frozen=True, eq=False, repr=False)
class Infiltration:
    """What `infiltration` gives. Each x is a column of its own, and no water passes between columns.

    Attributes
    ----------
    section : Section
        The slope, with its `rain`.
    hours : numpy.ndarray
        The times from the storm's start at which a search looks for the lowest factor.
    warnings : tuple of Notice
        The section's, and those of the model of infiltration.

    Examples
    --------
    >>> import geoslope
    >>> soil = {"unit_weight": 19, "friction_angle": 35, "permeability": 1e-5, "retention": "sandy loam"}
    >>> section = geoslope.Section(
    ...     ground=[[0, 0], [20, 10]],
    ...     bottom=-5,
    ...     materials={"soil": soil},
    ...     layers=[{"material": "soil"}],
    ...     water={"table": [[0, -2], [20, 8]]},
    ...     rain={"model": "richards", "steps": [[6, 20]]},
    ... )
    >>> geoslope.infiltration(section).water_balance(x=10) < 0.01
    True
    """

    section: Section
    hours: Array
    warnings: tuple[Notice, ...]

    def pressure_head(self, x: ArrayLike, depth: ArrayLike, hours: ArrayLike) -> Any:
        """The pressure head in a column, in m or ft. It is negative under suction.

        Parameters
        ----------
        x : float or array_like
            Where the column stands.
        depth : float or array_like
            Vertically below the ground.
        hours : float or array_like
            From the start of the storm.

        Returns
        -------
        float or numpy.ndarray
            The three arguments are broadcast together.

        Raises
        ------
        InputError
            If a place is outside the soil, or a time is before the storm.
        NoSolutionError
            If the flow does not converge.
        """
        places, depths, times = np.broadcast_arrays(*(np.asarray(each, float) for each in (x, depth, hours)))
        if not ((times >= 0) & (times <= 2 * LONGEST_STORM)).all():
            raise InputError("hours must be from 0, at the start of the storm, to two years.")
        found = np.empty(places.shape)
        for place in np.unique(places):
            own = places == place
            found[own] = self._in_column(self._column(place), depths[own], times[own])
        return found if found.ndim else float(found)

    def water_balance(self, x: float) -> float:
        """The water that a column loses or gains by error, as a share of all that soaked in.

        Parameters
        ----------
        x : float
            Where the column stands.

        Returns
        -------
        float
            It is zero for "iverson", which is a closed form.
        """
        return self._column(x).soaked(self._rain, self.hours).imbalance

    def plot(self, ax: Any = None, *, x: float | None = None) -> Any:
        """Draw the pressure head down one column, at several times.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, those of a new figure.
        x : float, optional
            Where the column stands. By default, halfway up the ground.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plotter()(self, ax, x=x)

    @property
    def _rain(self) -> Rain:
        assert self.section.rain is not None
        return self.section.rain

    def _column(self, x: float) -> Column:
        water, (left, right) = SteadyWater(self.section), self.section.geometry.ground[[0, -1], 0]
        if not left <= x <= right:
            raise InputError(f"x = {x:g} is off the ground, which runs from {left:g} to {right:g}.")
        vertical = verticals_at(self.section.geometry.partition, np.array([x], float))
        return column_of(
            water, vertical, float(table_depths(water, vertical)[0]), self._rain.model, self._rain.background
        )

    def _in_column(self, column: Column, depths: Array, times: Array) -> Array:
        foot = column.bases[-1]
        if not ((depths >= 0) & (depths <= foot + 1e-4 * self.section.geometry.size)).all():
            raise InputError(f"At x = {column.x:g}, a depth must be from 0 to that of the bottom, {foot:.4g}.")
        hours = np.union1d(self.hours[self.hours <= times.max()], times)
        frames = np.searchsorted(hours, times)
        if isinstance(column, IversonColumn):
            return column.soaked(self._rain, hours, depths).pressure_heads[np.arange(len(depths)), frames]
        heads = column.soaked(self._rain, hours).pressure_heads
        zones = column.zones[np.searchsorted(column.bases, depths).clip(max=len(column.zones) - 1)]
        points = np.column_stack([np.full(len(depths), column.x), column.ground - depths])
        below = column.water.pressure_heads(points, zones) + heads[-1, frames] - heads[-1, 0]
        within = [np.interp(depth, column.depths, heads[:, frame]) for depth, frame in zip(depths, frames, strict=True)]
        return np.where(depths > column.depths[-1], below, within)

    def __repr__(self) -> str:
        return f"<Infiltration: {self._rain.words()}>"


def infiltration(section: Section) -> Infiltration:
    """How a section's `[rain]` soaks in, by Iverson's solution or Richards's equation.

    Parameters
    ----------
    section : Section
        It must have `rain`. docs/reference/rain.md gives the keys, and docs/theory/rain.md the limits.

    Returns
    -------
    Infiltration

    Raises
    ------
    InputError
        If the section has no rain.

    Examples
    --------
    After an hour of rain at a tenth of its permeability, level ground has gained 0.2 sqrt(D t / pi) of head.

    >>> import geoslope
    >>> soil = {"unit_weight": 19, "friction_angle": 35, "permeability": 1e-4, "diffusivity": 1e-3}
    >>> section = geoslope.Section(
    ...     ground=[[0, 0], [20, 0]],
    ...     bottom=-5,
    ...     materials={"soil": soil},
    ...     layers=[{"material": "soil"}],
    ...     water={"table": [[0, -1], [20, -1]]},
    ...     rain={"model": "iverson", "steps": [[1, 36]]},
    ... )
    >>> round(geoslope.infiltration(section).pressure_head(x=10, depth=0, hours=1), 3)
    -0.786
    """
    if section.rain is None:
        raise InputError("The section has no [rain]. Give it a model and steps there.")
    return Infiltration(
        section, storm_hours(section.rain.steps).copy(), (*section.warnings, *rain_warnings(SteadyWater(section)))
    )
