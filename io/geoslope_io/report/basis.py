"""The basis of a run as tables of text, for the page, the workbook and the calculation to show alike."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from geoslope.corridor.stationing import chainage_label
from geoslope.model.materials import describe
from geoslope_io.results.fields import label, spell
from geoslope_io.results.reader import ResultsReader

# What holds for every run, whatever its inputs.
_STANDING = (
    "Each section is analysed in two dimensions by limit equilibrium, with no reinforcement, seepage forces "
    "or suction.",
    "Pore pressure is hydrostatic below the water table, unless a material has ru.",
    "An earthquake is a pseudo-static load on the soil's weight.",
    "A slide across the centreline belongs to the side of the road that holds most of its fall.",
    "A row is unproven if it meets its target by less than the doubt that one of its warnings leaves.",
    "The search finds the lowest factor among the surfaces that it tries; it cannot prove that none is lower.",
)
_SHOWN_ELSEWHERE = ("name", "units", "materials", "scenarios", "analysis")


class Sheet(NamedTuple):
    title: str
    header: tuple[str, ...]
    rows: Sequence[tuple[str, ...]]


def basis(reader: ResultsReader) -> list[Sheet]:
    settings, run, units = reader.settings, reader.run, reader.units
    materials = [(name, describe(material, units)) for name, material in reader.materials().items()]
    others = {key: value for key, value in settings.items() if key not in _SHOWN_ELSEWHERE}
    if settings["sections"]["dxf"] is None:
        del others["drawing"]
    findings = [(notice.kind.replace("_", " "), str(notice)) for notice in reader.findings]
    made = [("geoslope", run.get("engine", run["version"])), ("Results format", str(run["format"]))]
    return [
        Sheet("Materials", ("Material", "Unit weight and strength"), materials),
        Sheet(
            "Scenarios",
            ("Scenario", "Target", "Changes"),
            [_scenario(each, settings) for each in settings["scenarios"]],
        ),
        Sheet(
            "Method",
            ("Setting", "Value"),
            [("units", f"{units.length}, {units.unit_weight}, {units.stress}"), *_flat(settings["analysis"])],
        ),
        Sheet("Ground model and loads", ("Setting", "Value"), list(_flat(others))),
        Sheet("Assumptions and findings", ("Kind", "What"), [*(("method", text) for text in _STANDING), *findings]),
        Sheet("Input files", ("File", "SHA-256"), list(run["checksums"].items())),
        Sheet("Version", ("Item", "Value"), [*made, ("Run at", run["time"])] if "time" in run else made),
    ]


def is_factored(scenario: dict[str, Any]) -> bool:
    return scenario.get("eurocode") is not None or scenario.get("partial_factors") is not None


def _scenario(scenario: dict[str, Any], settings: dict[str, Any]) -> tuple[str, ...]:
    changes = {key: value for key, value in scenario.items() if key not in ("name", "target_fos")}
    target = scenario["target_fos"] or (1.0 if is_factored(scenario) else settings["analysis"]["target_fos"])
    spelt = "; ".join(f"{key} = {value}" for key, value in _flat(changes)) or "none"
    return scenario["name"], f"{target:g}{' (overdesign factor)' * is_factored(scenario)}", spelt


def _flat(value: Any, path: str = "") -> Iterator[tuple[str, str]]:
    """Keys as a project file spells them, without those that are unset."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _flat(inner, f"{path}.{key}".lstrip("."))
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        for number, inner in enumerate(value, 1):
            yield from _flat(inner, f"{path}[{number}]")
    elif isinstance(value, list) and value:
        yield path, ", ".join(item if isinstance(item, str) else json.dumps(item) for item in value)
    elif value is not None and value is not False and value != []:
        yield path, f"{value:.10g}" if isinstance(value, float) else str(value)


def stretches(reader: ResultsReader, layer: str) -> tuple[list[str], list[dict[str, Any]]]:
    """The layer `reaches` or `batters`: its headings, and its rows, each with `cells` in words."""
    names, units = reader.columns(layer), reader.settings["units"]

    def cell(name: str, value: Any) -> str:
        if name.endswith("_chainage"):
            return chainage_label(value, units)
        return "none meets the target" if name == "batter" and value is None else spell(name, value)

    rows = [row | {"cells": [cell(name, row[name]) for name in names]} for row in reader.rows(layer)]
    return [
        label(name, reader.units.length).split(" (")[0] if "chainage" in name else label(name, reader.units.length)
        for name in names
    ], rows
