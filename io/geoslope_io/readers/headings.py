"""The heading of a column as people type it: a name, and perhaps a unit and what it is measured from."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from geoslope_io.readers.units import Reference, length_unit, reference_of

BRACKETS = re.compile(r"[(\[{](.*?)(?:[)\]}]|$)", re.DOTALL)
# A shapefile cuts column names to this length.
_SHORT_NAME = 10
_LONGEST_UNIT = 7  # in words, as in "ft above mean sea level"
# A unit may be joined to these with no space or capital, as in DEPTHFT.
_MEASURE = r"(?:\w*(?:depth|from|top|base|bottom|elev|elevation|level|water|collar|[et]h?ing|age)|to|gw?l|rl|td|[xyz])"
_JOINED = re.compile(rf"({_MEASURE})((?:us)?ft\w*|feet|[mc]?m|met(?:re|er)s|m(?:a?od|asl|bgl))")
# These are more often part of a name than a unit or a datum: MI is a silt, and "mod" is moderately.
_DOUBTFUL = {"in", "mi", "dm", "mod", "mum", "msd", "mcd"}
_NAMES_TOO = {"gl", "rl", "cd", "sd", "pd", "sl", "um", "nn", "above", "below"}
_UNREAD_UNITS = re.compile(r"fathoms?|chains|links|furlongs?|[km]pa|ps[if]|pct|percent")
# Rates, areas and multiples.
_NO_PLAIN_LENGTH = re.compile(
    r"\b(m|ft)(\s*/\s*(s|d|h|yr)|\^?[23²³]\b|\s*[x*/]\s*10)|(?<![\d.])(0?\.0*1|10+)\s*(m|ft)\b", re.IGNORECASE
)
_REMARK = re.compile(
    r"approx\w*|est|estimated|measured|survey(ed)?|d?gps|gnss|lidar|d[et]m|final|total|max\w*|min\w*|highest|lowest"
    r"|strike|struck|standing|rest|static|initial|top|base|bottom|from|to|depths?|levels?|elev\w*|thick\w*|md|tvd|eoh"
    r"|ground|collar|water|gwl|[xyzen]|local|national|grid|old|new|optional|summer|winter|vertical|along|downhole"
    r"|datum|newlyn|malin|belfast|poolbeg"
)


class Heading(NamedTuple):
    words: tuple[str, ...]  # of the name, without the unit and whatever is in brackets
    remarks: tuple[str, ...]  # the other words in brackets
    units: tuple[float, ...]  # in metres; more than one is a contradiction
    reference: Reference | None
    unknown: str | None  # what stands where a unit would, and is none

    @property
    def name(self) -> str:
        return "".join(self.words)


def words_of(text: str) -> list[str]:
    """In small letters with no accents. CamelCase is two words."""
    plain = "".join(mark for mark in unicodedata.normalize("NFKD", text) if not unicodedata.combining(mark))
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", plain)
    return re.findall(r"[^\W_]+", parted.casefold())


@lru_cache(maxsize=4096)
def parse_heading(text: str) -> Heading:
    name = re.sub(r"(?<=\w)\s*['\N{PRIME}]\s*$", " ft", BRACKETS.sub(" ", text))
    # The capitals within these units start no new word.
    words = words_of(re.sub(r"(?<![a-z])(m(?=A?OD|ASL|AHD|BGL)|[kM]Pa)", lambda unit: f" {unit[0].lower()}", name))
    if words and (joined := _JOINED.fullmatch(words[-1])) and length_unit(joined[2]):
        words[-1:] = joined.groups()
    words, unit = _without_unit(words, is_name=True)
    stated, remarks = [unit], []
    unknown = words[-1] if words[1:] and _UNREAD_UNITS.fullmatch(words[-1]) else None
    for inside in BRACKETS.findall(text):
        if length_unit(inside) or reference_of(inside):
            stated.append(inside)
        elif re.fullmatch(r"\s*km\s*\+\s*m\s*", inside, re.IGNORECASE):
            stated.append("m")
        else:
            rest, unit = _without_unit(words_of(inside), is_name=False)
            stated += [unit, *(word for word in rest if word in ("m", "ft", "feet"))]
            remarks += rest
            if not _is_remark(inside, rest, bool(unit)):
                unknown = inside
    units = tuple(dict.fromkeys(filter(None, map(length_unit, stated))))
    reference = next(filter(None, map(reference_of, stated)), None)
    if unknown and units and not _NO_PLAIN_LENGTH.search(unknown):
        unknown = None
    return Heading(tuple(words), tuple(remarks), units, reference, unknown)


def _is_remark(text: str, words: Sequence[str], has_unit: bool) -> bool:
    """A date, a phrase or a usual word is a remark. "Fathoms", "m/s" and "0.1 m" are units that are not read."""
    if _NO_PLAIN_LENGTH.search(text) or any(map(_UNREAD_UNITS.fullmatch, words)):
        return False
    if has_unit:
        return True
    if re.fullmatch(r"\s*(%|[A-Za-z]+\s*/\s*[A-Za-z]+\^?[23²³]?)\s*", text):
        return False
    return len(text.split()) != 1 or not words or bool(re.search(r"\d", text) or _REMARK.fullmatch("".join(words)))


def _without_unit(words: list[str], is_name: bool) -> tuple[list[str], str]:
    """The longest run of words that is a unit or a datum is taken out. A name keeps at least one word."""
    for size in range(min(len(words) - is_name, _LONGEST_UNIT), 0, -1):
        for start in range(len(words) - size, -1, -1):
            before, run, after = words[:start], words[start : start + size], words[start + size :]
            unit = "".join(run)
            if unit in _NAMES_TOO or not (length_unit(unit) or reference_of(unit)):
                continue
            if is_name and not before and unit not in ("ft", "feet"):
                continue
            if run[0] in _DOUBTFUL and (after or run[1:] or not re.fullmatch(_MEASURE, "".join(before[-1:]))):
                continue
            if re.search("above|below", unit) and not re.search("ground|g[ls]|surface|grade|collar|sea|datum|od", unit):
                continue
            return (before[:-1] if before[-1:] in (["in"], ["en"]) else before) + after, unit
    return words, ""


def ranked_columns(columns: Iterable[str], names: Sequence[str]) -> list[tuple[tuple[int, ...], str]]:
    """The columns that fit any of the names, the best first. Those of one rank fit equally well."""
    ranked = []
    for column in columns:
        ranks = [(fit == 3, order, fit) for order, name in enumerate(names) if (fit := _fit(column, name)) is not None]
        if ranks:
            ranked.append((min(ranks), column))
    return sorted(ranked, key=lambda pair: pair[0])


@lru_cache(maxsize=65536)
def _fit(column: str, name: str) -> int | None:
    """0 if spelt alike with a unit or a remark, 1 if alike but for brackets, 2 but for a unit, and 3 if cut short."""
    own, wanted = (BRACKETS.sub("", str(text)).strip() for text in (column, name))
    own_letters, wanted_letters = "".join(words_of(own)), "".join(words_of(wanted))
    if not own_letters or not wanted_letters:
        return 0 if name and column == name else None
    if wanted != name and words_of(column) == words_of(name):
        return 0
    if own_letters == wanted_letters:
        return 1
    if parse_heading(column).name == wanted_letters:
        return 2
    return 3 if len(own) == _SHORT_NAME and wanted_letters.startswith(own_letters) else None


def find_column(columns: Iterable[str], *names: str) -> str | None:
    """The first of the names that is a column, however it is spelt or cut short."""
    return next((column for _, column in ranked_columns(columns, names)), None)


def units_in_title(lines: Iterable[str]) -> dict[str, float]:
    """From a note such as "Depths in feet": the unit of a "depth", a "level", the "plan" or "any" length."""
    subject = r"depths?|levels?|elevations?|units?|lengths?|dimensions|measurements|values|coordinates"
    pattern = rf"\b((?:(?:{subject})(?:\s*,\s*|\s+and\s+)?)+)(?:\s+(?:are|is|given))*"
    pattern += r"(?:\s+in\b|\s*[:=(\[](?:\s*in\b(?=\s+\w))?)"
    stated = {}
    for subjects, unit in re.findall(rf"{pattern}\s*((?:us |survey )*[a-z]+)", "\n".join(lines).casefold()):
        if metres := length_unit(unit):
            for word in re.findall(subject, subjects):
                stated[{"dep": "depth", "lev": "level", "ele": "level", "coo": "plan"}.get(word[:3], "any")] = metres
    return stated
