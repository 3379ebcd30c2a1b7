"""The principal soil or rock type in a name or a description. It groups and names units, and gives no strength."""

from __future__ import annotations

import re
from typing import NamedTuple


class SoilType(NamedTuple):
    """Types whose `place` is close behave most alike. A smaller `depth` usually lies higher."""

    name: str
    place: float
    depth: int
    words: str


TYPES = (
    SoilType("peat", -20, 2, "peat|torf|tourbe|turba|torba|gyttja"),
    SoilType("soft_clay", -15, 3, "mud|ooze"),
    SoilType("topsoil", 2, 0, "topsoil|turf|mutterboden|oberboden"),
    SoilType(
        "made_ground", 2.5, 1, "made ground|fill|concrete|bituminous|tarmac(adam)?|asphalt|ballast|remblais?|relleno"
    ),
    SoilType("clay", 4, 4, "clay|ton|argile|arcilla|argilla"),
    SoilType("silt", 4.5, 4, "silt|schluff|limon?"),
    SoilType("sand", 6, 4, "sand|sable|arena|sabbia"),
    SoilType("gravel", 6.5, 5, "gravel|kies|graviers?|grava|ghiaia"),
    SoilType("cobbles", 7, 5, "cobbles|boulders?"),
    SoilType("coal", 13, 6, "coal|lignite"),
    SoilType("mudstone", 14, 6, "mudstone|shale|claystone|marl|seatearth"),
    SoilType("siltstone", 14.5, 6, "siltstone"),
    SoilType("chalk", 15, 6, "chalk"),
    SoilType("sandstone", 16, 6, "sandstone|conglomerate|breccia|gritstone"),
    SoilType("limestone", 16.5, 6, "limestone|dolomite"),
    SoilType("rock", 17, 7, "(bed)?rock|granite|basalt|dolerite|gneiss|schist|slate|tuff|quartzite|fels|roche|roca"),
)
BY_NAME = {each.name: each for each in TYPES}
_WORD = re.compile("|".join(rf"\b(?P<{each.name}>{each.words})\b" for each in TYPES), re.IGNORECASE)
# These say what else is in a soil, and not how strong it is.
_SECONDARY = re.compile(
    r"\b(sandy|silty|clayey|gravelly|cobbly|bouldery|organic|peaty|slightly|very|fine|medium|coarse|and|to|\d)\b|[\W_]",
    re.IGNORECASE,
)
_SOFT = re.compile(r"^\W*(very )?soft\b|\b(organic|peaty) (\w+ )*(clay|silt)", re.IGNORECASE)
_NOTHING = re.compile(r"\W*(void|no (core )?recovery|(assumed zone of )?core loss|azcl)\W*", re.IGNORECASE)
# The hundreds of the legend codes that the AGS publishes.
_LEGEND = dict(enumerate(("made_ground", "clay", "silt", "sand", "gravel", "peat", "cobbles", "rock"), 1))


def type_of(text: str) -> SoilType | None:
    """Logs put the principal type in capitals. Otherwise it is the last that is named before any "with"."""
    text = text.replace("_", " ")
    opening = re.split(r"\bwith\b|[.;]\s|\(", text.lstrip("( "), maxsplit=1)[0]
    named = list(_WORD.finditer(opening)) or list(_WORD.finditer(text))[:1]
    capitals = [] if text.isupper() else [word for word in _WORD.finditer(text) if word[0].isupper()]
    placed = [word for word in named if word.lastgroup in ("made_ground", "topsoil")]
    word = next(iter(placed or capitals or named[::-1]), None)
    if word is None:
        return None
    return BY_NAME["soft_clay" if word.lastgroup in ("clay", "silt") and _SOFT.search(text) else word.lastgroup or ""]


def is_only_a_type(title: str) -> bool:
    """As "Sandy CLAY" is, but not "London Clay" or "Stiff clay"."""
    title = title.replace("_", " ")
    return bool(_WORD.search(title)) and not _SECONDARY.sub("", _WORD.sub("", title))


def is_no_soil(title: str) -> bool:
    return bool(_NOTHING.fullmatch(title))


def type_of_legend(code: str) -> SoilType | None:
    if not re.fullmatch(r"[1-8]\d\d", code):
        return None
    return BY_NAME["topsoil" if code == "101" else _LEGEND[int(code[0])]]
