"""From one coordinate system to another, by an operation whose accuracy is known or that the user has accepted."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pyproj import CRS, Transformer
from pyproj.crs import CoordinateOperation
from pyproj.database import query_crs_info
from pyproj.enums import PJType
from pyproj.exceptions import CRSError, ProjError
from pyproj.transformer import AreaOfInterest, TransformerGroup

from geoslope.errors import InputError, Notice
from geoslope.model.schema import Array
from geoslope_io.readers.frame import transformed
from geoslope_io.readers.keys import DatumKeys

_WGS84 = "EPSG:4326"
# Most old datums have an operation to one of these: WGS 84, ETRS89, NAD83 and GDA94.
_HUBS = (_WGS84, "EPSG:4258", "EPSG:4269", "EPSG:4283")
_ACCEPT = "set accept_approximate = true under [datum]"


@dataclass(frozen=True)
class _Step:
    transformer: Transformer
    shifts: tuple[str, ...] = ()  # the names of its changes of datum
    is_ballpark: bool = False
    missing_grids: tuple[str, ...] = ()  # those that a better operation needs
    is_reversed: bool = False
    north_first: tuple[bool, bool] = (False, False)  # in what it takes, and in what it gives

    def __call__(self, points: Array) -> Array:
        takes, gives = (-1 if is_swapped else 1 for is_swapped in self.north_first)
        x, y = points.T[::takes]
        moved = self.transformer.transform(x, y, direction="INVERSE" if self.is_reversed else "FORWARD")
        return np.column_stack(moved[::gives])

    @property
    def accuracy(self) -> float:
        """In metres, and infinite if it is not stated."""
        stated = self.transformer.accuracy
        return 0.0 if not self.shifts else stated if stated >= 0 else math.inf


class Transformation:
    """Chosen once for a place, so that every point of a file takes the same operation."""

    def __init__(self, source: CRS, target: CRS, near: Array, keys: DatumKeys) -> None:
        """`near` is a point in the source system."""
        source, target = _with_known_datum(source), _with_known_datum(target)
        self._systems, self._place = (source, target), transformed(near[None], source, CRS(_WGS84))[0]
        if not (np.abs(self._place) <= (360, 90)).all():
            raise InputError(
                f"has coordinates that do not fit {source.name}. Are x and y swapped? If not, "
                "give the right system as crs."
            )
        self._steps = self._route(source, target, [_named(name) for name in keys.operations or ()])
        if not keys.accept_approximate:
            for step in self._steps:
                if step.is_ballpark or step.missing_grids:
                    raise self._refusal(step)

    def __call__(self, points: Array) -> Array:
        """Infinite where a point cannot be transformed."""
        for step in self._steps:
            points = step(points)
        return points

    @property
    def is_ballpark(self) -> bool:
        return any(step.is_ballpark for step in self._steps)

    def notices(self, subject: str) -> list[Notice]:
        """Nothing, unless the datum changes."""
        shifts = [name for step in self._steps for name in step.shifts]
        if not shifts:
            return []
        accuracy = sum(step.accuracy for step in self._steps)
        grids = [name for step in self._steps for name in step.missing_grids]
        text = f"{subject}: the datum changes between {self._between} by {' and '.join(shifts)}"
        if self.is_ballpark:
            text += ", which shifts nothing and may be hundreds of metres off"
        else:
            text += f", with a stated accuracy of {accuracy:g} m" if accuracy < math.inf else ", of no stated accuracy"
        return [Notice("datum", text + (f". A better operation needs {', '.join(grids)}." if grids else "."))]

    @property
    def _between(self) -> str:
        return " and ".join(system.name for system in self._systems)

    def _route(self, source: CRS, target: CRS, named: Sequence[_Named]) -> list[_Step]:
        """The named operations are used wherever they lead on from either end, and PROJ's choice for the rest."""
        if named and not self._same_datum(source, target):
            for own, other, is_last in ((source, target, False), (target, source, True)):
                options = [
                    (each, way) for each in named for way in (1, -1) if self._same_datum(own, each.ends[::way][0])
                ]
                # One that reaches the other end comes first.
                options.sort(key=lambda option: not self._same_datum(other, option[0].ends[:: option[1]][1]))
                for each, way in options:
                    here, there = each.ends[::way]
                    if not each.covers(self._place):
                        continue
                    rest = [one for one in named if one is not each]
                    if is_last:
                        shift = each.step(is_reversed=way > 0)
                        return [*self._route(source, there, rest), shift, self._best(here, target)]
                    return [self._best(source, here), each.step(way < 0), *self._route(there, target, rest)]
        return [self._best(source, target)]

    def _same_datum(self, first: CRS, second: CRS) -> bool:
        return not self._best(first, second).shifts

    def _best(self, source: CRS, target: CRS) -> _Step:
        longitude, latitude = (self._place[0] + 180) % 360 - 180, self._place[1]
        area = AreaOfInterest(longitude, latitude - 1e-4, min(longitude + 1e-4, 180), latitude)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # A conversion must not be lost because the road lies outside its zone.
            groups = (TransformerGroup(source, target, always_xy=True, area_of_interest=each) for each in (area, None))
            group = next((each for each in groups if each.transformers), None)
        if group is None:
            raise InputError(f"cannot be transformed from {source.name} to {target.name}. Check its coordinate system.")
        best = group.transformers[0]
        parts = best.operations or [CoordinateOperation.from_json(best.to_json())]
        shifts = [part for part in parts if part.type_name == "Transformation" and not part.name.startswith("Null")]
        step = _Step(best, tuple(part.name.removeprefix("Inverse of ") for part in shifts))
        is_ballpark = any(part.has_ballpark_transformation for part in parts)
        better = [each for each in group.unavailable_operations if 0 <= each.accuracy < step.accuracy]
        grids = () if group.best_available or not better else better[0].grids
        return _Step(best, step.shifts, is_ballpark, tuple(grid.short_name for grid in grids if not grid.available))

    def _refusal(self, step: _Step) -> InputError:
        if step.missing_grids:
            text = f"the best change of datum between {self._between} needs {_not_installed(step.missing_grids)}."
        else:
            text = f"no accurate change of datum is known between {self._between}."
        if step.is_ballpark:
            text += " A ballpark shift may be hundreds of metres off."
        text += " Reproject the file in GIS"
        if other := self._other_operations():
            names = ", ".join(f'"{name}"' for each in other for name in each.shifts)
            accuracy = sum(each.accuracy for each in other)
            text += f", or put operations = [{names}] under [datum], which is good to {accuracy:g} m"
        return InputError(f"{text}, or {_ACCEPT}.")

    def _other_operations(self) -> list[_Step]:
        """The most accurate way that needs no missing grid, directly or through a third datum."""
        source, target = self._systems
        ways = [[self._best(source, target)]]
        for hub in map(CRS, _HUBS):
            try:
                ways.append([self._best(source, hub), self._best(hub, target)])
            except InputError:
                continue
        sound = [way for way in ways if not any(step.is_ballpark or step.accuracy == math.inf for step in way)]
        return min(sound, key=lambda way: sum(step.accuracy for step in way), default=[])


@dataclass(frozen=True, eq=False)
class _Named:
    """An operation that the user names."""

    operation: CoordinateOperation
    ends: tuple[CRS, CRS]

    def covers(self, place: Array) -> bool:
        area = self.operation.area_of_use
        if area is None:
            return True
        # The area may cross the date line.
        width = (area.east - area.west) % 360 or 360
        return bool((place[0] - area.west) % 360 <= width and area.south <= place[1] <= area.north)

    def step(self, is_reversed: bool) -> _Step:
        name, missing = self.operation.name, [grid.short_name for grid in self.operation.grids if not grid.available]
        if missing:
            raise InputError(f"datum.operations: {name} needs {_not_installed(missing)}. Name another.")
        try:
            transformer = Transformer.from_pipeline(self.operation.to_json())
        except ProjError:
            raise InputError(f"datum.operations: PROJ cannot apply {name}. Name another.") from None
        takes, gives = (end.axis_info[0].direction == "north" for end in self.ends[:: -1 if is_reversed else 1])
        return _Step(transformer, (name,), is_reversed=is_reversed, north_first=(takes, gives))


def _named(name: str) -> _Named:
    try:
        operation = CoordinateOperation.from_user_input(_as_reference(name))
        ends = [CRS.from_json_dict(operation.to_json_dict()[key]) for key in ("source_crs", "target_crs")]
    except (CRSError, KeyError):
        operation = None
    # PROJ also takes part of a name for the whole.
    if not isinstance(operation, CoordinateOperation) or (
        _as_reference(name) == name and operation.name.casefold() != name.casefold()
    ):
        raise InputError(
            f"datum.operations: '{name}' is not a known change of datum. "
            'Give its EPSG name or code, as "OSGB36 to WGS 84 (6)" or "EPSG:1314".'
        )
    return _Named(operation, (ends[0], ends[1]))


def _with_known_datum(crs: CRS) -> CRS:
    """Older programs spell a datum so that PROJ does not know it, though they give its system the EPSG name."""
    own = crs.geodetic_crs
    if own is None or crs.is_bound or own.to_epsg() is not None:
        return crs
    listed = query_crs_info("EPSG", PJType.GEOGRAPHIC_2D_CRS)
    for known in (CRS.from_epsg(each.code) for each in listed if each.name == own.name):
        if known.get_geod() == own.get_geod() and known.prime_meridian == own.prime_meridian:
            return (
                CRS.from_json_dict(crs.to_json_dict() | {"base_crs": known.to_json_dict()})
                if crs.is_projected
                else known
            )
    return crs


def _not_installed(grids: Sequence[str]) -> str:
    return f"the grid {grids[0]}{' and others' * (len(grids) > 1)}, which PROJ does not have here"


def _as_reference(name: str) -> str:
    code = re.fullmatch(r"\s*(?:([a-z]+)\s*:+\s*)?(\d+)\s*", name, re.IGNORECASE)
    return f"urn:ogc:def:coordinateOperation:{(code[1] or 'EPSG').upper()}::{code[2]}" if code else name
