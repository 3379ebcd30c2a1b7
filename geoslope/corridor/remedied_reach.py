"""A reach with its options, and what they add to its rows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from geoslope.corridor.failing_stretches import FailingStretch
from geoslope.corridor.placed_works import PlacedWork
from geoslope.corridor.rows import Row
from geoslope.corridor.slip_record import DrawnRemedy
from geoslope.errors import Notice
from geoslope.fields import Value
from geoslope.model.units import Units
from geoslope.studies.design.remedy import NOT_DESIGNED, Option
from geoslope.studies.design.required_force import REQUIRED_FORCE


@dataclass(frozen=True, eq=False)
class RemediedReach:
    stretch: FailingStretch
    forces: Mapping[tuple[str, str], Value]  # by section and scenario
    faults: Mapping[tuple[str, str], Sequence[Notice]]  # why a force is not known
    options: Sequence[Option] = ()

    @classmethod
    def of(cls, stretch: FailingStretch, forced: Sequence[Sequence[Row]]) -> RemediedReach:
        rows = {(row.station.id, row.scenario): row for own in forced for row in own}
        forces = {key: row.study_values.get(REQUIRED_FORCE.name) for key, row in rows.items()}
        faults = {key: [each for each in row.warnings if each.kind == "study_failed"] for key, row in rows.items()}
        return cls(stretch, forces, faults)

    @property
    def chosen(self) -> Option | None:
        return next((option for option in self.options if option.is_chosen), None)

    @property
    def placed(self) -> list[PlacedWork]:
        return self.stretch.placed(self.chosen.works if self.chosen else ())

    def force_at(self, section_id: str) -> float:
        """The greatest of its scenarios."""
        own = (force for (name, _), force in self.forces.items() if name == section_id)
        return max((force for force in own if isinstance(force, float)), default=0.0)

    def listed(self, units: Units) -> list[Option]:
        """The force, and then the options."""
        name = max((member.station.id for member in self.stretch.members), key=self.force_at)
        if unknown := [section for (section, _), faults in self.faults.items() if faults]:
            force = Option("force", "not_tried", reason=f"It has no answer at {unknown[0]}; that row says why.")
        else:
            words = f"up to {self.force_at(name):,.0f} {units.line_load}, horizontal"
            force = Option("force", "meets", words, worst_section=name)
        return [force, *self.options]

    def notes(self, units: Units) -> list[str]:
        """For a drawing, which has no room for why an option fails."""
        notes = [option.sentence(units) for option in self.listed(units) if option.design]
        if missed := [option.name for option in self.options if option.outcome == "not_enough"]:
            notes.append(f"Not enough, as the report explains: {', '.join(missed)}.")
        return [*notes, NOT_DESIGNED]

    def on_row(self, row: Row, number: int, notes: Sequence[str]) -> Row:
        """Of the reach's section with that number."""
        key, chosen = (row.station.id, row.scenario), self.chosen
        lines = [line.round(4).tolist() for line in chosen.lines[number]] if chosen else []
        slide = row.slide and replace(row.slide, remedy=DrawnRemedy(lines=lines, notes=list(notes)))
        values = {**row.study_values, REQUIRED_FORCE.name: self.forces[key]}
        return replace(row, slide=slide, study_values=values, warnings=(*row.warnings, *self.faults[key]))


class RoadRemedies:
    def __init__(self, reaches: Sequence[RemediedReach], units: Units) -> None:
        self.reaches = reaches
        self._notes = {reach: reach.notes(units) for reach in reaches}
        self._places = {
            (member.station.id, member.side): (reach, number)
            for reach in reaches
            for number, member in enumerate(reach.stretch.members)
        }

    def on_row(self, row: Row) -> Row:
        """With its force, and with the remedies of its reach to be drawn."""
        if place := self._places.get((row.station.id, row.side)):
            return place[0].on_row(row, place[1], self._notes[place[0]])
        # A failing row whose reach was left out needs a force that nobody has worked out.
        needs_none = row.slide and row.fos >= row.target_fos
        return replace(row, study_values={**row.study_values, REQUIRED_FORCE.name: 0.0}) if needs_none else row
