"""Every name that a program may rely on. Run it to print the list that tests/released/names.txt keeps."""

import dataclasses
import inspect
import typing

import typer
from pydantic import BaseModel

import geoslope
import geoslope_io
from geoslope.studies import back_analysis, scenario_search
from geoslope.studies.design import batter
from geoslope.studies.reliability import statistics
from geoslope.studies.seismic import regressions, yield_acceleration
from geoslope_io.cli import app
from geoslope_io.project.keys import ProjectKeys
from geoslope_io.project.studied_section import StudyKeys
from geoslope_io.results.fields import FIELDS
from geoslope_io.runner.check import Checked

RETURNED = (
    back_analysis.BackAnalysis,
    batter.BatterDesign,
    statistics.Reliability,
    regressions.Estimate,
    scenario_search.ScenarioResult,
    yield_acceleration.Yield,
    Checked,
)


def arguments(name, function):
    """A positional argument keeps its place, and an optional one its default."""
    yield name
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        yield f"{name}({argument.name})"
        if argument.kind is argument.POSITIONAL_OR_KEYWORD:
            yield f"{name}({argument.name}) at {place}"
        if argument.default is not argument.empty:
            yield f"{name}({argument.name}) = {argument.default!r}"


def members(name, kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    own = [key for base in kind.__mro__ if base.__module__.startswith("geoslope") for key in vars(base)]
    for key in {*fields, *own}:
        if not key.startswith(("_", "model_")):
            member = getattr(kind, key, None)
            yield from arguments(f"{name}.{key}", member) if inspect.isfunction(member) else [f"{name}.{key}"]


def tables_in(annotation):
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in typing.get_args(annotation):
        yield from tables_in(inner)


def keys(name, table):
    for key, field in table.model_fields.items():
        yield f"{name}.{key}"
        for inner in tables_in(field.annotation):
            yield from keys(f"{name}.{key}", inner)


def python_names(module, names):
    for key in names:
        name, value = f"{module.__name__}.{key}", getattr(module, key)
        if inspect.isclass(value):
            yield name
            yield from members(name, value)
        elif inspect.isfunction(value):
            yield from arguments(name, value)
        else:
            yield name


def commands():
    for name, command in typer.main.get_command(app).commands.items():
        if not command.hidden:
            yield f"command {name}"
            yield from (f"command {name} {flag}" for each in command.params for flag in each.opts if "--" in flag)


def public_names():
    return {
        *python_names(geoslope, geoslope.__all__),
        *python_names(geoslope.hand_checks, ("infinite_slope", "culmann", "swedish_circle", "log_spiral")),
        *python_names(geoslope_io, geoslope_io.__all__),
        *(name for kind in RETURNED for name in members(f"returned {kind.__name__}", kind)),
        *(f"field {name}" for name in FIELDS),
        *keys("studied section file", StudyKeys),
        *commands(),
        *keys("section file", geoslope.Section),
        *keys("project file", ProjectKeys),
    }


if __name__ == "__main__":
    print("\n".join(sorted(public_names())))
