"""`plot`, for everything that can be drawn."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from geoslope.equilibrium.solution import Solution
from geoslope.errors import InputError
from geoslope.model.section import Section
from geoslope_io.drawing.figures import plot_section, plot_solution
from geoslope_io.results.run_results import Results


def plot(subject: Section | Solution | Results, ax: Any = None, *, panels: Sequence[str] = ()) -> Any:
    """Draw a section, a solution, or a run's factors against chainage.

    Parameters
    ----------
    subject : Section, Solution or Results
        What to draw.
    ax : matplotlib.axes.Axes, optional
        Your own axes. By default a new figure is made.
    panels : sequence of str
        What to add to a solution: "trials", "grid", "stresses", "forces", "lambda", "slice" or "slice:N",
        "convergence", or "all". On your own `ax` there is room only for the first two.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import geoslope, geoslope_io
    >>> section = geoslope.Section(
    ...     ground=[[-30, 0], [0, 0], [20, 10], [50, 10]],
    ...     bottom=-10,
    ...     materials={"clay": {"unit_weight": 20, "cohesion": 10, "friction_angle": 25}},
    ...     layers=[{"material": "clay"}],
    ... )
    >>> ax = geoslope_io.plot(geoslope.solve(section, geoslope.Circle(6, 22, 23)), panels=["stresses"])
    >>> ax.figure.savefig("slope.png")
    >>> len(ax.figure.axes)
    2
    """
    if not isinstance(subject, Section | Solution | Results):
        raise InputError(f"plot takes a Section, a Solution or Results, not {type(subject).__name__}.")
    panels = [panels] if isinstance(panels, str) else panels
    if isinstance(subject, Solution):
        return plot_solution(subject, ax, panels)
    if panels:
        raise InputError("panels show the inside of a Solution. Search or solve the section first.")
    return subject.plot(ax) if isinstance(subject, Results) else plot_section(subject, ax)
