"""Section files."""

from __future__ import annotations

from typing import Any

import tomli_w

from geoslope.model.section import Section
from geoslope_io.files import PathLike, replacing
from geoslope_io.readers.text import FORMAT


def section_keys(section: Section) -> dict[str, Any]:
    """The section as plain values, without the keys that were left out."""
    return {"units": section.units} | section.model_dump(mode="json", exclude_unset=True, exclude_none=True)


def write_section(section: Section, path: PathLike) -> None:
    """Write a section file that reads back as the same section.

    Parameters
    ----------
    section : Section
        The section, in its own units.
    path : str or path
        The .toml file. An earlier one is replaced only once the new one is complete.

    Examples
    --------
    >>> import geoslope, geoslope_io
    >>> section = geoslope.Section(
    ...     ground=[[-30, 0], [0, 0], [20, 10], [50, 10]],
    ...     bottom=-10,
    ...     materials={"clay": {"unit_weight": 20, "cohesion": 10, "friction_angle": 25}},
    ...     layers=[{"material": "clay"}],
    ... )
    >>> geoslope_io.write_section(section, "slope.toml")
    >>> geoslope_io.read_section("slope.toml") == section
    True
    """
    with replacing(path) as scratch:
        scratch.write_text(toml_text({"format": FORMAT} | section_keys(section)), encoding="utf-8")


def toml_text(keys: dict[str, Any], name: str = "") -> str:
    """tomli_w spells keys and values, but would give every coordinate a line of its own."""
    plain, nested = "", ""
    for key, value in keys.items():
        spelt = tomli_w.dumps({key: 0}).removesuffix(" = 0\n")
        path = f"{name}.{spelt}".lstrip(".")
        if isinstance(value, dict):
            body = toml_text(value, path)
            nested += body if body.startswith("\n") or not body else f"\n[{path}]\n{body}"
        elif value and isinstance(value, list) and isinstance(value[0], dict):
            nested += "".join(f"\n[[{path}]]\n{toml_text(entry, path)}" for entry in value)
        else:
            plain += f"{spelt} = {value!r}\n" if isinstance(value, list) else tomli_w.dumps({key: value})
    return plain + nested
