"""The fields of the results, declared once for the GeoPackage, the report, the workbook and the plugin."""

from __future__ import annotations

from typing import NamedTuple

from geoslope.studies.runner import Studies


class Field(NamedTuple):
    kind: str
    label: str  # {L} stands for the unit of length
    decimals: int = 2


FIELDS = {
    "section_id": Field("str", "Section"),
    "route": Field("str", "Route"),
    "chainage": Field("float", "Chainage ({L})"),
    "side": Field("str", "Side"),
    "scenario": Field("str", "Scenario"),
    "status": Field("str", "Status"),
    "fos": Field("float", "F", 3),
    "target_fos": Field("float", "Target"),
    "method": Field("str", "Method"),
    "direction": Field("str", "Slides"),
    "depth": Field("float", "Depth ({L})", 1),
    "area": Field("float", "Area ({L}²)", 1),
    "left_offset": Field("float", "From offset ({L})", 1),
    "right_offset": Field("float", "To offset ({L})", 1),
    "borehole_distance": Field("float", "Nearest hole ({L})", 0),
    "warning_kinds": Field("str", "Warnings"),
    "warnings": Field("str", "Warnings in full"),
    "message": Field("str", "Message"),
    "governing": Field("int", "Governs", 0),
    "load_case": Field("str", "Load case"),
    "ky": Field("float", "Yield acceleration (g)", 3),
    "displacement": Field("float", "Displacement on the record ({L})", 3),
    "regression_displacement": Field("float", "Displacement by regression ({L})", 3),
    "regression_high": Field("float", "Regression plus one deviation ({L})", 3),
    "failure_probability": Field("float", "Probability of failure", 4),
    "probability_low": Field("float", "Probability, 95% from", 4),
    "probability_high": Field("float", "Probability, 95% to", 4),
    "reliability_index": Field("float", "Reliability index"),
    "leading_input": Field("str", "Input that matters most"),
    "back_value": Field("float", "Back-analysed value", 3),
    "batter": Field("float", "Steepest batter (run per rise)"),
    "cut_area": Field("float", "Cut area ({L}²)", 1),
    "verdict": Field("str", "Verdict"),
    "crack_depth": Field("float", "Crack depth ({L})", 2),
    "warning_rank": Field("str", "Gravest warning"),
    "mode": Field("int", "Mode", 0),
    "from_chainage": Field("float", "From ({L})"),
    "to_chainage": Field("float", "To ({L})"),
    "min_fos": Field("float", "Lowest F", 3),
    "worst_section_id": Field("str", "At"),
    "volume": Field("float", "Volume ({L}³)", 0),
}
_NAMES = list(FIELDS)
SECTION_FIELDS = _NAMES[: _NAMES.index("ky")]
STUDY_FIELDS = _NAMES[_NAMES.index("ky") : _NAMES.index("verdict")]
# These follow the studies' fields, so that every column of an earlier release keeps its place.
LAST_SECTION_FIELDS = _NAMES[_NAMES.index("verdict") : _NAMES.index("mode")]


def study_fields(studies: Studies) -> list[str]:
    asked = {
        ("ky",): studies.needs_yield,
        ("displacement",): studies.newmark and studies.newmark.record,
        ("regression_displacement", "regression_high"): studies.newmark,
        ("failure_probability", "probability_low", "probability_high"): studies.probability,
        ("reliability_index", "leading_input"): studies.probability,
        ("back_value",): studies.back_analysis,
        ("batter", "cut_area"): studies.batter,
    }
    return [name for names, wanted in asked.items() if wanted for name in names]


def label(name: str, length: str) -> str:
    return FIELDS[name].label.format(L=length) if name in FIELDS else name


def spell(name: str, value: object) -> str:
    return "" if value is None else f"{value:.{FIELDS[name].decimals}f}" if isinstance(value, float) else str(value)
