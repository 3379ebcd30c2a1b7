"""Slopes whose true factor is known, each with the least and the most that it may be."""

import math

from builders import slope

VERTICAL, LEVEL = [[-15, 0], [0, 0], [0, 10], [25, 10]], [[-15, 0], [15, 0]]


def clay(cohesion, **keys):
    return {"strength": "undrained", "unit_weight": 20, "cohesion": cohesion, **keys}


_SOIL = {"unit_weight": 20, "cohesion": 12.38, "friction_angle": 20}
_STRIP = {"x": [-2, 2], "pressure": 20 * (2 + math.pi)}
SLOPES = {
    "At 45°, with φ = 20° and \N{GREEK SMALL LETTER GAMMA}H/c = 16.16, by a log spiral": (
        slope(_SOIL, ground=[[-20, 0], [0, 0], [10, 10], [40, 10]]),
        1,
        1,
    ),
    "A strip load of (2 + π) c on clay": (slope(clay(20), ground=LEVEL, surcharges=[_STRIP]), 1, 1),
    # It stands to between 3.7752 and 3.7776 (Kammoun, Pastor, Smaoui and Pastor 2010).
    "A vertical cut in clay, with \N{GREEK SMALL LETTER GAMMA}H/c = 4": (
        slope(clay(50), ground=VERTICAL),
        3.7752 / 4,
        3.7776 / 4,
    ),
}
