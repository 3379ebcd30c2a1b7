"""Made-up supported and bedded cuts, drawn from seeds, for the tests and the benchmarks."""

import numpy as np

from geoslope import Section

NAIL = {"type": "nail", "spacing": 1.5, "tensile_capacity": 150, "bond_strength": 25}


def _cut(draw, height, angle):
    crest = height / np.tan(np.radians(angle))
    ground = [[-2 * height, 0], [0, 0], [crest, height], [crest + 3 * height, height + draw(0, 0.4) * height]]
    return crest, {"ground": ground, "bottom": -1.5 * height, "layers": [{"material": "soil"}]}


def nailed_cut(seed, rows=None, **changes):
    """From 6 to 14 m high and 45 to 80 degrees. Some have weak heads, a second soil, water or a searched crack."""
    draw = np.random.default_rng(seed).uniform
    height, angle = draw(6, 14), draw(45, 80)
    crest, keys = _cut(draw, height, angle)
    materials = {
        name: {"unit_weight": 19, "cohesion": draw(4, 15), "friction_angle": draw(24, 36)} for name in ("soil", "lower")
    }
    if draw() < 0.5:
        keys["layers"].append({"material": "lower", "top": [[-30, draw(-2, 3)], [70, draw(2, 8)]]})
    if draw() < 0.3:
        keys["water"] = {"table": [[-2 * height, -0.5], [0, -0.5], [crest + 3 * height, draw(0.2, 0.6) * height]]}
    if draw() < 0.4:
        keys["tension_crack"] = {"depth": "auto"}
    count = int(height / draw(1.2, 2.2))
    nail = NAIL | {"length": draw(0.5, 1.1) * height, "angle": -draw(10, 20), "bond_strength": draw(12, 45)}
    nail |= {"head_capacity": draw(10, 80)} if draw() < 0.5 else {}
    nail |= {"application": "active"} if draw() < 0.25 else {}
    nail["spacing"] *= (rows or count) / count
    shares = (np.arange(rows or count) + 0.5) / (rows or count)
    supports = [nail | {"head": [crest * share, height * share]} for share in shares]
    return Section(**keys | {"materials": materials, "supports": supports} | changes)


def anchored_cut(seed):
    """The same ground, held by two rows of anchors or by a row of piles."""
    draw, section = np.random.default_rng(seed + 1000).uniform, nailed_cut(seed)
    crest, height = section.ground[2]
    if seed % 3 == 0:
        share = draw(0.2, 0.8)
        pile = {"type": "pile", "head": [crest * share, height * share], "angle": -90, "shear_capacity": draw(80, 300)}
        return section.replace(supports=[pile | {"length": height * share + draw(1, 4)}])
    anchor = {"type": "end-anchor", "tensile_capacity": draw(80, 200), "length": draw(0.7, 1.2) * height, "angle": -20}
    anchor |= {"type": "grouted-anchor", "bond_length": 3, "bond_strength": 60} if seed % 3 == 1 else {}
    return section.replace(supports=[anchor | {"head": [crest * share, height * share]} for share in (0.25, 0.65)])


def bedded_cut(seed):
    """Strong rock with weak bedding, which may dip out of the face or into it."""
    draw = np.random.default_rng(seed).uniform
    _, keys = _cut(draw, draw(10, 30), draw(45, 75))
    dip, spread = draw(-20, 65), draw(0, 6) * (draw() < 0.8)
    rock = {"strength": "anisotropic", "unit_weight": 24, "cohesion": draw(40, 200), "friction_angle": draw(32, 42)}
    rock |= {"bedding_angles": [dip - spread, dip + spread], "bedding_cohesion": draw(2, 20)}
    keys["materials"] = {"soil": rock | {"bedding_friction_angle": draw(15, 30)}}
    return Section(**keys, **({"tension_crack": {"depth": "auto"}} if draw() < 0.5 else {}))
