"""Materials and layers from interval logs, with the evidence for each material's strength."""

from __future__ import annotations

import glob
import textwrap
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from geoslope.errors import InputError
from geoslope_io.project.init.draft import Draft, key
from geoslope_io.project.init.families import Family, families_of, units_of
from geoslope_io.project.init.layer_order import Logs
from geoslope_io.project.init.soil_types import is_no_soil
from geoslope_io.readers.boreholes.ags_tests import QUANTITIES, SPT_REFUSALS, Result, read_results
from geoslope_io.readers.boreholes.holes import Interval, Remarks, hole_key, listed
from geoslope_io.readers.boreholes.logs import tidied
from geoslope_io.readers.boreholes.survey import Survey
from geoslope_io.readers.cells import text_of
from geoslope_io.readers.headings import find_column
from geoslope_io.readers.records import Records, plain_code

_DESCRIPTIONS = ("geol_desc", "description", "desc", "stratum_description", "soil_description", "beschreibung")
_AGS_CODES = ("GEOL_GEOL", "GEOL_LEG", "GEOL_GEO2", "GEOL_FORM")
# A heading that names the unit of this share of the rows, as against the fullest heading, will do.
_FULL = 0.97
_KILOPASCALS_PER_PSF, _PCF_PER_DENSITY = 0.04788026, 62.428
_LONGEST_EXAMPLE = 85
_APART = "To model it, choose units that tell it apart, with --column code=NAME."


def fullest_heading(table: Records) -> str | None:
    """Of an AGS file's headings for the unit, the first that is filled in on nearly every row."""
    filled = {name: sum(bool(row.get(name)) for _, row in table.rows) for name in _AGS_CODES}
    return next((name for name, count in filled.items() if count and count >= _FULL * max(filled.values())), None)


class LoggedLayers:
    """`heading` is that of the units in an AGS file. `kept` are the holes that a run will use, by `hole_key`."""

    def __init__(self, survey: Survey, heading: str | None, kept: Collection[str], most: int) -> None:
        assert survey.logs and survey.log_table
        self._survey, table = survey, survey.log_table
        column = find_column(table.columns, *_DESCRIPTIONS)
        self._descriptions = descriptions = {place: text_of(row.get(column or "")) for place, row in table.rows}
        abbreviations = survey.ags.abbreviations(heading) if survey.ags else {}
        units = units_of(survey.logs.values(), descriptions, abbreviations, heading == "GEOL_LEG")
        self.ignored = [unit.code for unit in units if is_no_soil(unit.title)]
        self.families = families_of([unit for unit in units if unit.code not in self.ignored], most)
        self._family_of = {plain_code(unit.code): n for n, each in enumerate(self.families) for unit in each.units}
        self._logs = {
            hole: tidied(hole, own, Remarks())
            for hole, log in survey.logs.items()
            if (own := [interval for interval in log if plain_code(interval.code) in self._family_of])
        }
        used = [log for hole, log in self._logs.items() if hole in kept] or list(self._logs.values())
        if not used:
            raise InputError(f"{survey.logs_path}: no row names its unit. Choose their column with --column code=NAME.")
        logs = Logs(
            [[(self._family_at(each), each.base - each.top) for each in log] for log in used],
            self._ranks(),
        )
        self.order = logs.best_order()
        self.length = sum(log[-1].base for log in used)
        self.misplaced = logs.misplaced_length(self.order) / self.length

    def _ranks(self) -> list[int]:
        """Where each family usually lies: by its type, and then by the logs."""
        tops = defaultdict(list)
        for interval in (interval for log in self._logs.values() for interval in log):
            tops[self._family_at(interval)].append(interval.top)
        logged = [float(np.median(tops[index] or [0])) for index in range(len(self.families))]
        typed = [(top, each.types[0][0].depth) for top, each in zip(logged, self.families, strict=True) if each.types]
        usual = [
            each.types[0][0].depth if each.types else max((depth for other, depth in typed if other < top), default=0)
            for top, each in zip(logged, self.families, strict=True)
        ]
        return np.lexsort((logged, usual)).argsort().tolist()

    def write(self, draft: Draft) -> None:
        length, unread = draft.units.length, list[str]()
        results = self._results(draft.units.metres, unread)
        if self._survey.ags:
            draft.add("")
            draft.remark("The tests beside each material are evidence, and not design values. Choose those yourself.")
        if unread:
            draft.remark(f"Results that are no positive number in a known unit are not counted: {listed(unread)}.")
        for index in dict.fromkeys(self.order):
            family = self.families[index]
            holes = sum(index in map(self._family_at, log) for log in self._logs.values())
            titles = (unit.code + f" {unit.title}" * (unit.title != unit.code) for unit in family.units)
            remarks = [f"{family.length:.1f} {length} in {holes} hole(s), logged as: {listed(titles)}"]
            if all(unit.title == unit.code for unit in family.units) and (example := self._example(index)):
                remarks.append(f"Described, for example, as: {example}")
            weak_parts = family.weak_parts()
            if weak := [f"{own:.1f} {length} as {name.replace('_', ' ')}" for name, own in weak_parts.items()]:
                remarks.append(
                    f"Mind that the descriptions give {' and '.join(weak)}, which this unit does not tell apart."
                )
            if peat := weak_parts.get("peat"):
                draft.said.append(f"Mind that {peat:.1f} {length} of {family.name} is described as peat. {_APART}")
            if self._survey.ags:
                remarks += list(_evidence(results[index], draft.in_feet)) or ["The file has no test in it."]
            draft.add_material(family.name, remarks)
        fit = f"{self.misplaced:.1%} of the {self.length:.0f} {length} that is logged is out of this order."
        layers = [(self.families[index].name, [_codes(self.families[index])]) for index in self.order]
        draft.add_layers(layers, f"{fit} A weak bed that is out of order is kept as a lens.")
        draft.said += [
            f"{len(self.families)} material(s) in {len(layers)} layer(s): {', '.join(name for name, _ in layers)}.",
            fit,
        ]

    def _example(self, family: int) -> str:
        own = [each for log in self._logs.values() for each in log if self._family_at(each) == family]
        thickest = max(own, key=lambda each: each.base - each.top, default=None)
        return textwrap.shorten(self._descriptions[thickest.place], _LONGEST_EXAMPLE) if thickest else ""

    def _family_at(self, interval: Interval) -> int:
        return self._family_of[plain_code(interval.code)]

    def _results(self, metres: float, unread: list[str]) -> dict[int, list[Result]]:
        by_family: dict[int, list[Result]] = defaultdict(list)
        collars = {hole_key(collar.name): collar for collar in self._survey.collars}
        for result in read_results(self._survey.ags, collars, metres, unread) if self._survey.ags else ():
            log = self._logs.get(result.hole, [])
            # A test starts at its depth and goes down, so one on a boundary is in the lower unit.
            within = [each for each in log if each.top - 1e-6 <= result.depth <= each.base + 1e-6]
            if within:
                by_family[self._family_at(within[-1])].append(result)
        return by_family


def _codes(family: Family) -> str:
    codes = sorted(glob.escape(unit.code) for unit in family.units)
    return key("codes", codes if len(codes) > 1 else codes[0])


def _evidence(results: Sequence[Result], in_feet: bool) -> Iterator[str]:
    for quantity in QUANTITIES:
        own = [result for result in results if result.quantity == quantity]
        if not own:
            continue
        size, unit = {"angle": (1, " degrees"), "density": (1, " Mg/m3")}.get(quantity.measure, (1.0, ""))
        if quantity.measure == "stress":
            size, unit = (1 / _KILOPASCALS_PER_PSF, " psf") if in_feet else (1, " kPa")
        low, median, high = np.percentile([result.value * size for result in own], (0, 50, 100))
        weight = f"{median * _PCF_PER_DENSITY:.0f} pcf" if in_feet else f"{median * 9.81:.1f} kN/m3"
        groups = ", ".join(dict.fromkeys(result.group for result in own))
        yield (
            f"{quantity.name}: {len(own)} test(s), {low:.4g} to {high:.4g}{unit}, median {median:.4g}"
            f"{f', which weighs {weight}' * (quantity.measure == 'density')} ({groups})"
        )
    if stopped := sum(result.quantity == SPT_REFUSALS for result in results):
        yield f"{SPT_REFUSALS.name}: {stopped} more"
