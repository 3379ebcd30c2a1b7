"""What each support gives in a solution, and what limits it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.layout import Limit
from geoslope.equilibrium.mass import Mass
from geoslope.equilibrium.support_input import packing_order
from geoslope.errors import Notice

_LIMITS = {Limit.CAPACITY: "tensile", Limit.STRIPPING: "stripping", Limit.PULL_OUT: "pull-out", Limit.SLACK: "slack"}


class SupportForce(NamedTuple):
    """One support where the surface crosses it. docs/reference/supports.md describes the fields."""

    number: int  # of the support in the section, from 1
    type: str
    limit: str
    force: float = 0.0  # the capacity there, for a unit length of road
    mobilised: float = 0.0  # what acts on the mass
    x: float | None = None
    z: float | None = None


def support_forces(mass: Mass) -> tuple[SupportForce, ...]:
    """Of a solved mass, in the order of the supports. One that is crossed twice is there twice."""
    frame, supports, found = mass.frame, mass.frame.section.supports, []
    if not supports:
        return ()
    order = packing_order(frame)
    for crossing in mass.work.points[:, : mass.state["crossings"]].T:
        index, force = order[int(crossing[lay.CROSSING_SUPPORT])], float(crossing[lay.CROSSING_FORCE])
        support, point = supports[index], crossing[[lay.CROSSING_X, lay.CROSSING_Z]]
        limit = "shear" if support.type == "pile" else _LIMITS[Limit(int(crossing[lay.CROSSING_LIMIT]))]
        if limit == "stripping" and support.bond_length and crossing[lay.CROSSING_ALONG] < _free_length(mass, index):
            limit = "head"
        if force and not mass.work.points[[lay.VERTICAL, lay.HORIZONTAL], int(crossing[lay.CROSSING_POINT])].any():
            limit, force = _LIMITS[Limit.SLACK], 0.0
        mobilised = force / float(mass.state["fos"]) if support.is_passive else force
        found.append(SupportForce(index + 1, support.type, limit, force, mobilised, *frame.to_section(point).tolist()))
    crossed, crack = {each.number for each in found}, _crack(mass)
    for number, support in enumerate(supports, 1):
        if number not in crossed:
            is_cut = crack is not None and crack.intersects(shapely.LineString(support.ends))
            found.append(SupportForce(number, support.type, "crack" if is_cut else "missed"))
    return tuple(sorted(found, key=lambda each: each.number))


def _free_length(mass: Mass, index: int) -> float:
    anchor = mass.frame.section.supports[index]
    return anchor.full_length - (anchor.bond_length or 0.0)


def _crack(mass: Mass) -> shapely.LineString | None:
    last, height = mass.work.parts[mass.state["parts"] - 1], mass.state["crack"]
    ends = np.array([[last["x1"], last["z1"]], [last["x1"], last["z1"] + height]])
    return shapely.LineString(mass.frame.to_section(ends)) if height else None


def support_warnings(forces: Sequence[SupportForce]) -> Iterator[Notice]:
    if cut := [str(each.number) for each in forces if each.limit == "crack"]:
        text = (
            f"The tension crack cuts support{'s' * (len(cut) > 1)} {', '.join(cut)}, and a support gives no force "
            "across a crack. If they would keep it closed, limit its depth under [tension_crack]."
        )
        yield Notice("crack_cuts_support", text)
