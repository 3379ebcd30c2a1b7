"""The figures that the manual quotes are those that the product gives. Timings are not checked."""

import json
from functools import cache

import pytest

import reference
from builders import SOIL, slope
from geoslope import Circle, newmark_regressions, search, solve, solve_scenarios, yield_acceleration
from geoslope.equilibrium.methods import METHODS
from geoslope.slip_search.registry import SEARCHES
from geoslope.verdicts import DOUBTS
from manual import TEXTS, figures, numbers, quoted, table, tables
from reference import CUTS, GIVEN, LIDAR, PUBLISHED_SEARCHES, YALCIN, label

SEARCH, STUDIES = "search", "studies"
SIGMA = "\N{GREEK SMALL LETTER SIGMA}"
ZHU_CIRCLE = Circle(18.058, 66.744, 86)
# Another processor rounds differently, and a search then ends as if it had another seed.
SEARCH_MARGIN = 0.002
# One run is set beside both the best and the worst of many seeds.
SPREAD_MARGIN, CUT_MARGIN = 0.003, 0.007
GIVEN_ROWS, SEARCHED_ROWS, SUPPORTED_ROWS = tables("verification", "Ours")
BY_SEARCH = {
    first["Search"].strip("`"): first | second
    for first, second in zip(table(SEARCH, "2ii"), table(SEARCH, "6iv"), strict=True)
}
BEST_KNOWN, CUT_ROWS = table(SEARCH, "Best known"), table(SEARCH, "Bounds")


@cache
def default_fos(name):
    return reference.run_search(next(check for check in reference.SEARCHED if label(check) == name)).fos


def assert_row_is(row, check, ours):
    assert [row["Case"], row["Method"], row["Source"]] == [check["case"], check["method"], check["source"]]
    assert float(row["Published"]) == check["published"]
    assert float(row["Ours"]) == ours, row
    difference = 100 * (float(row["Ours"]) / check["published"] - 1)
    # Both figures are rounded.
    assert numbers(row["Difference"]) == pytest.approx([difference], abs=0.0051 * (1 + 1 / check["published"])), row


def test_the_verification_of_given_surfaces():
    for row, check in zip(GIVEN_ROWS, GIVEN, strict=True):
        assert_row_is(row, check, pytest.approx(reference.solve_given(check).fos, abs=5.1e-5))


def test_the_verification_of_searches():
    for row, check in zip(SEARCHED_ROWS, PUBLISHED_SEARCHES, strict=True):
        assert_row_is(row, check, pytest.approx(default_fos(label(check)), rel=SEARCH_MARGIN))


def test_the_verification_of_supports():
    published = [check for check in reference.SUPPORTED_CHECKS if "published" in check]
    for row, check in zip(SUPPORTED_ROWS, published, strict=True):
        ours = pytest.approx(reference.solve_supported(check).fos, rel=SEARCH_MARGIN)
        assert_row_is(row | {"Source": ""}, check | {"source": ""}, ours)


def assert_best_known_are(rows, checks):
    for row, check in zip(rows, checks, strict=True):
        assert [row["Case"], row["Search"]] == [check["case"], f"{check['surface']}, {check['method']}"]
        assert float(row["Best known"]) == check["best_known"]
        excess = 100 * (default_fos(label(check)) / check["best_known"] - 1)
        spread = numbers(" ".join(row[key] for key in ("Best", "Median", "Worst")))
        assert spread == sorted(spread)
        assert spread == pytest.approx([excess] * 3, abs=100 * SPREAD_MARGIN), row


def test_the_default_against_the_lowest_known_factors():
    assert_best_known_are([row for row in BEST_KNOWN if row["Case"] not in LIDAR], PUBLISHED_SEARCHES)


def test_the_default_against_the_lowest_known_factors_on_lidar(shared):
    assert_best_known_are([row for row in BEST_KNOWN if row["Case"] in LIDAR], reference.LIDAR_SEARCHES.values())


def test_the_readme_sums_up_the_manual():
    count, within = figures("README", "On # reference searches, the worst of 30 seeds is within #%")
    assert count == len(BEST_KNOWN)
    assert within - 0.2 < max(numbers(row["Worst"])[0] for row in BEST_KNOWN) <= within
    assert figures(SEARCH, "No seed ended more than #% above") == [within]


def test_the_methods_that_are_checked_against_published_factors():
    """Two are not in the table of given surfaces. test_published.py holds them to their sources."""
    by_sarma = solve(reference.case("zhu_2003"), ZHU_CIRCLE, "sarma-1").fos
    assert figures("verification", "`sarma-1` gives # on Zhu's slope, where he gives #") == [round(by_sarma, 3), 1.340]
    by_forces = solve(reference.case("yalcin_1"), reference.surface("yalcin_1"), "ordinary-force").fos
    said = figures("verification", "`ordinary-force` gives # on `yalcin_1`, where Yalcin gives #")
    assert said == [round(by_forces, 3), round(1.9836, 3)]
    checked = {check["method"] for check in GIVEN} | {"sarma-1", "ordinary-force"}
    assert {name for row in table("verification", "Methods") for name in quoted(row["Methods"])} == checked
    assert (len(METHODS), len(checked), set(METHODS) - checked) == (15, 14, {"corps-2"})
    assert "fifteen methods of slices, and fourteen are checked" in TEXTS["README.md"]
    assert "The other, `corps-2`," in TEXTS["README.md"]


def test_the_summary_of_the_verification():
    def differences(rows):
        return [numbers(row["Difference"])[0] for row in rows]

    count, within = figures("verification", "has # factors, and ours are all within #%")
    assert count == len(GIVEN_ROWS) and max(map(abs, differences(GIVEN_ROWS))) <= within
    (count,), (above,) = figures("verification", "[# published minima]"), figures("verification", "never more than #%")
    assert count == len(SEARCHED_ROWS) and max(differences(SEARCHED_ROWS)) <= above
    (count,), (within,) = figures("verification", "[# published factors]"), figures("verification", "each is within #%")
    assert count == len(SUPPORTED_ROWS) and max(map(abs, differences(SUPPORTED_ROWS))) <= within


def test_yalcin_2ii_with_and_without_its_limits():
    said = figures("verification", "Within his limits, the search gives #. With no limits it gives #")
    free = search(reference.case("yalcin_2ii"))
    assert said[0] == pytest.approx(default_fos("yalcin_2ii-spencer"), rel=SEARCH_MARGIN)
    assert said[1] == pytest.approx(free.fos, abs=0.01)
    assert "sliver" in {warning.kind for warning in free.warnings}
    assert min(abs(free.surface.span[0] - x) for x in free.section.surcharges[0].x) < 0.2


def test_the_advice_on_circles_in_a_seam():
    said = figures("choosing", "the best circle gives # and the general search gives #")
    assert said == [round(numbers(BY_SEARCH[name]["3"])[0], 2) for name in ("circular", "general")]


def test_yalcins_own_figures_beside_ours():
    for name, check in YALCIN.items():
        column = name.removeprefix("yalcin_")
        cells = " ".join(BY_SEARCH[row][column] for row in ("Thesis, best", "Thesis, median", "Slide 7"))
        assert numbers(cells) == [round(check[key], 3) for key in ("published", "published_median", "slide7")]


@pytest.mark.parametrize("name", SEARCHES)
def test_each_search_on_yalcins_cases(name):
    """Where there is a thin seam, most published searches differ too much between seeds for one run to check."""
    steady = name in ("general", "circular", "sun", "circle-grid")
    for case in YALCIN if steady else ("yalcin_1", "yalcin_2i", "yalcin_4"):
        cell = numbers(BY_SEARCH[name][case.removeprefix("yalcin_")])
        margin = 0.001 + SPREAD_MARGIN * cell[0]
        # One seed can stand for both ends of a narrow range, but a wide one needs the page's ten.
        seeds = range(10 if cell[-1] - cell[0] > margin else 1)
        found = [reference.run_search(YALCIN[case], surface=name, seed=seed).fos for seed in seeds]
        assert cell == pytest.approx([min(found), max(found)][: len(cell)], abs=margin), case
        assert len(cell) in (1, 2)


def test_the_summary_of_the_searches():
    rows, best = table(SEARCH, "At worst, above the thesis"), BY_SEARCH["Thesis, best"]
    for row, name in zip(rows, SEARCHES, strict=True):
        worst = max(numbers(BY_SEARCH[name][case])[-1] / float(best[case]) for case in list(best)[1:])
        assert (row["Search"], row["At worst, above the thesis"]) == (f"`{name}`", f"{worst - 1:.1%}")


def test_the_steep_cuts():
    for row, check in zip(CUT_ROWS, CUTS, strict=True):
        assert row["Cut"] == check["case"]
        assert numbers(row["Bounds"]) == [check["lower"], check["upper"]]
        assert float(row["Lowest known with a crack"]) == check["cracked"]
        section = reference.cut(check["case"])
        cracked = search(section.replace(tension_crack={"depth": "auto"}), min_depth=1)
        assert numbers(row["Searched crack"]) == pytest.approx([cracked.fos] * 2, rel=CUT_MARGIN), row
        # On these two the seeds differ, as the first of the known misses says.
        margin = 0.03 if check["case"] in ("cut_06", "cut_24") else CUT_MARGIN
        assert numbers(row["No crack"]) == pytest.approx([search(section).fos] * 2, rel=margin), row


def test_the_summary_of_the_steep_cuts():
    def extreme(pick, column, base):
        return pick(
            100 * (fos / check[base] - 1)
            for row, check in zip(CUT_ROWS, CUTS, strict=True)
            for fos in numbers(row[column])
        )

    said = figures(SEARCH, "at worst #% above the upper bound and #% below the lower")
    assert said == pytest.approx([extreme(max, "No crack", "upper"), -extreme(min, "No crack", "lower")], abs=0.1)
    said = figures(SEARCH, "With a searched crack it is at worst #% above")
    assert said == pytest.approx([extreme(max, "Searched crack", "cracked")], abs=0.06)


def test_corps_2_on_zhus_slope():
    found = solve(reference.case("zhu_2003"), ZHU_CIRCLE, "corps-2")
    assert figures("verification", "On Zhu's slope we get #,") == pytest.approx([found.fos], abs=6e-4)


def test_the_yield_accelerations():
    dry = reference.case("loukidis_2003")
    wet = dry.replace(materials={"clay": dry.materials["clay"].replace(ru=0.5)})
    for row, section, published in zip(table(STUDIES, "On circles only"), (dry, wet), (0.432, 0.132), strict=True):
        ours = [yield_acceleration(section, surface=surface).ky for surface in ("general", "circular")]
        assert float(row["Published"]) == published
        assert [float(row["Ours, by Spencer"]), float(row["On circles only"])] == pytest.approx(ours, abs=3e-4)


def test_the_scatter_of_the_regressions():
    sigmas = {name: each.sigma for name, each in newmark_regressions(0.1, pga=0.4, arias=2, magnitude=7).items()}
    *rows, refits = table(STUDIES, "Second source")
    for row in rows:
        assert numbers(row[SIGMA]) == [sigmas.pop(n) for n in quoted(row["Regression"])]
    assert numbers(refits[SIGMA]) == [min(sigmas.values()), max(sigmas.values())]


def test_the_displacements_on_real_records(shared, cli):
    records = {
        "Cape Mendocino": ("Cape_Mendocino_1992_PET-090", 7.0),
        "Kobe": ("Kobe_1995_TAK-090", 6.9),
        "Northridge": ("Northridge_1994_PAC-175", 6.7),
    }
    integrated, *rows = table(STUDIES, "Centimetres")
    for column in list(integrated)[1:]:
        place, ky = column.split(", ky ")
        name, magnitude = records[place]
        options = ("--units", "g", "--ky", ky, "--magnitude", magnitude, "--json")
        found = json.loads(cli("newmark", reference.DATA / "motions" / f"{name}.csv", *options).stdout)
        assert numbers(integrated[column]) == [round(100 * found[key], 1) for key in ("normal", "inverse")]
        estimates = {f"`{key}`": round(100 * each["displacement"], 1) for key, each in found["regressions"].items()}
        assert {row["Centimetres"]: float(row[column]) for row in rows} == estimates


@pytest.mark.parametrize(
    "soil", [SOIL, {"strength": "undrained", "unit_weight": 19, "cohesion": 40}], ids=["drained", "undrained"]
)
def test_the_partial_factors_are_those_of_each_design_approach(soil):
    section = slope(soil, surcharges=[{"x": [20, 26], "pressure": 40}])
    _, *rows = table(STUDIES, "`resistance`")
    assert len(rows) == 4
    for row in rows:
        (_, approach), *factors = ((quoted(heading)[0], cell) for heading, cell in row.items())
        by_name, by_factors = (
            solve_scenarios(section, [{"name": "code", **keys}], "bishop", surface="circular")[0].fos
            for keys in ({"eurocode": quoted(approach)[0]}, {"partial_factors": {k: float(v) for k, v in factors}})
        )
        assert by_name == pytest.approx(by_factors, rel=1e-4), approach


def test_the_doubt_of_each_warning():
    rows = table("results", "Doubt")
    assert {
        kind: float(row["Doubt"].replace("No limit", "inf")) for row in rows for kind in quoted(row["Kind"])
    } == DOUBTS
