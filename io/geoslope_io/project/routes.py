"""A centreline on the working plan, with the chainage that its file gives it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from geoslope.corridor.chainage import Region, chainage_label, continued, regions_of
from geoslope.corridor.stationing import Route
from geoslope.errors import InputError, Notice
from geoslope.model.schema import Array
from geoslope.model.units import UNITS
from geoslope_io.limits import FARTHEST
from geoslope_io.readers.alignment import Centreline
from geoslope_io.readers.frame import Frame
from geoslope_io.readers.landxml.alignments import Alignment
from geoslope_io.readers.measures import Measures
from geoslope_io.readers.units import FOOT

# In metres: marks this near the running chainage add nothing to it, and a misfit this small is no equation.
_SAME_CHAINAGE, _SLACK = 0.01, 0.5
_MEASURE_UNITS = {1.0: "metres", FOOT: "feet", 1000.0: "kilometres", 1609.344: "miles"}
_EQUATIONS_NAMED = 10


def route_of(
    name: str, line: Centreline, frame: Frame, start: float | None, units: str, notices: list[Notice]
) -> Route:
    """From `start`, if the project gives one, the chainage runs unbroken."""
    route, stationing, metres = (
        Route(name, frame.to_plan(line.points), start or 0.0),
        line.stationing,
        UNITS[units].metres,
    )
    if start is not None:
        if isinstance(stationing, Measures) or (stationing and len(stationing.regions) > 1):
            source = stationing.source if isinstance(stationing, Measures) else "its station equations"
            notices.append(Notice("unused", f"Route {name}: start_chainage is given, and overrides {source}."))
    elif isinstance(stationing, Measures):
        route = _marked(route, _measured_regions(route, stationing, metres, notices), metres)
    elif stationing is not None:
        route = _marked(route, [_on_route(region, stationing, route, metres) for region in stationing.regions], metres)
    if not max(np.abs(region.marked).max() for region in route.regions) < FARTHEST:
        raise InputError(
            f"route {name} runs from chainage {route.regions[0].marked[0]:.4g} to {route.regions[-1].marked[-1]:.4g}, "
            "which no road does. Check its coordinates and its start."
        )
    if len(route.regions) > 1:
        notices.append(_equations_notice(route, units))
    return route


def design_levels(line: Centreline, route: Route, wanted: Sequence[str], metres: float) -> Array | None:
    """Rows of running chainage and level, if the line's file has a profile."""
    if not isinstance(line.stationing, Alignment) or (rows := line.stationing.profile(wanted)) is None:
        return None
    stations, levels = rows.T / metres
    return np.column_stack([continued(stations, line.stationing.running / metres, route.chainages), levels])


def _on_route(region: Region, alignment: Alignment, route: Route, metres: float) -> Region:
    """The file's stations stay with its points, though another map gives the road another length."""
    first, last = region.running[[0, -1]]
    own = np.array([first, *alignment.running[(alignment.running > first) & (alignment.running < last)], last])
    return Region(np.interp(own, alignment.running, route.chainages), region.marked_at(own) / metres)


def _marked(route: Route, regions: list[Region], metres: float) -> Route:
    """`regions` are on the route as it is, which starts at zero."""
    start = float(regions[0].marked[0])
    moved = tuple(Region(region.running + start, region.marked) for region in regions)
    is_plain = all(np.abs(region.marked - region.running).max() <= _SAME_CHAINAGE / metres for region in moved)
    return replace(route, start_chainage=start, marks=() if is_plain else moved)


def _measured_regions(route: Route, measures: Measures, metres: float, notices: list[Notice]) -> list[Region]:
    known, ends = np.isfinite(measures.values), route.chainages[[0, -1]]
    lengths, steps = np.diff(route.chainages[known]), np.abs(np.diff(measures.values[known]))
    usual = measures.metres or metres

    def fits(unit: float) -> bool:
        misfits = np.abs(steps * unit / metres - lengths)
        return bool(lengths[misfits <= 0.2 * lengths].sum() >= 0.5 * lengths.sum())

    unit = next(filter(fits, (usual, *_MEASURE_UNITS)), None)
    if unit is None and measures.column:
        start = np.nanmin(measures.values) * usual / metres
        text = f"{measures.source} does not fit the lengths between its points, and gives only the start, {start:g}"
        notices.append(Notice("doubtful_value", f"Route {route.name}: {text}. Set start_chainage if that is wrong."))
        return [Region(ends, ends + start)]
    if unit is None:
        text = f"Route {route.name}: its measures do not fit its length, and are not used. The chainage starts at 0."
        notices.append(Notice("unused", text))
        return [Region(ends, ends)]
    text = f"Route {route.name}: the chainage is taken from {measures.source}"
    text += f", in {_MEASURE_UNITS[unit]}, as that fits its length" if unit != usual else ""
    text += f", and worked out for the {(~known).sum()} point(s) that have none" if not known.all() else ""
    if unit != usual or not known.all() or not measures.column:
        notices.append(Notice("assumption", f"{text}. Set start_chainage to count it from the first point instead."))
    return regions_of(route.chainages, measures.values * unit / metres, _SLACK / metres)


def _equations_notice(route: Route, units: str) -> Notice:
    jumps = [
        f"{chainage_label(back.marked[-1], units)} back is {chainage_label(ahead.marked[0], units)} ahead"
        for back, ahead in pairwise(route.regions)
    ]
    more = f"; and {len(jumps) - _EQUATIONS_NAMED} more" * (len(jumps) > _EQUATIONS_NAMED)
    text = f"Route {route.name} has {len(jumps)} station equation(s): {'; '.join(jumps[:_EQUATIONS_NAMED])}{more}."
    return Notice("station_equation", text)
