"""Slope stability by limit equilibrium. This package computes; `geoslope_io` reads and writes."""

from geoslope.equilibrium import hand_checks
from geoslope.equilibrium.slices import Slices
from geoslope.equilibrium.solution import Solution
from geoslope.equilibrium.solver import solve
from geoslope.errors import GeoslopeError, InputError, NoSolutionError, Notice
from geoslope.model.materials import Material
from geoslope.model.section import Section
from geoslope.model.surfaces import Circle, Polyline, Spline

# From here on `geoslope.search` is this function; the subpackage is reached by `from` imports.
from geoslope.search.critical import search
from geoslope.version import __version__

__all__ = [
    "Circle",
    "GeoslopeError",
    "InputError",
    "Material",
    "NoSolutionError",
    "Notice",
    "Polyline",
    "Section",
    "Slices",
    "Solution",
    "Spline",
    "__version__",
    "hand_checks",
    "search",
    "solve",
]
