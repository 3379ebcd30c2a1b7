"""Which of a run's sections are asked for."""

from __future__ import annotations

from collections.abc import Sequence

from geoslope.errors import InputError
from geoslope_io.readers.dxf.stations import parse_station
from geoslope_io.results.reader import ResultsReader

Place = str | float


def chosen_sections(
    reader: ResultsReader, ids: Sequence[str], between: tuple[Place, Place] | None, worst: bool, scenario: str | None
) -> list[str]:
    """In order along the road. Those that are named are added to those that the range and `worst` leave."""
    reader.require_scenario(scenario)
    chosen = set(reader.section_ids if between or worst or not ids else ())
    if between:
        chosen = _between(reader, between)
    if worst:
        chosen &= {reach.worst_section_id for reach in reader.reaches() if scenario in (None, reach.scenario)}
    chosen |= {reader.section_rows(name)[0].section_id for name in ids}
    if not chosen:
        where = " has its worst section in that range" * bool(between)
        raise InputError(f"{reader.path}: no reach that is below its target{where or ' was found'}. Leave out --worst.")
    return [name for name in reader.section_ids if name in chosen]


def _between(reader: ResultsReader, ends: tuple[Place, Place]) -> set[str]:
    """Two ids take all that lies between them, even across a station equation. Chainages apply to every route."""
    known = reader.section_ids
    if isinstance(ends, str) or len(ends) != 2:
        raise InputError(f"between takes two chainages or section ids, not {ends!r}.")
    if all(end in known for end in ends):
        first, last = sorted(known.index(str(end)) for end in ends)
        return set(known[first : last + 1])
    chainages = {row.section_id: float(row.values["chainage"] or 0) for row in reader.rows(side="left")}
    low, high = sorted(chainages[str(end)] if end in chainages else _chainage(end) for end in ends)
    if found := {name for name, chainage in chainages.items() if low - 1e-6 <= chainage <= high + 1e-6}:
        return found
    raise InputError(
        f"{reader.path}: has no section from {ends[0]} to {ends[1]}; they run from {known[0]} to {known[-1]}."
    )


def _chainage(place: Place) -> float:
    chainage = parse_station(place.strip(), bare=True) if isinstance(place, str) else place
    if chainage is None:
        raise InputError(f"'{place}' is neither a section nor a chainage. Write it as 1+250 or as 1250.")
    return chainage
