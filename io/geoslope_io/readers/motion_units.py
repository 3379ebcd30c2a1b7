"""Units of acceleration and time, as the headers of records spell them."""

from __future__ import annotations

import re
import unicodedata

from geoslope.studies.motion import GRAVITY
from geoslope_io.readers.headings import BRACKETS, words_of

_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
IN_G = {"g": 1.0, "mg": 1e-3, "%g": 1e-2} | {f"{unit}/s2": size / GRAVITY for unit, size in _METRES.items()}

_SECOND = r"s(?:ec(?:ond)?s?)?"
_PER_SECOND_SQUARED = (
    rf"(?:\s*(?:/|_|_?per_?|p)\s*{_SECOND}\s*(?:\^?\s*2|\*\*2|/\s*{_SECOND}|squared)"
    rf"|[\s.*·]*{_SECOND}\s*\^?\s*-2|_?(?:s2|ss))(?![a-z])"
)
_LENGTHS = {"m": "m|met(?:er|re)s?", "cm": "cm", "mm": "mm", "ft": "ft|feet|f(?=ps)", "in": "in|inch(?:es)?"}
_SPELLINGS = {
    **{f"{unit}/s2": rf"(?<![a-zµμ])(?:{length}){_PER_SECOND_SQUARED}" for unit, length in _LENGTHS.items()},
    "%g": r"(?:%|percent|pct)[\s_]*(?:of )?g(?![a-z])",
}
_SPELLINGS["cm/s2"] += r"|(?<![a-z])gals?(?![a-z])"
_GRAVITIES = {"g": r"g(?:'?s)?", "mg": r"(?:mg|milli[- ]?g)(?:'?s)?"}
# In free text these letters may be anything, so they need a bracket or a word before them.
_IN_TEXT = r"[(\[]\s*{0}\s*[)\]]|(?:\bin|(?<!percent )(?<!% )\bof|units?\s*[:=]?)\s+{0}\b|acc\w*_{0}\b"
_IN_HEADING = r"(?<![a-zµμ])(?<!milli[- ]){0}(?![a-z])"
# As in "g/10", "0.001 g" and "x10^-3 g".
_MULTIPLE = (
    r"(?<![a-z])(?:g|gal)\s*[/*x\N{MULTIPLICATION SIGN}]\s*\d|s\^?2\s*[/*x\N{MULTIPLICATION SIGN}]\s*\d"
    r"|(?:[(\[]|\bof|\bin)\s*[x\N{MULTIPLICATION SIGN}]?\s*(?:0?\.0*1|10+|1e-?\d|10\^?-\d|1/10+)\s*\*?\s*(?:g|[cm]?m/)"
)
_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sek", "seg", "sn"), 1.0),
    **dict.fromkeys(("ms", "msec", "msecs", "millisec", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "μs", "usec", "microseconds"), 1e-6),
    **dict.fromkeys(("min", "minutes"), 60.0),
}


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-").casefold()


def acceleration_units(text: str, is_heading: bool = False) -> list[str]:
    """Those that a header names. A multiple of a unit is none of them."""
    plain = _plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text) if is_heading else text)
    if re.search(_MULTIPLE, plain):
        return []
    stated = [unit for unit, pattern in _SPELLINGS.items() if re.search(pattern, plain)]
    if is_heading and stated:
        return stated
    form = _IN_HEADING if is_heading else _IN_TEXT
    return stated + [unit for unit, spelling in _GRAVITIES.items() if re.search(form.format(spelling), plain)]


def seconds_in(heading: str) -> float | None:
    """The unit of time that a heading names."""
    return next((_SECONDS[word] for word in reversed(words_of(heading)) if word in _SECONDS), None)


def unknown_unit(heading: str) -> str | None:
    """What a heading has in brackets, where its unit would be, unless that is a direction."""
    directions = r"[nsewxyzhltv]{1,2}\d?|[ns]-[ns]|[ew]-[ew]|[ns]?\d+[ew]?|u-?d|up|hori\w*|vert\w*"
    return next((text for text in BRACKETS.findall(heading) if not re.fullmatch(directions, _plain(text))), None)
