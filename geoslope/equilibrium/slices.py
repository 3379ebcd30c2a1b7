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
    """Classical slices from the toe to the upper end, from `Solution.slices`. docs/theory/signs.md gives the signs.

    A line load, a support, or water on a vertical face is a slice of no width. Lengths are in m or ft, stresses in
    kPa or psf, and forces in kN/m or lb/ft. Arrays have a value for each slice; from `interface_x` on, they have one
    for each interface, the two ends included.

    Attributes
    ----------
    fos : float
        The factor that these slices give, before Janbu's correction.
    lambda_ : float
        The scale of the interslice shear.
    x, z : numpy.ndarray
        The middle of the base.
    width, base_length : numpy.ndarray
        Of the base: level, and along it.
    base_angle : numpy.ndarray
        In degrees, positive where the base rises away from the toe.
    material : tuple of str
        The name of that on the base.
    cohesion, friction_angle : numpy.ndarray
        On the base; the angle in degrees. For a curved envelope, those of its tangent. The cohesion includes
        what suction adds.
    weight : numpy.ndarray
        Of the soil.
    vertical_load : numpy.ndarray
        The rest of the downward force: surcharges, ponds, supports and kv.
    horizontal_load, load_moment : numpy.ndarray
        The force out of the slope, and its moment about the base, in kN m/m or lb ft/ft.
    pore_pressure : numpy.ndarray
        On the base.
    normal_force, shear_force : numpy.ndarray
        On the base: the total normal force, and the mobilised shear.
    normal_stress, shear_stress : numpy.ndarray
        The same, over the base's length. NaN for a slice of no width.
    interface_x : numpy.ndarray
        Where each interface is.
    interslice_normal, interslice_shear : numpy.ndarray
        E, positive in compression; and T, positive where the toe side holds the upper side up.
    thrust_line : numpy.ndarray
        The level at which E acts, or NaN where there is none.
    interface_fos : numpy.ndarray
        The interface's strength over its shear, or NaN where it has no shear.
    admissibility : dict of str to bool
        Zhu's four tests: "base_in_compression", "thrust_inside_mass", "interfaces_in_compression" and
        "interfaces_not_weaker". They are stricter than practice, and most cohesive slopes fail one.

    Examples
    --------
    A wedge of 50 m2 weighs 1000 kN/m. On its plane, at 1 in 3, the shear is a third of the normal force.

    >>> from geoslope import Polyline, Section, solve
    >>> section = Section(
    ...     ground=[[-30, 0], [0, 0], [20, 10], [50, 10]],
    ...     bottom=-15,
    ...     materials={"sand": {"unit_weight": 20, "friction_angle": 30}},
    ...     layers=[{"material": "sand"}],
    ... )
    >>> slices = solve(section, Polyline([(0, 0), (30, 10)])).slices()
    >>> round(float(slices.weight.sum()))
    1000
    >>> round(float(slices.shear_force.sum() / slices.normal_force.sum()), 3)
    0.333
    """

    fos: float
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

    def __repr__(self) -> str:
        return f"<Slices: {len(self.x)} slices, F = {self.fos:.4f}>"


def slices_of(mass: Mass) -> Slices:
    """Read a mass that was solved with the `slices` rule."""
    frame, row, fos = mass.frame, mass.row, float(mass.state["fos"])
    x, z, width, slope = row(lay.X), row(lay.Z), row(lay.WIDTH), row(lay.SLOPE)
    length, pore, weight = mass.base_lengths, mass.pore_pressures(), mass.field("weight") * width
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
