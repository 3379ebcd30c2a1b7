"""What `geoslope study` does: the tables of a project's studies, on one section file."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from pydantic import model_validator

from geoslope.errors import GeoslopeError, InputError, Notice
from geoslope.model.schema import InputModel, problem_at
from geoslope.model.units import UNITS
from geoslope.studies.design.batter import BatterDesign, CutKeys, cut_section
from geoslope.studies.reliability.probability import Reliability
from geoslope.studies.runner import Outcomes, Studies, StudyRunner
from geoslope.studies.scenario_search import ScenarioResult, search_scenarios
from geoslope.studies.scenarios import ONLY_STATIC, check_scenarios
from geoslope.studies.seismic.sliding_block import Motion
from geoslope.verdicts import VERDICT_WORDS
from geoslope_io.cli.newmark import Sliding
from geoslope_io.cli.summary import finding_lines, solution_object, yield_line, yield_object
from geoslope_io.files import beside, blaming, require_picture
from geoslope_io.project.analysis_keys import AnalysisKeys, Scenarios
from geoslope_io.readers.motion import read_motion
from geoslope_io.readers.section_file import STUDY_TABLES, section_of
from geoslope_io.readers.text import read_toml


class StudyKeys(InputModel):
    analysis: AnalysisKeys = AnalysisKeys()
    scenarios: Scenarios = ONLY_STATIC
    studies: Studies = Studies()
    design: CutKeys | None = None

    @model_validator(mode="after")
    def _has_a_whole_design(self) -> Self:
        if (self.design is None) != (self.studies.batter is None):
            raise problem_at(("design",), "and [studies.batter] go together; give both, or neither")
        return self


@dataclass(frozen=True)
class Studied:
    results: list[tuple[ScenarioResult, Outcomes]]
    design: BatterDesign | None
    motion: Motion | None
    length: str

    def lines(self) -> Iterator[str]:
        if self.design:
            yield (
                f"Steepest batter {self.design.batter:g} across to 1 up, cutting {self.design.cut_area:.4g} "
                f"{self.length}2. As cut:"
            )
        for result, found in self.results:
            verdict = VERDICT_WORDS[result.verdict]
            case = f" ({result.load_case})" * bool(result.load_case) + ", and governs" * (
                result.governing and len(self.results) > 1
            )
            symbol = "overdesign factor" if result.is_overdesign else "F ="
            yield f"{result.name}: {symbol} {result.fos:.3f} {verdict} the target of {result.target_fos:g}{case}"
            yield from (f"  {line}" for line in self._study_lines(found))
            yield from finding_lines(dict.fromkeys((*result.solution.warnings, *found.notices)))

    def _study_lines(self, found: Outcomes) -> Iterator[str]:
        if found.yielding:
            yield yield_line(found.yielding)
        if found.estimates:
            yield from Sliding(self.motion, found.displacements, found.estimates).lines()
        if result := found.reliability:
            yield (
                f"Probability of failure {result.probability:.3g} (95%: {result.interval[0]:.3g} to "
                f"{result.interval[1]:.3g})"
            )
            yield (
                f"Reliability index {result.index:.2f}; F has a mean of {result.mean_fos:.3f} and a deviation of "
                f"{result.sd_fos:.3f}"
            )
            yield "What matters: " + ", ".join(f"{name} {share:.0%}" for name, share in result.importance.items())
        if back := found.back_analysis:
            yield f"{back.parameter} = {back.value:.5g} gives F = {back.solution.fos:.3f}"

    def as_object(self) -> dict[str, Any]:
        design = self.design and {
            "batter": self.design.batter,
            "cut_area": self.design.cut_area,
            "ground": self.design.section.ground,
        }
        return {"design": design, "scenarios": [self._scenario_object(*pair) for pair in self.results]}

    def _scenario_object(self, result: ScenarioResult, found: Outcomes) -> dict[str, Any]:
        back, own = found.back_analysis, ("name", "target_fos", "load_case", "governing", "verdict")
        return {
            **{name: getattr(result, name) for name in own},
            **solution_object(result.solution, found.notices),
            **(yield_object(found.yielding) if found.yielding else {}),
            "newmark": Sliding(self.motion, found.displacements, found.estimates).as_object()
            if found.estimates
            else None,
            "probability": found.reliability and _reliability_object(found.reliability),
            "back_analysis": back and {"parameter": back.parameter, "value": back.value, "fos": back.solution.fos},
        }


def _reliability_object(result: Reliability) -> dict[str, Any]:
    plain = {name: getattr(result, name) for name in ("probability", "interval", "mean_fos", "sd_fos", "importance")}
    return plain | {"index": result.index if math.isfinite(result.index) else None}


def study_file(path: Path, plot: Path | None) -> Studied:
    require_picture(plot)
    notices: list[Notice] = []
    keys = read_toml(path, notices)
    try:
        with blaming(path):
            studied = _study(path, keys, notices)
    except GeoslopeError as error:
        raise error if isinstance(error, InputError) else InputError(f"{path}: {error}") from None
    if plot is not None:
        from geoslope_io.drawing.figures import save_study

        save_study(studied.results, studied.motion, plot)
    return studied


def _study(path: Path, keys: dict[str, Any], notices: list[Notice]) -> Studied:
    if "terrain" in keys or "sections" in keys:
        raise InputError("is a project file. `geoslope run` carries out its studies.")
    asked = StudyKeys(**{name: keys.pop(name) for name in STUDY_TABLES if name in keys})
    analysis, studies, newmark = asked.analysis, asked.studies, asked.studies.newmark
    motion = read_motion(beside(path.parent, newmark.record), newmark, notices) if newmark and newmark.record else None
    section, searcher, design = section_of(keys, notices), analysis.searcher(), None
    check_scenarios(asked.scenarios, section.materials)
    studies.check(asked.scenarios, section.materials)
    if asked.design and studies.batter:
        design = cut_section(section, asked.design, studies.batter, asked.scenarios, searcher, analysis.target_fos)
        section = design.section
    programme, results = StudyRunner(studies, motion, searcher), []
    solved = search_scenarios(section, asked.scenarios, searcher, analysis.target_fos)
    for scenario, result in zip(asked.scenarios, solved, strict=True):
        found = programme.carry_out(result.solution) if studies.applies_to(scenario) else Outcomes()
        for fault in found.faults:
            raise InputError(f"scenario {scenario.name}: {fault}")
        results.append((result, found))
    return Studied(results, design, motion, UNITS[section.units].length)
