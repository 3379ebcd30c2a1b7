"""Layers and regions made into polygons that fill the section once."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely import MultiPolygon, Polygon

from geoslope.errors import InputError, Notice
from geoslope.model.lines import spanning
from geoslope.model.schema import Array, problem_at

# As shares of the section's size: float noise, and the gaps that rounded coordinates leave.
NOISE = 1e-9
_GAP = 1e-4


class Zone(NamedTuple):
    """What is left of one layer or region."""

    material: str
    shape: MultiPolygon


@dataclass(frozen=True, eq=False)
class Partition:
    ground: Array
    zones: tuple[Zone, ...]
    size: float
    notices: tuple[Notice, ...]


def partition(
    ground: ArrayLike | None,
    bottom: ArrayLike | None,
    layers: Sequence[tuple[str, ArrayLike | None]],
    regions: Sequence[tuple[str, ArrayLike]],
) -> Partition:
    """Paint layers, then regions, each over those before, between the ground and the bottom."""
    notices: list[Notice] = []
    drawn = _region_shapes([np.asarray(polygon, float) for _, polygon in regions], notices)
    surface = outline(drawn, upper=True) if ground is None else np.asarray(ground, float)
    tops = [np.asarray(top, float) for _, top in layers[1:]]
    if bottom is None:
        bottom = _assumed_bottom(surface, tops, drawn, notices) if layers else outline(drawn, upper=False)
    floor = np.asarray(bottom, float)
    if floor.ndim == 0:
        floor = np.array([[surface[0, 0], floor], [surface[-1, 0], floor]])

    left, right = surface[[0, -1], 0]
    size = max(right - left, float(np.ptp(surface[:, 1])))
    deep = min(line[:, 1].min() for line in (surface, floor, *tops)) - size
    domain = polygons_of(below(surface, deep) - below(spanning(floor, left, right), deep))
    if domain.area <= NOISE * size**2:
        raise problem_at(("bottom",), "is not below the ground anywhere; lower it")

    shapes = [domain] * bool(layers) + [below(spanning(top, left, right), deep) for top in tops] + drawn
    names = [f"layers[{n + 1}]" for n in range(len(layers))] + [f"regions[{n + 1}]" for n in range(len(drawn))]
    materials = [material for material, _ in (*layers, *regions)]
    zones, unpainted = [], domain
    for name, material, shape in reversed(list(zip(names, materials, shapes, strict=True))):
        painted = polygons_of(unpainted & shape)
        unpainted = polygons_of(unpainted - shape)
        if painted.area > NOISE * size**2:
            zones.append(Zone(material, painted))
        else:
            notices.append(Notice("unused_zone", f"{name} ({material}) is hidden or outside the section."))
    zones = _close_gaps(zones[::-1], unpainted, size, notices)
    return Partition(surface, tuple(zones), size, tuple(notices))


def polygons_of(geometry: shapely.Geometry) -> MultiPolygon:
    """Overlays also return the lines and points where shapes only touch."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return MultiPolygon([part for part in parts if isinstance(part, Polygon) and not part.is_empty])


def below(line: Array, deep: float) -> MultiPolygon:
    ring = np.vstack([line, [[line[-1, 0], deep], [line[0, 0], deep]]])
    return polygons_of(shapely.make_valid(shapely.polygons(ring)))


def between(upper: Array, lower: Array) -> MultiPolygon:
    """Where the first line is above the second."""
    deep = min(upper[:, 1].min(), lower[:, 1].min()) - 1
    return polygons_of(below(upper, deep) - below(lower, deep))


def _region_shapes(rings: list[Array], notices: list[Notice]) -> list[MultiPolygon]:
    """Valid polygons, snapped to one another so that rounded coordinates still meet."""
    if not rings:
        return []
    tolerance = _GAP * np.ptp(np.vstack(rings), axis=0).max()
    shapes = []
    for index, ring in enumerate(rings):
        polygon = Polygon(ring)
        shape = polygons_of(shapely.make_valid(polygon))
        if shape.is_empty:
            raise problem_at(("regions", index, "polygon"), "has no area; check its points")
        if not polygon.is_valid:
            reason = shapely.is_valid_reason(polygon)
            notices.append(Notice("repair", f"regions[{index + 1}] crosses itself ({reason}); all its loops are kept."))
        shapes.append(shape)
    for index, shape in enumerate(shapes):
        others = shapely.GeometryCollection(shapes[:index] + shapes[index + 1 :])
        snapped = polygons_of(shapely.make_valid(shapely.snap(shape, others, tolerance)))
        change = snapped ^ shape
        # A seam thinner than the tolerance was drawn on purpose, and snapping would erase it.
        if NOISE * tolerance**2 / _GAP**2 < change.area < 0.05 * shape.area:
            x, z = change.representative_point().coords[0]
            notices.append(Notice("repair", f"regions[{index + 1}] was snapped to its neighbour near ({x:g}, {z:g})."))
        if change.area < 0.05 * shape.area:
            shapes[index] = snapped
    return shapes


def _refusal(at: Array, what: str, mend: str) -> InputError:
    return problem_at(("regions",), f"{what} at ({at[0]:g}, {at[1]:g}); {mend}")


def outline(
    shapes: list[MultiPolygon],
    upper: bool,
    noise: float | None = None,
    refusal: Callable[[Array, str, str], InputError] = _refusal,
) -> Array:
    """The upper or lower edge of the regions, left to right. Sides and overhangs within `noise` are vertical."""
    union = shapely.union_all(shapes)
    if not isinstance(union, Polygon):
        smallest = min(union.geoms, key=lambda part: part.area).representative_point()
        raise refusal(shapely.get_coordinates(smallest)[0], "a piece does not join the rest", "close the gap")
    ring = shapely.get_coordinates(shapely.orient_polygons(union, exterior_cw=upper).exterior)[:-1]
    noise = noise or _GAP * np.ptp(ring, axis=0).max()
    outward = ring[:, 1] if upper else -ring[:, 1]
    first = np.argmax(np.where(ring[:, 0] <= ring[:, 0].min() + noise, outward, -np.inf))
    last = np.argmax(np.where(ring[:, 0] >= ring[:, 0].max() - noise, outward, -np.inf))
    line = np.roll(ring, -first, axis=0)[: (last - first) % len(ring) + 1]
    forward = np.maximum.accumulate(line[:, 0])
    if (forward - line[:, 0]).max() > noise:
        raise refusal(line[np.argmax(forward - line[:, 0])], "the outline overhangs", "redraw it vertical or flatter")
    return np.column_stack([forward, line[:, 1]])


def _assumed_bottom(ground: Array, tops: list[Array], drawn: list[MultiPolygon], notices: list[Notice]) -> float:
    lowest = min([line[:, 1].min() for line in (ground, *tops)] + [shape.bounds[1] for shape in drawn])
    level = float(lowest - 0.5 * np.ptp(ground, axis=0).max())
    notices.append(Notice("assumption", f"No bottom is given, so the model ends at z = {level:g}."))
    return level


def _close_gaps(zones: list[Zone], unpainted: MultiPolygon, size: float, notices: list[Notice]) -> list[Zone]:
    """Give each hairline gap to a neighbour; refuse a real one."""
    for gap in unpainted.geoms:
        core = gap.buffer(-_GAP * size)
        x, z = (gap if core.is_empty else core).representative_point().coords[0]
        if not core.is_empty or not zones:
            raise problem_at(("regions",), f"no material at ({x:g}, {z:g}); cover it with a region or a layer")
        nearest = int(np.argmin([zone.shape.distance(gap) for zone in zones]))
        material, shape = zones[nearest]
        zones[nearest] = Zone(material, polygons_of(shape | gap))
        if gap.area > NOISE * size**2:
            notices.append(Notice("repair", f"A hairline gap at ({x:g}, {z:g}) was filled with {material}."))
    return zones
