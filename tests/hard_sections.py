"""Made-up sections of the kinds that a search finds hard, each drawn from a seed."""

import numpy as np

from geoslope import Section


def _soil(draw, cohesion, friction):
    return {"unit_weight": draw(18, 22), "cohesion": draw(*cohesion), "friction_angle": draw(*friction)}


def steep_cut(seed):
    """The keys of a cohesive cut at 40 to 75 degrees. Some have a bench, a dipping seam, water or a load."""
    draw = np.random.default_rng(seed).uniform
    height, run, bench = draw(5, 16), 1 / np.tan(np.radians(draw(40, 75))), 3.0 * (draw() < 0.4)
    crest, right = run * height + bench, run * height + 3 * height
    berm = [[run * height / 2 + x, height / 2] for x in (0, bench)] if bench else []
    keys = {
        "ground": [[-1.2 * height, 0], [0, 0], *berm, [crest, height], [right, height * draw(1, 1.4)]],
        "bottom": -0.7 * height,
        "materials": {"cover": _soil(draw, (8, 30), (22, 36))},
        "layers": [{"material": "cover"}],
    }
    if draw() < 0.6:
        outcrop, dip, thickness = draw(0.2, 0.6) * height, draw(0, 0.25), draw(0.3, 1)
        top = np.array([[x, outcrop + dip * x] for x in (-1.2 * height, right)])
        keys["materials"] |= {"seam": _soil(draw, (2, 8), (12, 20)), "rock": _soil(draw, (25, 50), (32, 40))}
        keys["layers"] += [{"material": "seam", "top": top}, {"material": "rock", "top": top - (0, thickness)}]
    if draw() < 0.4:
        keys["water"] = {"table": [[-1.2 * height, -0.3], [0, -0.3], [crest + height, draw(0.2, 0.45) * height]]}
    if draw() < 0.4:
        start = crest + draw(0.5, 3)
        keys["surcharges"] = [{"x": [start, start + draw(1.5, 6)], "pressure": draw(10, 40)}]
    return keys


def rolling_seam(seed):
    """A cut through a seam 2 to 10 cm thick, which rolls by a few degrees as it dips out of the face."""
    draw = np.random.default_rng(seed).uniform
    height, run, x = draw(8, 16), draw(1, 2), np.linspace(-20, 80, 101)
    wavelength = draw(8, 25)
    roll = draw(0.004, 0.012) * wavelength * np.sin(2 * np.pi * (x / wavelength + draw()))
    top = np.column_stack([x, draw(0.05, 0.3) * height + draw(0.02, 0.15) * x + roll])
    return Section(
        ground=[[-20, 0], [0, 0], [run * height, height], [80, height + draw(0, 8)]],
        bottom=-10,
        materials={"rock": _soil(draw, (15, 30), (30, 36)), "seam": _soil(draw, (0.5, 3), (10, 16))},
        layers=[
            {"material": "rock"},
            {"material": "seam", "top": top},
            {"material": "rock", "top": top - (0, draw(0.02, 0.1))},
        ],
    )


def small_slide(seed):
    """A long, gentle hillside with a narrow load or a weak outcrop on it, and the range of x round that."""
    draw = np.random.default_rng(seed).uniform
    height, run = draw(25, 60), draw(2, 2.6)
    at = draw(0.2, 0.8) * height * run
    keys = {
        "ground": [[-40, 0], [0, 0], [run * height, height], [run * height + 60, height]],
        "bottom": -25,
        "materials": {"soil": _soil(draw, (10, 20), (32, 36))},
        "layers": [{"material": "soil"}],
    }
    if seed % 2:
        keys["surcharges"] = [{"x": [at, at + draw(0.6, 2)], "pressure": draw(150, 350)}]
    else:
        top = np.array([[x, at / run + draw(-0.1, 0.1) * (x - at)] for x in (-40, at, run * height + 60)])
        keys["materials"]["seam"] = _soil(draw, (0.3, 1.5), (14, 20))
        keys["layers"] += [{"material": "seam", "top": top}, {"material": "soil", "top": top - (0, draw(0.4, 1))}]
    return Section(**keys), (at - 8, at + 8)
