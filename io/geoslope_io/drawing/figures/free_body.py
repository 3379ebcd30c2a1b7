"""One slice as a free body, and the polygon that its forces close."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.axes import Axes

from geoslope.equilibrium.slices import Slices
from geoslope.equilibrium.solution import Solution, sign_of
from geoslope.errors import InputError
from geoslope.model.units import UNITS
from geoslope_io.drawing.figures.page import Page
from geoslope_io.drawing.figures.section import HALO
from geoslope_io.drawing.palette import LINE_COLOURS


def slice_forces(slices: Slices, index: int, sign: int) -> dict[str, complex]:
    """Each force on the slice as x + iz. `sign` is 1 for a mass that slides to the left."""
    base = complex(math.cos(math.radians(slices.base_angle[index])), math.sin(math.radians(slices.base_angle[index])))
    toe_side, upper_side = slices.interslice_normal[index : index + 2] + 1j * slices.interslice_shear[index : index + 2]
    forces = {
        "V": -1j * (slices.weight[index] + slices.vertical_load[index]),
        "H": -slices.horizontal_load[index],
        "Upper side": -upper_side,
        "N": 1j * base * slices.normal_force[index],
        "S": base * slices.shear_force[index],
        "Toe side": toe_side,
    }
    return {name: complex(sign * force.real, force.imag) for name, force in forces.items() if force}


def draw_slice(solution: Solution, page: Page, section_axes: Axes, number: int | None = None) -> None:
    """By default, the heaviest slice."""
    slices, sign, units = solution.slices(), sign_of(solution.direction), UNITS[solution.section.units]
    index = int(slices.weight.argmax()) if number is None else number - 1
    if not 0 <= index < len(slices.x) or not slices.width[index]:
        raise InputError(f"There is no slice {number} with a width. They run from 1 to {len(slices.x)}.")
    x, z = slices.x[index], slices.z[index]
    edges = x + 0.5 * slices.width[index] * np.array([-sign, sign])
    bases = z + 0.5 * slices.width[index] * math.tan(math.radians(slices.base_angle[index])) * np.array([-1, 1])
    tops = np.interp(x + (edges - x) * (1 - 1e-6), *solution.section.geometry.ground.T)
    outline = np.concatenate([edges, edges[::-1]]), np.concatenate([bases, tops[::-1]])
    section_axes.fill(*outline, facecolor="white", alpha=0.6, edgecolor="black", linewidth=0.6, zorder=5)

    body, polygon = page.row(3.0, columns=2)
    body.fill(*outline, facecolor="#eee6d6", edgecolor="black")
    forces, middle = slice_forces(slices, index, sign), complex(x, (z + tops.mean()) / 2)
    thrust = np.nan_to_num(slices.thrust_line[index : index + 2], nan=middle.imag).clip(bases, np.maximum(tops, bases))
    places = {
        "V": middle,
        "H": middle,
        "Toe side": complex(edges[0], thrust[0]),
        "Upper side": complex(edges[1], thrust[1]),
    }
    reach, corner = 0.4 * max(tops.max() - bases.min(), slices.width[index]), 0j
    for (name, force), colour in zip(forces.items(), LINE_COLOURS, strict=False):
        at, way = places.get(name, complex(x, z)), reach * force / abs(force)
        tail, head = (at, at + way) if name in "VH" else (at - way, at)
        _arrow(body, tail, head, colour)
        _arrow(polygon, corner, corner + force, colour, f"{name}: {abs(force):.4g}")
        spot = at + 0.5 * way + 0.1 * reach * (1 + 1j) if name in "VH" else at - 1.25 * way
        body.text(spot.real, spot.imag, name.split()[0], color=colour, ha="center", va="center", path_effects=HALO)
        corner += force
    body.set_title(f"Slice {index + 1}: forces in {units.line_load}, not to scale", loc="left", fontsize=10)
    polygon.set_title(f"Its force polygon, in {units.line_load}", loc="left", fontsize=10)
    body.legend(*polygon.get_legend_handles_labels(), fontsize=8, loc="upper left")
    for ax in (body, polygon):
        ax.set_aspect("equal", adjustable="datalim")
        ax.margins(0.12)
        ax.ticklabel_format(useOffset=False)


def _arrow(ax: Axes, tail: complex, head: complex, colour: str, label: str | None = None) -> None:
    ax.plot([tail.real, head.real], [tail.imag, head.imag], color=colour, linewidth=1, label=label)
    ax.annotate(
        "",
        (head.real, head.imag),
        (tail.real, tail.imag),
        arrowprops={"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0},
    )
