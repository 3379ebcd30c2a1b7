"""The forces inside a solution, slice by slice."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.interslice import interface_strength
from geoslope.equilibrium.mass import Mass
from geoslope.model.schema import Array

# Forces below this share of the mass's weight count as zero.
_NEGLIGIBLE = 1e-6


@dataclass(frozen=True, eq=False, repr=False)
class Slices:
    """Classical slices from the toe to the upper end. docs/methods.md gives the signs.

    A line load, or water pressing on a vertical face, is a slice of no width.
    """

    fos: float
    """The factor that these slices give, before Janbu's correction."""
    lambda_: float

    # One value for each slice.
    x: Array
    z: Array
    width: Array
    base_angle: Array
    base_length: Array
    material: tuple[str, ...]
    cohesion: Array
    friction_angle: Array
    weight: Array
    vertical_load: Array
    horizontal_load: Array
    load_moment: Array
    pore_pressure: Array
    normal_force: Array
    shear_force: Array
    normal_stress: Array
    shear_stress: Array

    # One value for each interface, the two ends included.
    interface_x: Array
    interslice_normal: Array
    interslice_shear: Array
    thrust_line: Array
    interface_fos: Array

    admissibility: dict[str, bool]
    """Zhu's four tests."""

    def __repr__(self) -> str:
        return f"<Slices: {len(self.x)} slices, F = {self.fos:.4f}>"


def slices_of(mass: Mass) -> Slices:
    """Read a mass that was solved with the `slices` rule."""
    frame, row, fos = mass.frame, mass.row, float(mass.state["fos"])
    x, z, width, slope = row(lay.X), row(lay.Z), row(lay.WIDTH), row(lay.SLOPE)
    length, pore, weight = mass.base_lengths, mass.field("pore_pressure"), mass.field("weight") * width
    normal, shear = mass.base_forces()
    negligible = _NEGLIGIBLE * row(lay.VERTICAL).sum()

    edge = x + 0.5 * width
    thrust, drag = np.cumsum(row(lay.THRUST_STEP)), np.cumsum(row(lay.SHEAR_STEP))
    moment = np.cumsum(x * row(lay.SHEAR_STEP) - z * row(lay.THRUST_STEP) + row(lay.MOMENT))
    loaded = np.abs(thrust) > negligible
    loaded[-1] = False
    thrust_line = _ratio(edge * drag - moment, thrust * loaded)
    friction, cohesion, water = np.array(
        [interface_strength(mass.model, mass.work.points, i, at) for i, at in enumerate(edge)]
    ).T
    strength = (thrust - water) * friction + cohesion
    inside = (thrust_line >= z + 0.5 * width * slope) & (thrust_line <= mass.ground(edge))

    def from_toe(values: Array, at_toe: float) -> Array:
        return np.concatenate([[at_toe], values])

    names = list(frame.section.materials)
    return Slices(
        fos=fos,
        lambda_=float(mass.state["scale"]),
        x=frame.sign * x + frame.origin[0],
        z=z + frame.origin[1],
        width=width.copy(),
        base_angle=np.degrees(np.arctan(slope)),
        base_length=length,
        material=tuple(names[index] for index in mass.cells["material"]),
        cohesion=np.round(_ratio(row(lay.NET_COHESION), width) + pore * row(lay.FRICTION), 9),
        friction_angle=np.degrees(np.arctan(row(lay.FRICTION))),
        weight=weight,
        vertical_load=np.round(row(lay.VERTICAL) - weight, 9),
        horizontal_load=row(lay.HORIZONTAL).copy(),
        load_moment=row(lay.MOMENT).copy(),
        pore_pressure=pore,
        normal_force=normal,
        shear_force=shear,
        normal_stress=_ratio(normal, length),
        shear_stress=_ratio(shear, length),
        interface_x=frame.sign * from_toe(edge, x[0] - 0.5 * width[0]) + frame.origin[0],
        interslice_normal=from_toe(thrust, 0.0),
        interslice_shear=from_toe(drag, 0.0),
        thrust_line=from_toe(thrust_line, np.nan) + frame.origin[1],
        interface_fos=from_toe(_ratio(strength, np.abs(drag) * (np.abs(drag) > negligible)), np.nan),
        admissibility={
            "base_in_compression": bool((normal - pore * length >= -negligible).all()),
            "thrust_inside_mass": bool(inside[loaded].all()),
            "interfaces_in_compression": bool((thrust - water >= -negligible)[:-1].all()),
            "interfaces_not_weaker": bool((strength + negligible >= fos * np.abs(drag))[:-1].all()),
        },
    )


def _ratio(numerator: Array, denominator: Array) -> Array:
    return np.divide(numerator, denominator, out=np.full(len(numerator), np.nan), where=denominator != 0)
