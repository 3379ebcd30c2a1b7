import json

import numpy as np
import pytest

import geoslope_io
import reference
from geoslope import Circle, Polyline, solve
from reference import GIVEN, label

ZHU_CIRCLE = Circle(18.058, 66.744, 86)


@pytest.mark.parametrize("check", GIVEN, ids=label)
def test_given_surface(check):
    assert reference.solve_given(check).fos == pytest.approx(check["published"], abs=check["tolerance"])


@pytest.mark.parametrize("check", GIVEN, ids=label)
def test_the_default_rule_has_converged(check):
    # Rigorous Janbu's thrust line is placed from the integration points, which costs it a digit.
    exactness = 1e-4 if check["method"] == "janbu-rigorous" else 1e-5
    assert reference.solve_given(check).fos == pytest.approx(
        reference.solve_given(check, divisions=8000).fos, rel=exactness
    )


def test_witness(searched):
    found = solve(reference.case(searched["case"]), reference.surface(searched["witness"]), searched["method"])
    assert found.fos == pytest.approx(searched["best_known"], rel=3e-4)
    assert not {"negative_lambda", "small_m_alpha"} & {warning.kind for warning in found.warnings}


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("yalcin_1", (1.8703, 1.9836, 1.9637)),
        ("yalcin_2i", (1.2490, 1.3179, 1.3024)),
        ("yalcin_2ii", (0.9503, 1.0926, 0.9863)),
    ],
)
def test_ordinary_and_the_best_fit_centre_match_yalcin_table_4_2(name, published):
    found = [
        solve(reference.case(name), reference.surface(name), m).fos for m in ("ordinary", "ordinary-force", "bishop")
    ]
    assert found == pytest.approx(published, abs=0.0005)


@pytest.mark.parametrize(
    ("method", "published"), [("ordinary", 1.301), ("bishop", 1.292), ("janbu", 1.291), ("sarma-1", 1.289)]
)
def test_the_rigorous_correction_matches_zhu_table_3(method, published):
    assert solve(reference.case("zhu_2003"), ZHU_CIRCLE, method).rigorous_fos() == pytest.approx(published, abs=0.005)


def test_sarma_1_matches_zhu_table_3():
    assert solve(reference.case("zhu_2003"), ZHU_CIRCLE, "sarma-1").fos == pytest.approx(1.340, abs=0.005)


@pytest.mark.parametrize("method", ["ordinary", "bishop", "spencer", "morgenstern-price"])
def test_a_circle_on_an_impenetrable_layer_is_the_polyline(method):
    section = reference.case("fredlund_krahn_2")
    bedrock = section.replace(
        bottom=12,
        materials={**section.materials, "rock": {"strength": "impenetrable", "unit_weight": 150}},
        layers=[*section.layers, {"material": "rock", "top": [[0, 15], [180, 15]]}],
    )
    rolled = solve(bedrock, Circle(120, 90, 80), method)
    drawn = solve(section, reference.surface("fredlund_krahn_2"), method, centre=(120, 90))
    # The case's polyline cuts the two corners with chords, so the exact shape is drawn as well.
    x = np.union1d(np.linspace(*rolled.surface.ends, 4000), 120 + np.sqrt(80**2 - 75**2) * np.array([-1, 1]))
    exact = Polyline(np.column_stack([x, np.maximum(90 - np.sqrt(80**2 - (x - 120) ** 2), 15)]))
    assert rolled.fos == pytest.approx(solve(section, exact, method, centre=(120, 90)).fos, rel=1e-5)
    assert rolled.fos == pytest.approx(drawn.fos, abs=0.001)
    assert rolled.surface.points(50)[:, 1].min() == pytest.approx(15)


def test_the_cases_in_the_repository_are_the_shared_ones(shared):
    def split(check):
        """Its figures, and its surface as given or as a witness."""
        figures = {key: value for key, value in check.items() if key != "confirmed"}
        if isinstance(check["surface"], str):
            return figures, figures.pop("witness")
        given = figures.pop("surface")
        return figures | {"centre": given.get("centre")}, given.get("circle") or given["polyline"]

    theirs = sorted(reference.shared_checks(), key=lambda check: isinstance(check["surface"], str))
    for ours, other in zip([*GIVEN, *reference.SEARCHED], theirs, strict=True):
        (figures, shape), (their_figures, their_shape) = split(ours), split(other)
        assert figures == their_figures
        # Some of Yalcin's parabolas miss each other or the ground by a rounding, which ours do not.
        assert reference.surface(shape).points(2) == pytest.approx(reference.surface(their_shape).points(2), abs=2e-4)
    for path in reference.CASES.glob("*.toml"):
        assert reference.case(path.stem) == geoslope_io.read_section(path)
    cuts = json.loads((reference.SHARED / "cuts/checks.json").read_text())
    for ours, other in zip(reference.CUTS, cuts, strict=True):
        assert ours.items() <= other.items()
        section = geoslope_io.read_section(reference.SHARED / "cuts" / f"{ours['case']}.toml")
        assert reference.cut(ours["case"]).replace(name=section.name) == section
