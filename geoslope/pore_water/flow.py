"""A section's steady seepage, as users see it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geoslope.errors import InputError, Notice
from geoslope.finite_elements.groundwater.contours import free_surface
from geoslope.finite_elements.groundwater.problem import SeepageProblem
from geoslope.finite_elements.groundwater.solution import SolvedSeepage, solved_seepage
from geoslope.model.plotter import plotter
from geoslope.model.schema import Array
from geoslope.model.section import Section
from geoslope.pore_water.steady import SteadyWater
from geoslope.pore_water.warnings import table_warnings


@dataclass(frozen=True, eq=False, repr=False)
class Flow:
    """What `seepage` found. Flows are for a unit length of road, in m3/s for each m, or ft3/s for each ft.

    Attributes
    ----------
    section : Section
        The slope.
    discharge : float
        All that leaves it, through the ground, the ends and the drains.
    inflow : float
        All that enters. Recharge that runs off is not counted.
    drained : float
        The part of the discharge that the drains take.
    water_balance : float
        The difference between inflow and discharge, as a share of the greater. Above 0.01 there is no result.
    free_surface : tuple of numpy.ndarray
        The lines of zero pressure within the soil, each as points (x, z). Perched water has its own.
    warnings : tuple of Notice
        The section's, and those of its seepage.

    Examples
    --------
    >>> import geoslope
    >>> section = geoslope.Section(
    ...     ground=[[0, 10], [10, 10]],
    ...     bottom=0,
    ...     materials={"sand": {"unit_weight": 20, "friction_angle": 30, "permeability": 1e-5}},
    ...     layers=[{"material": "sand"}],
    ...     seepage={"left": 6, "right": 6},
    ... )
    >>> round(geoslope.seepage(section).pressure_head(5, 2), 3)
    4.0
    """

    section: Section
    discharge: float
    inflow: float
    drained: float
    water_balance: float
    free_surface: tuple[Array, ...]
    warnings: tuple[Notice, ...]

    def pressure_head(self, x: ArrayLike, z: ArrayLike) -> Any:
        """The pore pressure as a height of water, in m or ft.

        Parameters
        ----------
        x, z : float or array_like
            Places in the soil. They are broadcast together.

        Returns
        -------
        float or numpy.ndarray
            Above the free surface it is negative in soil with a retention curve, and zero in any other. It is NaN
            outside the soil.
        """
        points = np.stack(np.broadcast_arrays(np.asarray(x, float), np.asarray(z, float)), axis=-1)
        if not np.isfinite(points).all():
            raise InputError("x and z must be finite numbers.")
        heads, has_suction, is_soil = solution_of(self.section).sampled(points.reshape(-1, 2))
        found = np.where(is_soil, np.where(has_suction, heads, np.maximum(heads, 0.0)), np.nan).reshape(
            points.shape[:-1]
        )
        return found if found.ndim else float(found)

    def plot(self, ax: Any = None) -> Any:
        """Draw the heads, the free surface and the flow. See `geoslope_io.plot`.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, those of a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plotter()(self, ax)

    def __repr__(self) -> str:
        return f"<Flow: discharge {self.discharge:.4g}, water balance {self.water_balance:.1e}>"


def solution_of(section: Section) -> SolvedSeepage:
    return solved_seepage(SeepageProblem.of(section))


def seepage(section: Section) -> Flow:
    """The steady seepage through a section, by finite elements. `solve` and `search` use it with no further step.

    Parameters
    ----------
    section : Section
        It must have `seepage`, and each material a `permeability`. docs/reference/water.md gives the keys.

    Returns
    -------
    Flow

    Raises
    ------
    InputError
        If the section has no seepage.
    NoSolutionError
        With the outcome "seepage_not_converged".

    Examples
    --------
    Through a rectangular dam, the discharge is k (h1^2 - h2^2) / 2L.

    >>> import geoslope
    >>> section = geoslope.Section(
    ...     ground=[[0, 10], [10, 10]],
    ...     bottom=0,
    ...     materials={"sand": {"unit_weight": 20, "friction_angle": 30, "permeability": 1e-5}},
    ...     layers=[{"material": "sand"}],
    ...     seepage={"left": 10, "right": 2},
    ... )
    >>> f"{geoslope.seepage(section).discharge:.1e}"
    '4.8e-05'
    """
    solved = solution_of(section)
    warnings = (*section.warnings, *table_warnings(SteadyWater(section), section.geometry.ground[:, 0]))
    return Flow(
        section, solved.outflow, solved.inflow, solved.drained, solved.imbalance, free_surface(solved), warnings
    )
