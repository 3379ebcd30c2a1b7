"""Zhu's correction: reshape a method's base normal forces until the whole mass is in equilibrium."""

from __future__ import annotations

import numpy as np
from scipy.linalg import eigvals

from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.mass import Mass
from geoslope.errors import NoSolutionError


def corrected_factor(mass: Mass) -> float:
    """Multiply the normal forces by a linear function of x, whose two end values join F as unknowns.

    The three equations are linear in (first, last, 1), with coefficients linear in 1 / F:
    F is a generalised eigenvalue. Of the three, the one nearest the method's own is taken.
    With N = (first (1 - x) + last x) N0 and S = (c l + (N - u l) tan(phi)) / F, they are the balance of the whole
    mass along x, along z, and in moment (Zhu, Lee and Jiang 2003).
    """
    s, friction = mass.row(lay.SLOPE), mass.row(lay.FRICTION)
    parts = mass.work.parts[: mass.state["parts"]]
    width = parts["x1"][-1] - parts["x0"][0]
    x, z = (mass.row(lay.X) - parts["x0"][0]) / width, (mass.row(lay.Z) - parts["z0"][0]) / width
    normal = mass.base_forces()[0] / np.hypot(1, s)
    shares = np.column_stack([normal * (1 - x), normal * x])
    # Rows: force along x, force along z, and moment, of a unit normal and a unit shear force.
    by_normal = np.array([-s, np.ones_like(s), x + z * s])
    by_shear = np.array([np.ones_like(s), s, x * s - z])
    vertical, horizontal = mass.row(lay.VERTICAL), mass.row(lay.HORIZONTAL)
    loads = np.array([-horizontal, -vertical, z * horizontal - x * vertical + mass.row(lay.MOMENT) / width])
    # A passive support is divided by F, as cohesion is.
    point, is_passive = mass.work.points[[lay.CROSSING_POINT, lay.CROSSING_PASSIVE], : mass.state["crossings"]]
    passive = loads[:, point[is_passive > 0].astype(int)].sum(axis=1)
    fixed = np.column_stack([by_normal @ shares, loads.sum(axis=1) - passive])
    constant = by_shear @ mass.row(lay.NET_COHESION) + mass.state["fos"] * passive
    mobilised = np.column_stack([by_shear @ (friction[:, None] * shares), constant])
    roots = eigvals(mobilised, -fixed)
    factors = roots.real[np.isfinite(roots) & (np.abs(roots.imag) < 1e-9) & (roots.real > 1e-9)]
    if not factors.size:
        raise NoSolutionError("no_admissible_root", "No positive factor brings this mass into full equilibrium.")
    return float(factors[np.argmin(np.abs(factors - mass.state["fos"]))])
