"""The methods and integration rules by name, as settings of the one kernel."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np

from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.layout import Model, Work
from geoslope.equilibrium.kernel.quadrature import ORDERS
from geoslope.equilibrium.kernel.yield_acceleration import yield_of
from geoslope.equilibrium.optional_steps import link_optional_steps
from geoslope.errors import InputError
from geoslope.model.schema import Array, suggest

Interslice = str | Sequence[Sequence[float]]
Choice = TypeVar("Choice")


class Method(NamedTuple):
    equations: int
    assumption: int
    scale: float  # lambda, or its first guess
    function: str | None = None  # the default interslice function, where the user may choose one
    corrected: bool = False
    # Whether a search may shape a surface freely. The others reward absurd shapes with factors near zero.
    ranks_shapes: bool = True

    @property
    def buoyant(self) -> bool:
        """Whether it tilts the interslice force by a fixed rule, which must not take in the push of a pond."""
        return self.assumption in (lay.BASE, lay.CHORD, lay.GROUND, lay.GROUND_AND_BASE)

    @property
    def takes_stresses(self) -> bool:
        return self.equations == lay.STRESSES

    @property
    def needs_narrow_strips(self) -> bool:
        """Forces pass from strip to strip, or stresses jump from triangle to triangle."""
        return self.assumption > lay.BASE or self.takes_stresses


METHODS = {
    "ordinary": Method(lay.CENTRE_MOMENT, lay.BASE, scale=1.0, ranks_shapes=False),
    "ordinary-force": Method(lay.FORCE, lay.BASE, scale=1.0, ranks_shapes=False),
    "bishop": Method(lay.CENTRE_MOMENT, lay.PARALLEL, scale=0.0),
    "janbu": Method(lay.FORCE, lay.PARALLEL, scale=0.0),
    "janbu-corrected": Method(lay.FORCE, lay.PARALLEL, scale=0.0, corrected=True),
    "janbu-rigorous": Method(lay.FORCE_AND_MOMENT, lay.THRUST_LINE, scale=0.5, ranks_shapes=False),
    "corps-1": Method(lay.FORCE, lay.CHORD, scale=1.0),
    "corps-2": Method(lay.FORCE, lay.GROUND, scale=1.0, ranks_shapes=False),
    "lowe-karafiath": Method(lay.FORCE, lay.GROUND_AND_BASE, scale=1.0, ranks_shapes=False),
    "spencer": Method(lay.FORCE_AND_MOMENT, lay.PARALLEL, scale=0.0),
    "morgenstern-price": Method(lay.FORCE_AND_MOMENT, lay.SHAPE, scale=0.0, function="half-sine"),
    "sarma-1": Method(lay.FORCE, lay.STRENGTH, scale=1.0),
    "sarma-2": Method(lay.FORCE_AND_MOMENT, lay.STRENGTH, scale=0.5),
    "sarma-3": Method(lay.FORCE_AND_MOMENT, lay.STRENGTH, scale=0.5, function="half-sine"),
    "correia": Method(lay.FORCE_AND_MOMENT, lay.SHEAR_SHAPE, scale=0.05, function="half-sine"),
}

# Those are the methods of slices. On elastic stresses a free shape would only find the most stressed corner.
ALL_METHODS = ChainMap({"fe-stress": Method(lay.STRESSES, lay.PARALLEL, scale=0.0, ranks_shapes=False)}, METHODS)

# Each rule's code, and the intervals across a surface that it uses unless told.
INTEGRATION = {
    "gauss-3": (lay.GAUSS_3, 8),
    "gauss-2": (lay.GAUSS_2, 32),
    "simpson": (lay.SIMPSON, 32),
    "trapezoid": (lay.TRAPEZOID, 500),
    "midpoint": (lay.MIDPOINT, 500),
    "slices": (lay.SLICES, 50),
    "closed-form": (lay.GAUSS_7, 1),
}
# Where forces pass from strip to strip the error falls only with the square of their width.
_MARCHING_DIVISIONS = 400
_MOST_DIVISIONS = 100_000
_QUICK_MARCHING_DIVISIONS = 16
# A sampled pore pressure bends within a cell, as at the free surface.
_FIELD_DIVISIONS, _QUICK_FIELD_DIVISIONS = 64, 10
# These bound Newton's last step; the error after it is about its square.
_EXACT_TOLERANCE, _QUICK_TOLERANCE = 1e-10, 2e-3
# The adaptive rule takes up to this many points in an interval.
_QUICK_ORDER = 3
# Scratch space: a piece may cross cells again, and a turning surface takes more intervals than `divisions`.
# A surface that needs still more is refused as too intricate.
_HEADROOM, _SPARE = 4, 32

_SHARES = np.linspace(0, 1, 2001)
INTERSLICE_FUNCTIONS = {
    "constant": np.ones(2),
    "half-sine": np.sin(np.pi * _SHARES),
    "clipped-sine": 0.2 + 0.8 * np.sin(np.pi * _SHARES),
    "trapezoid": np.array([0.0, 1.0, 1.0, 1.0, 0.0]),
}


def choose(what: str, name: str, choices: Mapping[str, Choice]) -> Choice:
    if not isinstance(name, str) or name not in choices:
        raise InputError(f"Unknown {what} {name!r}; {suggest(name, choices)}")
    return choices[name]


@dataclass(frozen=True)
class Analysis:
    """How a surface is to be solved."""

    method: str = "spencer"
    interslice: Interslice | None = None
    integration: str = "gauss-3"
    divisions: int | None = None
    # A millimetre in a hundred metres: a surface typed along a boundary is taken to be on it.
    contact: float = 1e-5
    # Hold F at 1 and solve for kh.
    yielding: bool = False
    # With `yielding`: hold F at the first of these instead, and score the force of kh as a share of the second.
    holding: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        method = choose("method", self.method, ALL_METHODS)
        choose("integration rule", self.integration, INTEGRATION)
        if self.interslice is not None and method.function is None:
            takers = ", ".join(name for name, other in METHODS.items() if other.function)
            raise InputError(f"{self.method} takes no interslice function; leave it out, or use one of {takers}.")
        if method.assumption == lay.SHEAR_SHAPE and np.abs(self.shape()[[0, -1]]).max() > 1e-9:
            raise InputError("correia needs an interslice function that is zero at both ends, such as half-sine.")
        if method.takes_stresses and (self.yielding or self.integration == "closed-form"):
            what = "give a yield acceleration" if self.yielding else "be integrated in closed form"
            raise InputError(f"fe-stress cannot {what}; use a method of slices, such as spencer.")
        self.shape()
        if self.divisions is not None and not 1 <= self.divisions <= _MOST_DIVISIONS:
            raise InputError(f"divisions must be from 1 to {_MOST_DIVISIONS}, not {self.divisions}.")

    @property
    def definition(self) -> Method:
        return ALL_METHODS[self.method]

    def with_method(self, method: str) -> Analysis:
        """Another method, with its defaults, for the same unknown."""
        return Analysis(method, yielding=self.yielding, holding=self.holding)

    def exact(self) -> Analysis:
        """With the default rule of integration."""
        return replace(self, integration="gauss-3", divisions=None)

    def format_score(self, score: float) -> str:
        return f"ky = {yield_of(score):.3f}" if self.yielding else f"{score:.3f}"

    def shape(self) -> Array:
        function = self.definition.function or "constant" if self.interslice is None else self.interslice
        if isinstance(function, str):
            return choose("interslice function", function, INTERSLICE_FUNCTIONS)
        try:
            share, value = np.array(function, float).T
            valid = share[0] == 0 and share[-1] == 1 and (np.diff(share) > 0).all()
            valid = valid and np.isfinite(value).all() and value.min() >= 0 and value.max() > 0
        except (TypeError, ValueError, IndexError):
            valid = False
        if not valid:
            raise InputError(
                "An interslice function is a name, or points [[0, f], ..., [1, f]] that rise in position "
                "from 0 at the toe to 1 at the upper end, with f at least 0 and not all 0."
            )
        return np.interp(_SHARES, share, value)

    def exact_work(self, model: Model, pieces: int) -> Work:
        """Scratch space for a reported factor."""
        rule, divisions = INTEGRATION[self.integration]
        if self.definition.needs_narrow_strips and rule != lay.SLICES:
            divisions = max(divisions, _MARCHING_DIVISIONS)
        if model.site["field_from"][0] and rule != lay.SLICES:
            divisions = max(divisions, _FIELD_DIVISIONS)
        work = self._work(model, pieces, rule, self.divisions or divisions, int(ORDERS[rule]))
        work.settings["tolerance"], work.settings["keep_forces"] = _EXACT_TOLERANCE, True
        work.settings["contact"] = self.contact * model.site["size"]
        return work

    def quick_work(self, model: Model, pieces: int) -> Work:
        """Scratch space for trial surfaces: fewer points, and an error near 0.01%."""
        divisions = _QUICK_MARCHING_DIVISIONS if self.definition.needs_narrow_strips else 1
        divisions = max(divisions, _QUICK_FIELD_DIVISIONS if model.site["field_from"][0] else 1)
        work = self._work(model, pieces, lay.ADAPTIVE, divisions, _QUICK_ORDER)
        work.settings["tolerance"] = _QUICK_TOLERANCE
        return work

    def _work(self, model: Model, pieces: int, rule: int, divisions: int, order: int) -> Work:
        settings = np.zeros(1, lay.SETTINGS)
        for name in ("equations", "assumption", "scale", "corrected", "buoyant"):
            settings[name] = getattr(self.definition, name)
        settings["rule"], settings["divisions"], settings["yielding"] = rule, divisions, self.yielding
        settings["held_fos"], settings["reference_weight"] = self.holding or (1.0, 0.0)
        site = model.site[0]
        parts = len(model.cells) + _HEADROOM * (pieces + site["supports"]) + _SPARE
        points = order * (parts + _HEADROOM * divisions + _SPARE) + parts + len(model.loads) + 1
        work = Work(
            settings,
            self.shape(),
            np.zeros(pieces, lay.PIECE),
            np.empty(parts, lay.PIECE),
            np.empty((lay.ROW_COUNT, points)),
            np.zeros(1, lay.STATE),
        )
        link_optional_steps(model, work)
        return work
