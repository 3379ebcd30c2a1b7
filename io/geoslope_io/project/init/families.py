"""The units of the logs, named and grouped into the few materials that an engineer would start from."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geoslope_io.project.init.draft import free_name
from geoslope_io.project.init.soil_types import BY_NAME, SoilType, is_only_a_type, type_of, type_of_legend
from geoslope_io.readers.boreholes.holes import Interval
from geoslope_io.readers.records import plain_code

# What an abbreviation is described as when nobody described it.
_PLACEHOLDER = re.compile(r"(undefined|unknown|none|n/?a|strat(a|um)( type)?|code|.?)", re.IGNORECASE)
_DOUBT = re.compile(r"^\W*(possibl[ey]|probabl[ey]|assumed)\s+|\?", re.IGNORECASE)
# How unlike a unit of unknown type is to any other, and two of one type are, on the scale of `SoilType.place`.
_UNKNOWN, _SAME = 3.0, 0.1
_LONGEST_CODE, _MOST_WORDS = 5, 4
# A type that makes up this share of a family is in its name.
_NAMED_SHARE = 0.25
_WEAK = ("peat", "soft_clay")


@dataclass
class Unit:
    """`described` is its logged length by the type that each row's description gives."""

    code: str
    title: str
    described: Counter[SoilType | None]
    is_legend: bool

    @property
    def length(self) -> float:
        return float(sum(self.described.values()))

    @cached_property
    def type(self) -> SoilType | None:
        known = Counter({each: length for each, length in self.described.items() if each is not None})
        mostly = next((each for each, _ in known.most_common(1)), None)
        own = type_of(self.title)
        if own and own.name in ("clay", "silt") and 2 * known[BY_NAME["soft_clay"]] > self.length:
            return BY_NAME["soft_clay"]
        return own or mostly or (type_of_legend(self.code) if self.is_legend else None)

    @property
    def family_name(self) -> str:
        is_a_code = self.title == self.code and len(self.code) <= _LONGEST_CODE and not self.code[1:].islower()
        if self.type and (is_only_a_type(self.title) or self.title.isdigit()):
            return self.type.name
        if self.type and is_a_code and not type_of(self.title):
            return self.type.name if self.type.depth < 2 else f"{self.code} {self.type.name}"
        words = re.findall(r"[^\W_]+", re.split(r"\s[(=<]", _DOUBT.sub("", self.title))[0].casefold())
        return " ".join(words[:_MOST_WORDS])


@dataclass
class Family:
    name: str
    units: list[Unit]

    @property
    def length(self) -> float:
        return sum(unit.length for unit in self.units)

    @property
    def types(self) -> list[tuple[SoilType, float]]:
        """With the length of each, the longest first."""
        lengths: dict[SoilType, float] = defaultdict(float)
        for unit in self.units:
            if unit.type:
                lengths[unit.type] += unit.length
        return sorted(lengths.items(), key=lambda pair: -pair[1])

    def weak_parts(self) -> dict[str, float]:
        """The lengths that are described as peat or as soft, in a family that is neither."""
        if self.types and self.types[0][0].name in _WEAK:
            return {}
        lengths = {name: sum(unit.described[BY_NAME[name]] for unit in self.units) for name in _WEAK}
        return {name: length for name, length in lengths.items() if length}


def units_of(
    logs: Iterable[Sequence[Interval]],
    descriptions: Mapping[str, str],
    abbreviations: Mapping[str, str],
    is_legend: bool,
) -> list[Unit]:
    """`descriptions` are by the place of their row, and `abbreviations` by their code in lower case."""
    units: dict[str, Unit] = {}
    for interval in (interval for log in logs for interval in log if interval.code):
        code, meaning = interval.code, abbreviations.get(interval.code.casefold(), "")
        # Some files give the name as the code, and a short form as its meaning.
        title = meaning if len(meaning) > len(code) and not _PLACEHOLDER.fullmatch(meaning) else code
        unit = units.setdefault(plain_code(code), Unit(code, title, Counter(), is_legend))
        unit.described[type_of(descriptions.get(interval.place, ""))] += interval.base - interval.top  # type: ignore[assignment]
    return list(units.values())


def families_of(units: Sequence[Unit], most: int) -> list[Family]:
    """Units of one name or type are one family. Then the families that are most alike, and least logged, are merged."""
    named: dict[str, Family] = {}
    for unit in units:
        named.setdefault(free_name(unit.family_name, ()), Family(unit.family_name, [])).units.append(unit)
    families = list(named.values())
    while len(families) > most:
        one, other = _most_alike(families)
        families = [each for each in families if each is not one and each is not other] + [_merged(one, other)]
    taken: list[str] = []
    for family in sorted(families, key=lambda family: -family.length):
        family.name = free_name(family.name, taken)
        taken.append(family.name)
    return families


def _most_alike(families: Sequence[Family]) -> tuple[Family, Family]:
    places = np.array([types[0][0].place if (types := family.types) else np.nan for family in families])
    lengths = np.array([family.length for family in families])
    apart = np.abs(places[:, None] - places)
    # Peat and soft clay are merged with stronger ground only when nothing else is left to merge.
    is_weak = places < 0
    cost = (np.nan_to_num(apart, nan=_UNKNOWN) + _SAME) ** 2 * np.sqrt(np.minimum(lengths[:, None], lengths))
    cost += 1e9 * (is_weak[:, None] != is_weak) + 1e6 * (is_weak[:, None] & is_weak & (apart > 0))
    np.fill_diagonal(cost, np.inf)
    one, other = np.unravel_index(cost.argmin(), cost.shape)
    return families[int(one)], families[int(other)]


def _merged(one: Family, other: Family) -> Family:
    larger, smaller = sorted((one, other), key=lambda family: -family.length)
    family = Family(larger.name, larger.units + smaller.units)
    names = [each.name for each, length in family.types if length >= _NAMED_SHARE * family.length]
    if smaller.length >= _NAMED_SHARE * family.length:
        family.name = " and ".join(names or dict.fromkeys(each.name.split(" and ")[0] for each in (larger, smaller)))
    return family
