"""What import-linter cannot check."""

import pkgutil

import pytest

import geoslope
import geoslope_io
import manual
from geoslope.model.units import UNITS
from geoslope_io.results.fields import FIELDS


@pytest.mark.parametrize("package", [geoslope, geoslope_io])
def test_no_module_shares_its_name_with_a_public_function(package):
    """Importing such a module would replace the function, or be hidden by it."""
    modules = {module.name for module in pkgutil.iter_modules(package.__path__)}
    assert not [name for name in package.__all__ if name in modules]
    assert len(modules) > 5


def test_the_manual_gives_each_field_as_it_is_declared():
    page = manual.text_of("results")
    units = UNITS["SI"]._asdict()
    lines = [f"| `{each.name}` | {each.unit.format(**units)} | {each.meaning} |" for each in FIELDS.values()]
    assert [line for line in lines if line not in page] == []
