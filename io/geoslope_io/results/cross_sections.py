"""A section's rows as its panel on a sheet: as they are solved, or as they were stored."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from geoslope.corridor.rows import Row, row_label
from geoslope.corridor.slip_record import SlipRecord
from geoslope.fields import Value
from geoslope.model.section import Section
from geoslope.studies.design.batter import BATTER
from geoslope_io.drawing.sheets.cross_section import CrossSection
from geoslope_io.drawing.sheets.headings import Side
from geoslope_io.results.reader import ResultsReader


def _side(label: str, status: str, slide: SlipRecord | None, kinds: Sequence[str], batter: Value, modes: bool) -> Side:
    """With every scenario on one panel, the other modes would hide the critical surfaces."""
    slide = slide and replace(slide, label=label, modes=slide.modes if modes else ())
    return Side(label, status, slide, kinds, batter if isinstance(batter, float) else None)


def solved_section(rows: Sequence[Row]) -> CrossSection:
    section, sides = rows[0].model.section, []
    for row in rows:
        kinds, batter = [notice.kind for notice in row.warnings], row.study_values.get(BATTER.name)
        sides.append(_side(row_label(row, rows), row.status, row.slide, kinds, batter, modes=False))
    # Where the sides' load cases differ, the model is that of the lower, as it is in the GeoPackage.
    ranked = sorted(rows, key=lambda row: row.fos if row.slide else float("inf"), reverse=True)
    lowest = {row.scenario: row.section for row in ranked if row.section}
    cases = {row.scenario: lowest[row.scenario] for row in rows if row.scenario in lowest}
    return CrossSection(rows[0].station.id, section if isinstance(section, Section) else None, sides, cases)


def stored_section(reader: ResultsReader, name: str, scenario: str | None, is_alone: bool = False) -> CrossSection:
    """In one scenario, or in all of them."""
    rows, models = reader.section_rows(name, scenario), reader.models(name)
    cases = {each: stored.section() for each, stored in models.items() if scenario in (None, each)}
    sides = []
    for row in rows:
        label = row.side + f", {row.scenario}" * (len(reader.scenarios) > 1)
        slide = models[row.scenario].slides.get(row.side) if row.scenario in models else None
        slide = slide and replace(slide, verdict=row.verdict)
        sides.append(_side(label, row.status, slide, row.warning_kinds, row.values.get(BATTER.name), is_alone))
    section = cases.get(reader.plain_scenario) or next(iter(cases.values()), None)
    return CrossSection(name, section, sides, cases)
