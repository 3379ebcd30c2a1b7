"""How a field of the results is declared. Every output takes its heading, format and meaning from here."""

from __future__ import annotations

from dataclasses import dataclass

from geoslope.model.units import UNITS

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

    def heading(self, length: str) -> str:
        """The label with its unit, for a project whose unit of length is `length`."""
        return f"{self.label} ({self.unit_in(length)})" if self.unit else self.label

    def unit_in(self, length: str) -> str:
        return self.unit.format(**next(units for units in UNITS.values() if units.length == length)._asdict())

    def text(self, value: Value) -> str:
        return "" if value is None else f"{value:.{self.decimals}f}" if isinstance(value, float) else str(value)
