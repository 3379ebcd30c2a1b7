"""The factor that the manual works by hand, and its page of signs, against plain arithmetic and the product."""

import re
import tomllib

import numpy as np
import pytest

from geoslope import Circle, Section, search, solve
from manual import figures, table, text_of

PAGE = "factor-by-hand"
SECTION = Section(**tomllib.loads(re.search(r"```toml\n(.*?)```", text_of(PAGE), re.S)[1]))
CIRCLE = Circle(*map(float, re.search(r"--circle (\S+)", text_of(PAGE))[1].split(",")))
ALPHA, GAMMA = "\N{GREEK SMALL LETTER ALPHA}", "\N{GREEK SMALL LETTER GAMMA}"


def assert_column(heading, values):
    """To the last digit that is printed."""
    for row, value in zip(table(PAGE, heading), values, strict=True):
        assert row[heading] == f"{value:.{len(row[heading].partition('.')[2])}f}", heading


def by_hand():
    """Checks each table from the numbers in the page's prose, with none of the product. Returns the last factor."""
    (gamma,), (cohesion,) = figures(PAGE, f"unit weight {GAMMA} is # kN"), figures(PAGE, "cohesion c is # kPa")
    (ru,), (width,) = figures(PAGE, "ratio ru is #"), figures(PAGE, "width b = # m")
    phi, printed_friction = figures(PAGE, "is #°, so tan φ is #")
    height, length = figures(PAGE, "It is # m high and # m long")
    xc, zc, radius = figures(PAGE, "centre at x = #, z = # and a radius of # m")
    friction, x = np.tan(np.radians(phi)), width * np.arange(6)
    assert printed_friction == round(friction, 4)

    ground, base = np.minimum(x * height / length, height), zc - np.sqrt(radius**2 - (x - xc) ** 2)
    depth, alpha = ground - base, np.arctan(np.diff(base) / width)
    mean = (depth[1:] + depth[:-1]) / 2
    weight, pore = gamma * width * mean, ru * gamma * mean
    driving, strength = weight * np.sin(alpha), cohesion * width + (weight - pore * width) * friction

    def m_alpha(fos):
        return np.cos(alpha) + np.sin(alpha) * friction / fos

    guesses, sums = [1.0], []
    for _ in range(5):
        sums.append((strength / m_alpha(guesses[-1])).sum())
        guesses.append(round(sums[-1] / driving.sum(), 3))
    columns = {
        "x, m": x,
        "Ground level, m": ground,
        "Circle level, m": base,
        "Depth, m": depth,
        "h, m": mean,
        f"{ALPHA}, degrees": np.degrees(alpha),
        "W, kN": weight,
        "u, kPa": pore,
        f"W sin {ALPHA}, kN": driving,
        "A, kN": strength,
        "m, with F = 1": m_alpha(1),
        "A / m, kN": strength / m_alpha(1),
        "Guess of F": guesses[:-1],
        "Sum of A / m, kN": sums,
        "New F": guesses[1:],
    }
    for heading, values in columns.items():
        assert_column(heading, values)
    assert figures(PAGE, f"sum of W sin {ALPHA} is # kN") == [round(driving.sum(), 2)]
    said = figures(PAGE, "adds up to # kN, and dividing that by # kN gives F = #")
    assert said == [round(sums[0], 2), round(driving.sum(), 2), guesses[1]]
    assert guesses[-1] == guesses[-2]
    return guesses[-1]


def test_the_arithmetic():
    assert figures(PAGE, "the factor of safety is **#**") == [by_hand()]


def test_geoslope_gives_the_same_slices_and_factor():
    found = solve(SECTION, CIRCLE, "bishop", integration="slices", divisions=5)
    assert figures(PAGE, "With five slices, geoslope gives #") == [round(found.fos, 3)]
    assert found.fos == pytest.approx(by_hand(), abs=0.0015)
    slices = found.slices(5)
    assert_column(f"{ALPHA}, degrees", slices.base_angle)
    assert_column("W, kN", slices.weight)
    assert_column("u, kPa", slices.pore_pressure)
    # The page puts the last digit down to the distance from the centre to each base.
    arm = np.hypot(slices.x - CIRCLE.xc, slices.z - CIRCLE.zc)
    driving = slices.weight * np.sin(np.radians(slices.base_angle))
    assert arm @ slices.shear_force == pytest.approx(arm @ driving, rel=1e-8)


def test_the_arc_and_the_searches():
    exact, rough = (
        solve(SECTION, CIRCLE, "bishop", **how).fos for how in ({}, {"integration": "slices", "divisions": 5})
    )
    said = figures(PAGE, "It then gives #, so geoslope's five slices were #% too high")
    assert said == [round(exact, 3), round(100 * (rough / exact - 1), 1)]
    said = figures(PAGE, "a circle with a factor of #") + figures(PAGE, "Spencer's method, and finds #")
    assert said == pytest.approx([search(SECTION, "circular", "bishop").fos, search(SECTION).fos], rel=0.002)


@pytest.mark.parametrize("mirror", [1, -1], ids=["sliding left", "sliding right"])
def test_the_signs_of_a_slice_are_those_of_the_diagram(mirror):
    ground = sorted([mirror * x, z] for x, z in SECTION.geometry.ground.tolist())
    slices = solve(SECTION.replace(ground=ground, seismic={"kh": 0.1, "kv": 0.05}), CIRCLE).slices(5)
    alpha, normal, shear = np.radians(slices.base_angle), slices.normal_force, slices.shear_force
    horizontal, vertical = slices.horizontal_load, slices.weight + slices.vertical_load
    assert (np.diff(mirror * slices.x) > 0).all()
    assert min(*alpha, *normal, *shear, *slices.load_moment, slices.lambda_) > 0
    assert (horizontal, vertical) == (pytest.approx(0.1 * slices.weight), pytest.approx(1.05 * slices.weight))
    assert np.diff(slices.interslice_normal) == pytest.approx(
        shear * np.cos(alpha) - normal * np.sin(alpha) - horizontal
    )
    assert np.diff(slices.interslice_shear) == pytest.approx(shear * np.sin(alpha) + normal * np.cos(alpha) - vertical)
    assert slices.interslice_shear == pytest.approx(slices.lambda_ * slices.interslice_normal, abs=1e-6)
