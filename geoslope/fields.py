"""How a field of the results is declared. Every output takes its heading, format and meaning from here."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

Value = str | float | int | None

# Units that follow the project's unit of length.
LENGTH, AREA, VOLUME = "{length}", "{length}²", "{length}³"
FORCE, LINE_LOAD = "{force}", "{line_load}"


@dataclass(frozen=True)
class ResultField:
    name: str
    kind: type[str] | type[float] | type[int]
    label: str
    meaning: str
    unit: str = ""
    decimals: int = 2

    def heading(self, units: NamedTuple) -> str:
        """The label with its unit, among the `Units` of a project."""
        return f"{self.label} ({self.unit.format(**units._asdict())})" if self.unit else self.label

    def text(self, value: Value) -> str:
        return "" if value is None else f"{value:.{self.decimals}f}" if isinstance(value, float) else str(value)
