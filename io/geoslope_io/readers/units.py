"""Units of length, as files and people spell them."""

from __future__ import annotations

import re
from typing import Literal

FOOT, SURVEY_FOOT = 0.3048, 1200 / 3937
_METRE = "(?:met(?:er|re|ro)s?|mètres?|metri)"
_FEET = "(?:ft|foot|feet)"
# A depth is below the ground, a height is above it, and a level is above a datum.
Reference = Literal["depth", "height", "level"]
_GROUND = "(?:the)?(?:existing|original)?(?:ground|e?gl|surface|grade|collar)"
# What may follow the unit of a level or a depth, as in "mAOD" and "ft bgs".
_REFERENCES: dict[Reference, str] = {
    "height": f"agl|above{_GROUND}[a-z]*",
    "depth": "b[eo]?g[ls]?|gl|bls|btoc|u(?:nter)?g?ok|below[a-z]*",
    "level": r"a?od[nm]?|a?m?sl|ahd|rl|[üu]?(?:nn|nhn)|[üu]m|nap|ngf|taw|[ps]d|a?cd|snm|slm|npm"
    r"|(?:navd|ngvd|nzvd|cgvd|egm|dhhn)\d*|above[a-z]*",
}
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
    plain, reference = _plain(text), "|".join(_REFERENCES.values())
    if plain == "msl":  # Mean sea level, in any unit.
        return None
    found = (size for spelling, size in _SPELLINGS.items() if re.fullmatch(f"(?:{spelling})(?:{reference})?", plain))
    return next(found, None)


def reference_of(text: str) -> Reference | None:
    """What a unit such as "mAOD", or a bare "bgl", is measured from."""
    plain, unit = _plain(text), "|".join(_SPELLINGS)
    return next((name for name, ending in _REFERENCES.items() if re.fullmatch(f"(?:{unit})?(?:{ending})", plain)), None)


def _plain(text: str) -> str:
    return re.sub(r"[\s_.,()\[\]-]+", "", text.casefold())


def is_same_unit(first: float, second: float) -> bool:
    """The two feet count as one, since files often name the wrong one."""
    return abs(first / second - 1) < 1e-5
