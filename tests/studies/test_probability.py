import math

import numpy as np
import pytest
from scipy import stats

from builders import SOIL, kinds, random_keys, slope
from geoslope import InputError, Section, reliability, search, solve
from geoslope.studies.parameters import Parameter, with_values
from geoslope.studies.reliability.fixed_surface import factors_on
from geoslope.studies.reliability.probability import ProbabilityStudy

COHESION, FRICTION, WEIGHT = (f"materials.soil.{key}" for key in ("cohesion", "friction_angle", "unit_weight"))
CLAY = slope({"strength": "undrained", "unit_weight": 18, "cohesion": 42})


def lognormal(parameter, cov):
    return {"parameter": parameter, "distribution": "lognormal", "cov": cov}


@pytest.mark.parametrize("options", [{}, {"search_each": True, "samples": 60, "surface": "circular"}])
def test_a_clay_of_lognormal_strength_has_its_closed_form(options):
    """F is in proportion to the strength, and so is lognormal too."""
    found, spread = reliability(CLAY, [lognormal(COHESION, 0.3)], **options), math.sqrt(math.log(1 + 0.3**2))
    index = (math.log(found.solution.fos) - spread**2 / 2) / spread
    assert found.interval[0] < stats.norm.cdf(-index) < found.interval[1]
    assert found.index == pytest.approx(index, abs=0.1 if options else 0.01)
    assert found.mean_fos == pytest.approx(found.solution.fos, rel=0.01)


@pytest.mark.parametrize("rho", [-0.6, 0.6])
def test_correlated_strength_and_weight_have_their_closed_form(rho):
    found = reliability(
        CLAY,
        [lognormal(WEIGHT, 0.1), lognormal(COHESION, 0.3)],
        correlations=[{"between": [WEIGHT, COHESION], "coefficient": rho}],
    )
    weight, strength = (math.sqrt(math.log(1 + cov**2)) for cov in (0.1, 0.3))
    middle = math.log(found.solution.fos) - strength**2 / 2 + weight**2 / 2
    expected = stats.norm.cdf(-middle / math.sqrt(weight**2 + strength**2 - 2 * rho * weight * strength))
    assert found.interval[0] < expected < found.interval[1]
    assert list(found.importance) == [COHESION, WEIGHT]


@pytest.mark.parametrize("method", ["spencer", "bishop", "janbu-corrected", "morgenstern-price", "ordinary"])
def test_the_quick_path_agrees_with_plain_solutions(method):
    section, draw = Section(**random_keys(2)), np.random.default_rng(0).uniform
    ranges = {"water.rise": (-2, 2), "seismic.kh": (0, 0.2)}
    for name in "abc":
        keys = {"cohesion": (4, 25), "friction_angle": (20, 35), "unit_weight": (16, 21)}
        ranges |= {f"materials.{name}.{key}": span for key, span in keys.items()}
    samples = {Parameter.named(path, section.materials): draw(*span, 8) for path, span in ranges.items()}
    found = search(section, "circular", method)
    plain = [
        solve(with_values(section, {key: values[n] for key, values in samples.items()}), found.surface, method).fos
        for n in range(8)
    ]
    assert factors_on(found, section, samples) == pytest.approx(plain, rel=3e-3)


@pytest.mark.parametrize(
    ("keys", "law"),
    [
        ({"sd": 1.5}, stats.norm(8, 1.5)),
        ({"sd": 3, "min": 5, "max": 14}, stats.truncnorm(-1, 2, 8, 3)),
        ({"distribution": "uniform", "min": 2, "max": 12}, stats.uniform(2, 10)),
        ({"distribution": "triangular", "min": 2, "max": 12}, stats.triang(0.6, 2, 10)),
    ],
)
def test_each_stratum_of_a_distribution_holds_one_sample(keys, law):
    (values,) = (
        ProbabilityStudy(variables=[{"parameter": COHESION, **keys}], samples=200).drawn(slope(), 0, []).values()
    )
    assert np.floor(200 * law.cdf(np.sort(values))).tolist() == list(range(200))


def test_a_sample_with_no_root_is_not_given_a_higher_modes_factor():
    """On a steep cohesive face Spencer's root is easily lost. The factor must still rise with the cohesion."""
    steep = slope(SOIL | {"cohesion": 12}, ground=[[-30, 0], [0, 0], [0.7, 4], [20, 4], [35, 12], [50, 12]])
    found = reliability(steep, [lognormal(COHESION, 0.4)], samples=1000)
    (cohesion,) = ProbabilityStudy(variables=[lognormal(COHESION, 0.4)], samples=1000).drawn(steep, 0, []).values()
    assert found.solution.modes
    assert (np.diff(found.factors[np.argsort(cohesion)]) > 0).all()


# The later seeds reach a shape with lambda near zero, whose own factor in weak soil is a fifth too high.
@pytest.mark.parametrize("seed", [0, 13, 24, 57])
def test_samples_that_lose_the_root_are_estimated_near_bishops_factor(seed):
    steep = slope(SOIL | {"cohesion": 12}, ground=[[-30, 0], [0, 0], [3, 4], [20, 4], [35, 12], [50, 12]])
    found = reliability(steep, [lognormal(COHESION, 0.4)], samples=1000, seed=seed)
    by_bishop = reliability(steep, [lognormal(COHESION, 0.4)], "bishop", samples=1000, surface="circular", seed=seed)
    assert "estimated_samples" in kinds(found)
    ratios = found.factors / by_bishop.factors
    # Near the mean a free shape is some percent below a circle; the next mode is far above.
    assert (ratios[(by_bishop.factors > 1.2) & (by_bishop.factors < 2.3)] < 1).all()
    # In the weakest soil the shape gains nothing, and the strongest fails on a circle in the upper slope.
    assert ((ratios > 0.9) & (ratios < 1.01)).all()


def test_with_no_failure_the_interval_still_bounds_the_probability():
    found = reliability(slope(SOIL | {"cohesion": 30}), [{"parameter": FRICTION, "sd": 1}], samples=1000)
    assert (found.probability, found.interval) == (0, (0, pytest.approx(1 - 0.025**0.001)))
    assert [notice.kind for notice in found.warnings] == ["few_failures"]


@pytest.mark.parametrize(
    ("variable", "words"),
    [
        ({"sd": -1}, "sd: must be greater than 0"),
        ({}, "needs sd or cov"),
        ({"distribution": "lognormal", "mean": 0, "sd": 1}, "above zero"),
        ({"distribution": "uniform", "min": 5, "max": 2}, "must be above min"),
        ({"distribution": "uniform", "min": -5, "max": 2}, "can only be from 0"),
        ({"distribution": "triangular", "min": 1, "max": 2}, "outside min and max"),
        ({"mean": -4, "sd": 1}, "lies outside"),
        ({"parameter": "materials.soil.cohesoin", "sd": 1}, "did you mean 'materials.soil.cohesion'"),
        ({"parameter": "water.rise", "sd": 1}, "needs a water table"),
    ],
)
def test_an_impossible_distribution_is_refused(variable, words):
    with pytest.raises(InputError, match=words):
        reliability(slope(), [{"parameter": COHESION, **variable}])


def test_correlations_that_cannot_all_hold_are_refused():
    pairs = [((COHESION, FRICTION), 0.9), ((COHESION, WEIGHT), 0.9), ((FRICTION, WEIGHT), -0.9)]
    with pytest.raises(InputError, match="cannot all hold"):
        reliability(
            slope(),
            [lognormal(name, 0.1) for name in (COHESION, FRICTION, WEIGHT)],
            correlations=[{"between": pair, "coefficient": rho} for pair, rho in pairs],
        )
