"""What a figure can add to a solution: the search's trials, and the forces inside the mass."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize

from geoslope.equilibrium.solution import Solution
from geoslope.errors import InputError
from geoslope.model.schema import suggest
from geoslope.model.units import UNITS
from geoslope_io.drawing.figures.free_body import draw_slice
from geoslope_io.drawing.figures.page import Page
from geoslope_io.drawing.palette import LINE_COLOURS, WATER_COLOUR

# These go on the section's own axes.
OVERLAYS = ("trials", "grid")
_MOST_TRIALS_DRAWN = 1500
_FIRST, _SECOND = LINE_COLOURS[:2]


def chosen_panels(solution: Solution, names: Sequence[str]) -> dict[str, Callable[[Page, Axes], None]]:
    no_trials = solution.trace is None and "needs a search with keep_trials=True, and not a given surface"
    lacks = {
        "trials": no_trials,
        "grid": solution.factor_map is None and "needs the search circle-grid or ellipse-grid",
        "lambda": solution.lambda_ is None and "needs a method that solves for lambda, such as spencer",
        "convergence": no_trials,
    }
    chosen: dict[str, Callable[[Page, Axes], None]] = {}
    for asked in [name for name in _PANELS if not lacks.get(name)] if "all" in names else names:
        name, _, number = asked.partition(":")
        if name not in _PANELS or (number and not (name == "slice" and number.isdecimal())):
            raise InputError(f"Unknown panel {asked!r}; {suggest(name, [*_PANELS, 'all'])}")
        if lacks.get(name):
            raise InputError(f"The panel '{name}' {lacks[name]}.")
        chosen[asked] = partial(_PANELS[name], solution, **({"number": int(number)} if number else {}))
    return chosen


def _colour_scale(solution: Solution) -> Normalize:
    return Normalize(solution.fos, 2 * solution.fos)


def _colour_bar(ax: Axes, drawn: Any) -> None:
    if not ax.child_axes:
        bar = ax.figure.colorbar(
            drawn, cax=ax.inset_axes((0.72, 1.02, 0.28, 0.025)), orientation="horizontal", extend="max"
        )
        bar.ax.tick_params(labelsize=7, top=True, labeltop=True, bottom=False, labelbottom=False)
        bar.ax.set_ylabel("F", rotation=0, va="center", labelpad=8)


def _trials(solution: Solution, page: Page, ax: Axes) -> None:
    assert solution.trace is not None
    _, fos, points = solution.trace
    # Most trials crowd around the answer, so the sample is even in F and not in number.
    order = np.argsort(fos)
    chosen = order[
        np.unique(
            np.searchsorted(fos[order], np.linspace(1, 2.5, _MOST_TRIALS_DRAWN) * fos.min()).clip(0, len(fos) - 1)
        )
    ][::-1]
    lines = LineCollection(
        list(points[chosen]),
        array=fos[chosen],
        cmap="viridis",
        norm=_colour_scale(solution),
        linewidths=0.35,
        zorder=2.5,
    )
    ax.add_collection(lines, autolim=False)
    _colour_bar(ax, lines)


def _grid(solution: Solution, page: Page, ax: Axes) -> None:
    assert solution.factor_map is not None
    x, z, fos = solution.factor_map
    _colour_bar(
        ax, ax.pcolormesh(x, z, np.ma.masked_invalid(fos), cmap="viridis", norm=_colour_scale(solution), alpha=0.85)
    )
    row, column = np.unravel_index(np.nanargmin(fos), fos.shape)
    ax.plot(x[column], z[row], "+", color="white", markersize=9)


def _chart(page: Page, title: str, across: str, up: str) -> Axes:
    (ax,) = page.row(1.9)
    ax.set(xlabel=across, ylabel=up)
    ax.set_title(title, loc="left", fontsize=10)
    ax.grid(alpha=0.3)
    return ax


def _stresses(solution: Solution, page: Page, section_axes: Axes) -> None:
    slices, units = solution.slices(), UNITS[solution.section.units]
    ax, wide = _chart(page, "Stresses on the base", f"x ({units.length})", units.stress), slices.width > 0
    ax.plot(slices.x[wide], slices.normal_stress[wide], color=_FIRST, label="Total normal")
    ax.plot(slices.x[wide], slices.shear_stress[wide], color=_SECOND, label="Shear")
    ax.plot(slices.x[wide], slices.pore_pressure[wide], color=WATER_COLOUR, dashes=(5, 2), label="Pore pressure")
    ax.legend()


def _forces(solution: Solution, page: Page, section_axes: Axes) -> None:
    slices, units = solution.slices(), UNITS[solution.section.units]
    ax = _chart(
        page, "Interslice forces. The line of thrust is dotted on the section", f"x ({units.length})", units.line_load
    )
    ax.plot(slices.interface_x, slices.interslice_normal, color=_FIRST, label="Normal, E")
    ax.plot(slices.interface_x, slices.interslice_shear, color=_SECOND, label="Shear, T")
    ax.legend()
    # Where E passes through zero the line runs off to infinity.
    loaded = slices.interslice_normal > 0.02 * slices.interslice_normal.max()
    section_axes.plot(slices.interface_x, np.where(loaded, slices.thrust_line, np.nan), ":", color="black", zorder=6)


def draw_lambda(solution: Solution, page: Page, section_axes: Axes) -> None:
    found = solution.lambda_ or 0.0
    reach = max(abs(found), 0.25)
    curves = solution.lambda_curves(np.linspace(found - reach, found + reach, 21))
    ax = _chart(page, "F against lambda", "Lambda", "F")
    ax.plot(curves.lambda_, curves.force, color=_FIRST, label="Forces balance")
    ax.plot(curves.lambda_, curves.moment, color=_SECOND, dashes=(5, 2), label="Moments balance")
    ax.plot(found, solution.fos, "o", color="black")
    ax.legend()


def _convergence(solution: Solution, page: Page, section_axes: Axes) -> None:
    assert solution.trace is not None
    number, fos, _ = solution.trace
    ax = _chart(page, "Convergence of the search", "Trials", "Lowest F so far")
    ax.step(number, np.minimum.accumulate(fos), where="post", color=_FIRST, label="Trials, by the quick rule")
    ax.axhline(solution.fos, color="black", linewidth=0.8, dashes=(5, 3), label="The result")
    ax.legend()
    ax.set(xlim=(0, number[-1]), ylim=(0.99 * min(fos.min(), solution.fos), 1.3 * solution.fos))


_PANELS: dict[str, Callable[..., None]] = {
    "trials": _trials,
    "grid": _grid,
    "stresses": _stresses,
    "forces": _forces,
    "lambda": draw_lambda,
    "slice": draw_slice,
    "convergence": _convergence,
}
