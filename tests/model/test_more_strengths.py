"""Bedding, curved envelopes and the undrained ratio, against closed forms and the simpler models."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

import geoslope
from builders import CIRCLE, POLYLINE, SOIL, slope
from geoslope import InputError, Material, Polyline, Section, search, solve
from geoslope.equilibrium.methods import METHODS
from geoslope.studies.scenarios import Scenario
from supported import NAIL

TAN_PHI = math.tan(math.radians(27))
ROCK = {"strength": "anisotropic", "unit_weight": 19, "cohesion": 300, "friction_angle": 45}
BEDDING = ROCK | {"bedding_cohesion": 8, "bedding_friction_angle": 27}
SAME_AS_SOIL = [
    {"strength": "shear-normal", "envelope": [[10, 8 + 10 * TAN_PHI], [30, 8 + 30 * TAN_PHI], [45, 8 + 45 * TAN_PHI]]},
    {"strength": "power", "coefficient": TAN_PHI, "exponent": 1, "stress_offset": 8 / TAN_PHI},
    BEDDING | {"bedding_angles": [-90, 90]},
    BEDDING | SOIL | {"bedding_cohesion": 0, "bedding_angles": [-89, -88]},
]


@pytest.mark.parametrize("method", ["bishop", "janbu-corrected", "spencer", "morgenstern-price", "sarma-2"])
@pytest.mark.parametrize("keys", SAME_AS_SOIL, ids=range(4))
def test_each_model_can_be_mohr_coulomb(keys, method):
    other = {
        "water": {"table": [[-30, -1], [0, -1], [50, 5]]},
        "supports": [NAIL | {"head": [10, 5], "length": 20, "angle": -15}],
        # Sarma's shear at a crack puts the last strip in tension, where a curved envelope has no strength.
        "tension_crack": {"depth": 0 if method == "sarma-2" else 1},
    }
    found = solve(slope({"unit_weight": 19} | keys, **other), CIRCLE, method)
    assert found.fos == pytest.approx(solve(slope(**other), CIRCLE, method).fos, rel=1e-6)


def by_bishop(section, circle, strength):
    """Thin slices, each with its own normal stress found by bisection. `strength` takes that and the base's angle."""
    edges = np.linspace(*solve(section, circle, "bishop").surface.span, 4001)
    x, width = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    angle = np.arcsin((x - circle.xc) / circle.radius)
    height = np.interp(x, *np.array(section.ground).T) - circle.zc + circle.radius * np.cos(angle)

    def spare(fos):
        low, high = np.full(len(x), -500.0), np.full(len(x), 2000.0)
        for _ in range(50):
            stress = (low + high) / 2
            is_over = stress + strength(stress, angle, height) * np.tan(angle) / fos > 19 * height
            low, high = np.where(is_over, low, stress), np.where(is_over, stress, high)
        return (strength(stress, angle, height) / np.cos(angle) / fos - 19 * height * np.sin(angle)) @ width

    return brentq(spare, 0.8, 9)


def barton_bandis(stress, *_):
    angle = np.clip(25 + 9 * np.log10(20000 / np.maximum(stress, 1e-12)), 25, 70)
    return np.maximum(stress, 0) * np.tan(np.radians(angle))


@pytest.mark.parametrize(
    ("keys", "strength"),
    [
        (
            {"strength": "power", "coefficient": 2, "exponent": 0.7, "cohesion": 25},
            lambda stress, *_: 25 + 2 * np.maximum(stress, 0) ** 0.7,
        ),
        (
            {"strength": "shear-normal", "envelope": [[0, 10], [20, 30], [60, 45]]},
            lambda stress, *_: np.maximum(np.minimum(10 + stress, 22.5 + 0.375 * stress), 0),
        ),
        ({"strength": "barton-bandis", "jrc": 9, "jcs": 20000, "residual_friction_angle": 25}, barton_bandis),
        (
            {"strength": "undrained-ratio", "ratio": 0.25, "ocr": 2, "minimum_strength": 30},
            lambda _, __, height: np.maximum(30, 0.25 * 2**0.8 * 19 * height),
        ),
        (
            BEDDING | {"cohesion": 30, "friction_angle": 0, "bedding_angles": [5, 30]},
            lambda stress, angle, _: np.where(abs(np.degrees(angle) - 17.5) < 12.51, 8 + TAN_PHI * stress, 30),
        ),
    ],
    ids=range(5),
)
def test_each_law_against_thin_slices(keys, strength):
    section, circle = slope({"unit_weight": 19} | keys), geoslope.Circle(0, 28, 28)
    thin = by_bishop(section, circle, strength)
    assert solve(section, circle, "bishop", divisions=200).fos == pytest.approx(thin, rel=2e-4)
    assert solve(section, circle, "bishop").fos == pytest.approx(thin, rel=1e-3)


def test_the_undrained_ratio_takes_pore_pressure_but_no_surcharge():
    ratio = {"strength": "undrained-ratio", "unit_weight": 19, "ratio": 0.3}

    def strength(soil, **keys):
        slices = solve(slope(soil, **keys), CIRCLE, "bishop").slices(400)
        return slices.cohesion @ slices.base_length

    assert strength(ratio, surcharges=[{"x": [0, 50], "pressure": 40}]) == pytest.approx(strength(ratio))
    assert strength(ratio | {"ru": 0.4}) == pytest.approx(0.6 * strength(ratio))
    for table in (slope().ground, [[-30, 30], [50, 30]]):
        assert strength(ratio, water={"table": table}) == pytest.approx(strength(ratio) * (19 - 9.81) / 19)


def test_the_factor_on_weight_does_not_consolidate_clay():
    section = slope({"strength": "undrained-ratio", "unit_weight": 19, "ratio": 0.3, "minimum_strength": 20})
    (case,) = Scenario(name="", partial_factors={"permanent": 1.35, "undrained": 1.4}).load_cases(section)
    assert solve(case.section, CIRCLE).fos == pytest.approx(solve(section, CIRCLE).fos / 1.35 / 1.4, rel=1e-7)


def mirrored(section, **soil):
    return section.replace(ground=np.array(section.ground) * (-1, 1), materials={"soil": BEDDING | soil})


@pytest.mark.parametrize("method", METHODS)
def test_bedding_is_never_mirrored(method):
    rock = {"cohesion": 20, "friction_angle": 30}
    section, other = slope(BEDDING | rock | {"bedding_angles": [0, 30]}), Polyline(POLYLINE.vertices * (-1, 1))
    fos = solve(section, POLYLINE, method).fos
    assert solve(mirrored(section, **rock, bedding_angles=[-30, 0]), other, method).fos == pytest.approx(fos, rel=1e-8)
    assert solve(mirrored(section, **rock, bedding_angles=[0, 30]), other, method).fos > 1.1 * fos


@pytest.mark.parametrize(("azimuth", "apparent"), [(270, 30), (90, -30), (0, 0), (330, 16.102), (210, 16.102)])
def test_each_section_has_its_own_apparent_dip(azimuth, apparent):
    """The beds fall to the east, so a section that runs west sees them rise."""
    dipping = BEDDING | {"bedding_dip": 30, "bedding_dip_direction": 90, "cohesion": 40}
    typed = slope(BEDDING | {"bedding_angles": [apparent - 5, apparent + 5], "cohesion": 40})
    assert solve(slope(dipping, azimuth=azimuth), CIRCLE).fos == pytest.approx(solve(typed, CIRCLE).fos, rel=1e-4)


@pytest.mark.parametrize("angles", [[35, 35], [20, 24], [54, 54]])
@pytest.mark.parametrize("crack", [0, "auto"])
def test_the_search_finds_the_plane_along_the_bedding(angles, crack):
    def on_plane(angle):
        rise, best = math.tan(math.radians(angle)), math.inf
        # Hoek and Bray's plane failure, with a dry crack behind the crest or in the face.
        for run in np.linspace(1, 20 / rise, 4000)[-1 if crack == 0 else 0 :]:
            area = (1.25 * run**2 if run < 8 else 80 + 20 * (run - 8)) - 0.5 * rise * run**2
            best = min(best, 8 * run / (19 * area * math.sin(math.radians(2 * angle)) / 2) + TAN_PHI / rise)
        return best

    ground = [[-30, 0], [0, 0], [8, 20], [80, 20]]
    section = slope(BEDDING | {"bedding_angles": angles}, ground=ground, tension_crack={"depth": crack})
    lowest = min(*map(on_plane, angles), minimize_scalar(on_plane, bounds=(angles[0], angles[1] + 1e-9)).fun)
    assert search(section, method="janbu").fos == pytest.approx(lowest, rel=0.004)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (BEDDING, "needs bedding_angles"),
        (ROCK | {"bedding_angles": [0, 5]}, "no strength along the bedding"),
        (BEDDING | {"bedding_angles": [30, 20]}, "in rising order"),
        (BEDDING | {"bedding_angles": [0, 5], "bedding_dip": 3}, "keep one or the other"),
        ({"strength": "shear-normal", "envelope": [[0, 1], [5, 4], [5, 6]]}, "point 3, .* is out of order"),
        ({"strength": "shear-normal", "envelope": [[0, 1]]}, "at least 2"),
        ({"strength": "power", "coefficient": 2}, "exponent: is missing"),
        ({"strength": "barton-bandis", "jrc": 30, "jcs": 1e4, "residual_friction_angle": 25}, "jrc: must be"),
        ({"cohesion": 5, "ocr": 2}, "ocr: has no effect"),
    ],
)
def test_a_bad_material_is_refused_by_name(keys, words):
    with pytest.raises(InputError, match=words):
        Material(**{"unit_weight": 20} | keys)


def test_a_dip_needs_an_azimuth():
    with pytest.raises(InputError, match="azimuth: is missing"):
        slope(BEDDING | {"bedding_dip": 30, "bedding_dip_direction": 90})


@pytest.mark.parametrize("keys", [*SAME_AS_SOIL[:3], {"strength": "undrained-ratio", "ratio": 0.3}], ids=range(4))
def test_the_bounds_refuse_what_they_cannot_take(keys):
    with pytest.raises(InputError, match=f'cannot take "{keys["strength"]}"'):
        geoslope.bounds(Section(**dict(slope({"unit_weight": 19} | keys))))
