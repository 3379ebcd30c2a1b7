"""One prepared surface, solved again for many sets of soil values and water levels.

This repeats what `kernel_input.py` works out, so `studies/reliability/fast_path.py` lists where it may be used.
"""

from __future__ import annotations

import math

from geoslope.compiled import compiled, inlined, internal
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.evaluate import equilibrate
from geoslope.equilibrium.kernel.layout import Model, Outcome, Records, Work, record
from geoslope.model.schema import Array

# One material in one sample. `ru` is negative where the water table gives the pore pressure.
SOIL = record("cohesion friction unit_weight saturated_unit_weight ru")
SAMPLE = record("rise kh kv")
# A stretch of one material above a point. Levels are heights above that point.
BAND = record("base top", "material")
# A point, with its bands and the heights of the water table and the ground. The loads are what is left
# of the solved section's once the share that `_strip` gives for it is taken away.
# Where the base runs along a boundary, `across` is the material on its other side; elsewhere it is negative.
# The last three floats are scratch: that side's values in a sample, and on each part's first point, its weakness.
POINT = record(
    "table ground cohesion pore vertical horizontal moment across_cohesion across_friction across_pore "
    "sampled_cohesion sampled_friction weakness",
    "material first_band last_band across first_of_part",
)


@inlined
def _strip(point: Records, bands: Records, soils: Records, rise: float) -> tuple[float, float, float]:
    """Per unit of width: the soil's weight, its moment for a unit kh, and the height of the water table.

    W = sum(gamma h) over the bands, saturated below the table.
    """
    table = min(point.table + rise, max(point.ground, point.table))
    weight = moment = 0.0
    for index in range(point.first_band, point.last_band):
        band = bands[index]
        soil, level = soils[band.material], min(max(table, band.base), band.top)
        wet, dry = soil.saturated_unit_weight * (level - band.base), soil.unit_weight * (band.top - level)
        weight += wet + dry
        moment += 0.5 * (wet * (level + band.base) + dry * (band.top + level))
    return weight, moment, max(table, 0.0)


@inlined
def _pore_pressure(soil: Records, weight: float, hydrostatic: float) -> float:
    return soil.ru * weight if soil.ru >= 0 else hydrostatic


@compiled
def resample(
    model: Model, work: Work, places: Records, bands: Records, soils: Records, samples: Records, factors: Array
) -> None:
    """Fill `factors`, with NaN where there is none. The first sample is the section that `work` was prepared for."""
    points, state, water = work.points, work.state[0], model.site[0].water_unit_weight
    for i in range(len(places)):
        place, width = places[i], points[lay.WIDTH, i]
        weight, moment, head = _strip(place, bands, soils[0], 0.0)
        place.cohesion -= soils[0, place.material].cohesion
        place.pore -= _pore_pressure(soils[0, place.material], weight, water * head)
        place.vertical = points[lay.VERTICAL, i] - width * (1 + samples[0].kv) * weight
        place.horizontal = points[lay.HORIZONTAL, i] - width * samples[0].kh * weight
        place.moment = points[lay.MOMENT, i] - width * samples[0].kh * moment
        if place.across >= 0:
            other = soils[0, place.across]
            place.across_cohesion -= other.cohesion
            place.across_friction -= other.friction
            place.across_pore -= _pore_pressure(other, weight, water * head)
    usual_fos, usual_scale = state.fos, state.scale
    for number in range(len(samples)):
        _load(work, places, bands, soils[number], samples[number], water)
        factors[number] = _solve(model, work, usual_fos, usual_scale)
        # As the solver does, take the weaker side of a boundary if that gives the lower factor.
        if number > 0 and _take_weaker_sides(work, places):
            crossed = _solve(model, work, usual_fos, usual_scale)
            if crossed < factors[number]:
                factors[number] = crossed


@internal
def _load(work: Work, places: Records, bands: Records, soils: Records, sample: Records, water: float) -> None:
    """Fill the points for one sample. The two sides of a boundary are compared at the stress V / (1 + s^2)."""
    points = work.points
    for i in range(len(places)):
        place, width = places[i], points[lay.WIDTH, i]
        weight, moment, head = _strip(place, bands, soils, sample.rise)
        soil, vertical = soils[place.material], place.vertical + width * (1 + sample.kv) * weight
        pore = _pore_pressure(soil, weight, water * head)
        points[lay.FRICTION, i], points[lay.VERTICAL, i] = soil.friction, vertical
        points[lay.NET_COHESION, i] = width * (place.cohesion + soil.cohesion - soil.friction * (place.pore + pore))
        points[lay.HORIZONTAL, i] = place.horizontal + width * sample.kh * weight
        points[lay.MOMENT, i] = place.moment + width * sample.kh * moment
        place.weakness = 0.0
        if place.across >= 0:
            other, normal = soils[place.across], vertical / (1 + points[lay.SLOPE, i] ** 2)
            friction = place.across_friction + other.friction
            pore = place.across_pore + _pore_pressure(other, weight, water * head)
            cohesion = width * (place.across_cohesion + other.cohesion - friction * pore)
            place.sampled_cohesion, place.sampled_friction = cohesion, friction
            weakness = points[lay.NET_COHESION, i] - cohesion + (soil.friction - friction) * normal
            places[place.first_of_part].weakness += weakness


@internal
def _take_weaker_sides(work: Work, places: Records) -> bool:
    """Part by part, as in `parts.py`. Returns whether any changed sides."""
    has_changed = False
    for i in range(len(places)):
        place = places[i]
        if place.across >= 0 and places[place.first_of_part].weakness > 0:
            work.points[lay.NET_COHESION, i] = place.sampled_cohesion
            work.points[lay.FRICTION, i] = place.sampled_friction
            has_changed = True
    return has_changed


@internal
def _solve(model: Model, work: Work, fos: float, scale: float) -> float:
    """From the solved section's root, and failing that from the usual start."""
    state = work.state[0]
    for resumed in range(1, -1, -1):
        state.resumed, state.fos, state.scale = resumed, fos, scale
        if equilibrate(model, work, 0.0) in (Outcome.OK, Outcome.NEGATIVE_LAMBDA, Outcome.SMALL_M_ALPHA):
            return state.score
    return math.nan
