"""One prepared surface, solved again for many sets of soil values and water levels.

This repeats what `kernel_input.py` works out, so `studies/reliability/fast_path.py` lists where it may be used.
"""

from __future__ import annotations

import math

from geoslope.compiled import compiled, inlined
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
POINT = record("table ground cohesion pore vertical horizontal moment", "material first_band last_band")


@inlined
def _strip(point: Records, bands: Records, soils: Records, rise: float, water: float) -> tuple[float, float, float]:
    """Per unit of width: the soil's weight, its moment for a unit kh, and the pore pressure.

    W = sum(gamma h) over the bands, saturated below the table. u = ru W, or else gamma_w times the table's height.
    """
    table = min(point.table + rise, max(point.ground, point.table))
    weight = moment = 0.0
    for index in range(point.first_band, point.last_band):
        band = bands[index]
        soil, level = soils[band.material], min(max(table, band.base), band.top)
        wet, dry = soil.saturated_unit_weight * (level - band.base), soil.unit_weight * (band.top - level)
        weight += wet + dry
        moment += 0.5 * (wet * (level + band.base) + dry * (band.top + level))
    ru = soils[point.material].ru
    return weight, moment, (ru * weight if ru >= 0 else water * max(table, 0.0))


@compiled
def resample(
    model: Model, work: Work, places: Records, bands: Records, soils: Records, samples: Records, factors: Array
) -> None:
    """Fill `factors`, with NaN where there is none. The first sample is the section that `work` was prepared for."""
    points, state, water = work.points, work.state[0], model.site[0].water_unit_weight
    for i in range(len(places)):
        place, width = places[i], points[lay.WIDTH, i]
        weight, moment, pore = _strip(place, bands, soils[0], 0.0, water)
        place.cohesion -= soils[0, place.material].cohesion
        place.pore -= pore
        place.vertical = points[lay.VERTICAL, i] - width * (1 + samples[0].kv) * weight
        place.horizontal = points[lay.HORIZONTAL, i] - width * samples[0].kh * weight
        place.moment = points[lay.MOMENT, i] - width * samples[0].kh * moment
    usual_fos, usual_scale = state.fos, state.scale
    for number in range(len(samples)):
        sample, own = samples[number], soils[number]
        for i in range(len(places)):
            place, width = places[i], points[lay.WIDTH, i]
            weight, moment, pore = _strip(place, bands, own, sample.rise, water)
            soil = own[place.material]
            points[lay.FRICTION, i] = soil.friction
            points[lay.NET_COHESION, i] = width * (place.cohesion + soil.cohesion - soil.friction * (place.pore + pore))
            points[lay.VERTICAL, i] = place.vertical + width * (1 + sample.kv) * weight
            points[lay.HORIZONTAL, i] = place.horizontal + width * sample.kh * weight
            points[lay.MOMENT, i] = place.moment + width * sample.kh * moment
        factors[number] = math.nan
        for resumed in range(1, -1, -1):
            state.resumed, state.fos, state.scale = resumed, usual_fos, usual_scale
            outcome = equilibrate(model, work, 0.0)
            if outcome in (Outcome.OK, Outcome.NEGATIVE_LAMBDA, Outcome.SMALL_M_ALPHA):
                factors[number] = state.score
                break
