"""Units of length, as files and people spell them."""

from __future__ import annotations

import re

FOOT, SURVEY_FOOT = 0.3048, 1200 / 3937
_METRE = "(?:met(?:er|re|ro)s?|mètres?|metri)"
_FEET = "(?:ft|foot|feet)"
# What may follow the unit of a level or a depth, as in "mAOD" and "ft bgs".
_REFERENCE = (
    r"(?:a?od[nm]?|a?m?sl|bg[ls]?|b?gl|agl|btoc|ahd|rl|ü?(?:nn|nhn)|üm|uok|ugok|nap|ngf|taw|[ps]d|a?cd|snm|slm|npm"
    r"|(?:navd|ngvd|nzvd)\d*|(?:above|below)[a-z]*)?"
)
_SPELLINGS = {
    f"m|{_METRE}": 1.0,
    f"mm|milli{_METRE}": 1e-3,
    f"cm|centi{_METRE}": 1e-2,
    f"dm|d[eé]ci{_METRE}": 0.1,
    f"km|kilo{_METRE}": 1e3,
    f"(?:i|intl?|international)?{_FEET}|{_FEET}(?:intl?|international)|'|\N{PRIME}": FOOT,
    f"(?:us|s|survey|ussurvey){_FEET}|{_FEET}(?:us|survey|ussurvey)|usf": SURVEY_FOOT,
    'in|inch|inches|"': 0.0254,
    "yds?|yards?": 0.9144,
    "mi|miles?": 1609.344,
}


def length_unit(text: str) -> float | None:
    """The metres in a unit such as "m", "Foot_US" or "ft bgl". None if the text is no unit of length."""
    plain = re.sub(r"[\s_.,()\[\]-]+", "", text.casefold())
    found = (size for spelling, size in _SPELLINGS.items() if re.fullmatch(f"(?:{spelling}){_REFERENCE}", plain))
    return next(found, None)


def is_same_unit(first: float, second: float) -> bool:
    """The two feet count as one, since files often name the wrong one."""
    return abs(first / second - 1) < 1e-5
