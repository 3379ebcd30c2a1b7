"""Remedies as keys, to be pasted at the end of a project file."""

from __future__ import annotations

from collections.abc import Sequence

from geoslope.corridor.placed_works import PlacedWork
from geoslope.corridor.remedied_reach import RemediedReach
from geoslope.model.units import Units
from geoslope.studies.design.remedy import NOT_DESIGNED
from geoslope_io.writers.section_file import toml_text


def work_keys(works: Sequence[PlacedWork]) -> str:
    tables = []
    for placed in works:
        (start, end), work = placed.zone.chainages, placed.work
        place = {"route": placed.zone.route, "side": placed.sides[0], "from_chainage": start, "to_chainage": end}
        tables.append(toml_text({work.table: [place | work.model_dump(mode="json", exclude_unset=True)]}))
    return "".join(tables).lstrip()


def chosen_keys(reaches: Sequence[RemediedReach], units: Units) -> str:
    """A reach that no option mends has a comment instead."""
    parts = [f"# The chosen remedy of each reach. Paste these at the end of the project file.\n# {NOT_DESIGNED}\n"]
    for reach in reaches:
        names = dict.fromkeys(reach.stretch.members[end].station.id for end in (0, -1))
        words = reach.chosen.sentence(units) if reach.chosen else "No option reaches the target. The report says why."
        comment = f"{' to '.join(names)}, {reach.stretch.side}. {words}"
        parts.append(f"# {''.join(each if each.isprintable() else ' ' for each in comment)}\n")
        parts[-1] += work_keys(reach.placed)
    return "\n".join(parts if reaches else ["# No reach is below its target, so there is no remedy.\n"])
