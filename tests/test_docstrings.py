"""Every public function and class lists its parameters, and has an example that runs."""

import dataclasses
import doctest
import inspect
import re

import matplotlib
import pytest

import geoslope
import geoslope_io
from public_names import RETURNED

EXPORTED = [
    value
    for module in (geoslope, geoslope.hand_checks, geoslope_io)
    for name in module.__all__
    if callable(value := getattr(module, name))
]


def own_members(kind):
    bases = [base for base in kind.__mro__ if base.__module__.startswith("geoslope")]
    names = {name for base in bases for name in vars(base) if not name.startswith(("_", "model_"))}
    return [
        member
        for name in sorted(names)
        if isinstance(member := getattr(kind, name, None), property) or inspect.isfunction(member)
    ]


def parameters(value):
    if hasattr(value, "model_fields"):
        return set(value.model_fields)
    if dataclasses.is_dataclass(value):
        return {field.name for field in dataclasses.fields(value)}
    if isinstance(value, property) or value in (geoslope.GeoslopeError, geoslope.InputError):
        return set()
    return set(inspect.signature(value).parameters) - {"self"}


def described(text):
    """The names on numpydoc's `a, b : type` lines, each of which a description follows."""
    lines = re.findall(r"^\*{0,2}(\w+(?:, \w+)*)(?: : .*)?\n    \S", text, re.M)
    return {name for line in lines for name in line.split(", ")}


@pytest.mark.parametrize("value", [*EXPORTED, *RETURNED], ids=lambda value: value.__name__)
def test_every_parameter_and_field_is_described(value):
    for each in (value, *(own_members(value) if inspect.isclass(value) else ())):
        assert each.__doc__, each
        public = {name for name in parameters(each) if not name.startswith("_")}
        assert public - described(inspect.getdoc(each)) == set(), each


@pytest.mark.parametrize("value", EXPORTED, ids=lambda value: value.__name__)
def test_the_examples_run(value, tmp_path, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    assert ">>>" in value.__doc__
    runner = doctest.DocTestRunner()
    for examples in doctest.DocTestFinder().find(value, globs={}):
        runner.run(examples)
    assert (runner.failures, runner.tries > 0) == (0, True)
