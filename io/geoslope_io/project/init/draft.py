"""The text of a first project file, and what is said about it in the terminal."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, count
from pathlib import Path

import tomli_w

from geoslope.errors import InputError
from geoslope.model.units import UNITS, Units, UnitSystem
from geoslope_io.files import PathLike, relative_to, replacing

_HEAD = """# Fill in the values of each material, then run `geoslope check` on this file.
format = 1
{name}
units = "{system}"  # {unit_names}. Every number here is in these units, as are borehole columns that state none
"""
_VALUES = """# unit_weight =     # {unit_weight}
# cohesion =        # {stress}
# friction_angle =  # degrees
"""
_TAIL = """
[tension_crack]
depth = "auto"  # each slip surface gets the crack that harms it most
# water_fill = 0.5  # the share of its depth that holds water

[analysis]
method = "spencer"
min_depth = {min_depth}  # leaves out slivers off bumps in the ground
target_fos = 1.5
"""
# How a reader's message names a key: as `boreholes.id`, or as `layer = "NEW"`.
_NAMED_KEY = re.compile(r"\b(?:terrain|sections|boreholes|drawing)\.([a-z_]+)\b(?!:)|\b([a-z_]+) = ")
_WIDTH = 118


@dataclass
class Draft:
    path: Path
    in_feet: bool = False
    text: str = ""
    said: list[str] = field(default_factory=list)
    open_keys: list[str] = field(default_factory=list)
    unsettled: list[tuple[str, str, str]] = field(default_factory=list)  # each of those as a table, a key and why

    @property
    def system(self) -> UnitSystem:
        return "US" if self.in_feet else "SI"

    @property
    def units(self) -> Units:
        return UNITS[self.system]

    def add(self, *lines: str) -> None:
        self.text += "".join(f"{line}\n" for line in lines)

    def remark(self, text: str) -> None:
        self.add(*textwrap.wrap(one_line(text), _WIDTH, initial_indent="# ", subsequent_indent="#   "))

    def relative(self, path: PathLike) -> str:
        return relative_to(self.path.parent, path)

    def leave_open(self, table: str, name: str, why: object, option: str = "") -> None:
        """A key of the table that is being written, which only the user can give."""
        self.remark(f"TO FILL IN. {why}")
        self.add(f"# {name} =")
        instead = f" Or delete that file, and run init again with {option}." * bool(option)
        self.unsettled.append((table, name, str(why)))
        self.open_keys.append(f"Fill in {name} under [{table}] in {self.path}: {why}{instead}")

    def add_material(self, name: str, remarks: Iterable[str] = ()) -> None:
        self.add("", f"[materials.{key(name, 0).removesuffix(' = 0')}]")
        for remark in remarks:
            self.remark(remark)
        units = {"unit_weight": "pcf", "stress": "psf"} if self.in_feet else {"unit_weight": "kN/m3", "stress": "kPa"}
        self.text += _VALUES.format(**units)

    def add_layers(self, layers: Iterable[tuple[str, Sequence[str]]], remark: str = "") -> None:
        """Each is a material and its further lines."""
        self.add("")
        self.remark(f"Top to bottom. {remark or 'Check the order, and merge units that behave alike.'}")
        self.add("\n\n".join("\n".join(["[[layers]]", key("material", name), *lines]) for name, lines in layers))

    def write(self, name: str) -> None:
        unit_names = "ft, pcf, psf" if self.in_feet else "m, kN/m3, kPa"
        head = _HEAD.format(name=key("name", name), system=self.system, unit_names=unit_names)
        with replacing(self.path) as scratch:
            scratch.write_text(head + self.text + _TAIL.format(min_depth=3 if self.in_feet else 1), encoding="utf-8")


def key(name: str, value: str | int | Sequence[str]) -> str:
    """One line of TOML."""
    if isinstance(value, str | int):
        return tomli_w.dumps({name: value}).strip()
    return f"{name} = [{', '.join(key('x', item).removeprefix('x = ') for item in value)}]"


def one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]\s*", " ", text)


def key_named_in(error: InputError, among: Collection[str]) -> str:
    """The key that would mend an error. An error that no key mends is raised again."""
    for dotted, assigned in _NAMED_KEY.findall(str(error)):
        if (dotted or assigned) in among:
            return str(dotted or assigned)
    raise error


def free_name(wanted: str, taken: Collection[str]) -> str:
    name = re.sub(r"[\W_]+", "_", wanted.casefold()).strip("_")
    name = name if name[:1].isalpha() else f"unit_{name}".strip("_")
    return next(each for each in chain([name], (f"{name}_{number}" for number in count(2))) if each not in taken)
