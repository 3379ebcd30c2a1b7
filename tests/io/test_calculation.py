"""The calculation, read as a checker would read it: from the PDF's text and nothing else."""

import re
from itertools import pairwise

import numpy as np
import pytest
from pypdf import PdfReader
from scipy.optimize import brentq, newton

import geoslope
import geoslope_io
from builders import CIRCLE, POLYLINE, SOIL, growing_cut, loaded_slope, moved, project, random_keys, slope
from reference import case

INPUTS = ("x", "z", "b", "alpha", "c", "phi", "u", "W", "Q", "H", "M")
FORCES = ("l", "N", "R", "S", "Bx", "Bz", "ML", "MB", "E", "T")
NUMBER = r"-?\d+(?:\.\d+)?"


def printed(path):
    """Its words, without the foot of each page."""
    words = " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())
    return re.sub(r"geoslope \S+ (\S+ \S+ UTC )?Page \d+ of \d+ ", "", words)


def between(words, start, end):
    return words.split(start, 1)[1].split(end, 1)[0]


def inputs_of(words):
    """The columns of the first table of slices."""
    listing = between(words, "What acts on each slice", "Total")
    rows = re.findall(rf"(\d+) [a-z_]+((?: {NUMBER}){{{len(INPUTS)}}})", listing)
    assert [int(count) for count, _ in rows] == list(range(1, len(rows) + 1))
    return dict(zip(INPUTS, np.array([values.split() for _, values in rows], float).T, strict=True))


def equations(words):
    """Spencer's two sums, as his paper has them: Z is the net force between slices, at the angle theta."""
    s = inputs_of(words)
    alpha, friction, down = np.radians(s["alpha"]), np.tan(np.radians(s["phi"])), s["W"] + s["Q"]
    length, x = s["b"] / np.cos(alpha), s["x"] * (1 if "slides to the left" in words else -1)
    pressing, driving = down * np.cos(alpha) - s["H"] * np.sin(alpha), down * np.sin(alpha) + s["H"] * np.cos(alpha)

    def sums(fos, theta):
        strength = s["c"] * length + (pressing - s["u"] * length) * friction
        z = (strength / fos - driving) / (np.cos(alpha - theta) + np.sin(alpha - theta) * friction / fos)
        arm = (x - x[0]) * np.sin(theta) - (s["z"] - s["z"][0]) * np.cos(theta)
        return z.sum(), (z * arm + s["M"]).sum()

    return sums


def redone(words):
    """The factor and the angle at which both sums are zero."""
    sums = equations(words)

    def by_forces(theta):
        return 1 / newton(lambda share: sums(1 / share, theta)[0], 0.5)

    def moment(theta):
        return sums(by_forces(theta), theta)[1]

    steps = pairwise(np.arange(0, 1.3, 0.02))
    theta = brentq(moment, *next(ends for ends in steps if moment(ends[0]) * moment(ends[1]) < 0))
    return by_forces(theta), theta


def stated(words):
    return float(re.search(r"factor(?: of safety)? is (\S+) by", words)[1])


def calculation(solution, tmp_path):
    return printed(geoslope_io.write_report(solution, tmp_path / "one.pdf")[0])


@pytest.fixture(scope="module")
def road(tmp_path_factory):
    keys = {
        "water": {"depth": 2},
        "seismic": {"kh": 0.05},
        "tension_crack": {"depth": 1, "water_fill": 1},
        "sections": {"spacing": 10},
        "document": {"job": "Made-up <b>bypass</b>", "number": "C-12", "revision": "B", "drawn": "AB", "checked": "CD"},
    }
    results = geoslope_io.run(project(tmp_path_factory.mktemp("road"), growing_cut, **keys))
    return results, geoslope_io.write_report(results.folder)[-1]


def test_a_sections_factor_is_redone_from_the_printed_numbers_alone(road):
    words = printed(road[1])
    fos, theta = redone(words)
    assert fos == pytest.approx(float(re.search(r"classical slices, F = (\S+) ", words)[1]), abs=0.0006)
    assert np.tan(theta) == pytest.approx(float(re.search(rf"λ = ({NUMBER})", words)[1]), abs=0.001)
    assert fos == pytest.approx(stated(words), abs=0.003)
    janbu = brentq(lambda each: equations(words)(each, 0)[0], 0.5 * fos, 2 * fos)
    assert janbu == pytest.approx(float(re.search(rf"Janbu Forces .*?({NUMBER})", words)[1]), abs=0.003)


def test_it_is_redone_from_the_appendix_too(road):
    words, lines = printed(road[1]).split("Appendix: coordinates")[1], {}
    for name, end in (("from ground to ground", "Ground"), (" Ground", "Water table"), ("Water table", "\0")):
        points = re.findall(r"(\d+) (-?\d+\.\d{3}) (-?\d+\.\d{3})", between(words, name, end))
        lines[name] = np.array(sorted(points, key=lambda point: int(point[0])), float)[:, 1:]
    section = geoslope.Section(
        ground=lines[" Ground"],
        bottom=float(re.search(rf"at the level ({NUMBER})", words)[1]),
        materials={"soil": SOIL},
        layers=[{"material": "soil"}],
        water={"table": lines["Water table"]},
        seismic={"kh": 0.05},
        tension_crack={"depth": 1, "water_fill": 1},
    )
    surface = geoslope.Polyline(lines["from ground to ground"][1:])
    assert geoslope.solve(section, surface).fos == pytest.approx(stated(printed(road[1])), abs=0.002)


SLOPES = {
    "layers and loads": lambda: (geoslope.Section(**random_keys(1)), POLYLINE),
    "mirrored, in feet": lambda: (
        geoslope.Section(**moved(random_keys(2), -1, 1000, 3.28, 6.4), units="US"),
        geoslope.Circle(1000 - 6 * 3.28, 1000 + 22 * 3.28, 23.5 * 3.28),
    ),
    "a pond and a line load": lambda: (loaded_slope(), CIRCLE),
    "under water": lambda: (slope(water={"table": [[-30, 14], [50, 14]]}), CIRCLE),
}


@pytest.mark.parametrize("name", SLOPES)
def test_any_slope_is_redone_from_its_slices(tmp_path, name):
    solution = geoslope.solve(*SLOPES[name]())
    words = calculation(solution, tmp_path)
    assert redone(words)[0] == pytest.approx(solution.fos, rel=0.0025)
    assert between(words, "The sums that close", "The factor on").count("Closes") == 3


@pytest.mark.parametrize(
    ("method", "closed"),
    [
        ("morgenstern-price", "HVM"),
        ("sarma-2", "HVM"),
        ("bishop", "VM"),
        ("janbu-corrected", "HV"),
        ("ordinary", "M"),
        ("corps-1", "HV"),
        ("lowe-karafiath", "HV"),
        ("ordinary-force", "H"),
    ],
)
def test_the_printed_totals_close_just_the_equations_that_the_method_satisfies(tmp_path, method, closed):
    words = calculation(geoslope.solve(geoslope.Section(**random_keys(3)), CIRCLE, method), tmp_path)
    loads, closure = inputs_of(words), between(words, "The sums that close", "The factor on")
    totals = re.search(rf"Total((?: {NUMBER}){{7}})", words.split("The forces on each slice")[1])[1].split()
    total = dict(zip(FORCES[1:], map(float, totals), strict=False))
    weight = loads["W"].sum()
    sums = {
        "H": (total["Bx"] - loads["H"].sum()) / weight,
        "V": (total["Bz"] - weight - loads["Q"].sum()) / weight,
        "M": (total["MB"] - total["ML"]) / weight / np.ptp(loads["x"]),
    }
    assert "".join(name for name, left in sums.items() if abs(left) < 2e-5) == closed
    assert closure.count("Closes") == len(closed)
    assert "Does not close" not in closure
    assert total["R"] / total["S"] == pytest.approx(
        float(re.search(rf"classical slices, F = ({NUMBER})", words)[1]), abs=6e-4
    )


def test_the_other_methods_give_their_published_factors(tmp_path):
    """Fredlund and Krahn (1977), their first case."""
    words = calculation(geoslope.solve(case("fredlund_krahn_1"), geoslope.Circle(120, 90, 80)), tmp_path)
    for name, published in (("Bishop Moments", 2.080), ("Spencer Both", 2.073), ("Morgenstern-Price Both", 2.076)):
        assert float(re.search(rf"{name} \D*({NUMBER})", words)[1]) == pytest.approx(published, abs=0.006)
    assert "It was given, so another may have a lower factor" in words


def test_the_slide_is_enlarged_and_each_slice_has_its_number(road):
    page = next(page for page in PdfReader(road[1]).pages if "The slide and its slices" in page.extract_text())
    upright = {}

    def note(text, matrix, *_):
        if abs(matrix[0]) < 1e-6 and text.strip().isdecimal():
            upright[int(text)] = matrix[4] * 25.4 / 72

    page.extract_text(visitor_text=note)
    assert sorted(upright) == list(range(1, len(inputs_of(printed(road[1]))["x"]) + 1))
    assert np.ptp(list(upright.values())) > 80
    assert np.diff(sorted(upright.values())).min() > 2


def test_the_front_and_the_page_numbers(road):
    results, path = road
    pages, words = [" ".join(page.extract_text().split()) for page in PdfReader(path).pages], printed(path)
    assert all(f"Page {number} of {len(pages)}" in page for number, page in enumerate(pages, 1))
    assert all("Made-up <b>bypass</b>, C-12, revision B" in page for page in pages)
    assert all(each in pages[0] for each in ("Prepared by AB", "Checked by CD", "EPSG:32633", "along the road"))
    counts = results.sections["verdict"].value_counts()
    assert f"static 1.5 {results.sections['fos'].min():.3f} {counts['below']} 0 2 " in words
    assert words.index("Warnings, the most serious first") < words.index("Section 0+050")
    assert "Made-up &lt;b&gt;bypass" in (results.folder / "report.html").read_text("utf-8")


def test_a_section_file_has_the_same_calculation(cli, refused, tmp_path):
    benches = slope(ground=[[-30, 0], [0, 0], [8, 6], [30, 6], [38, 11], [60, 11]])
    geoslope_io.write_section(benches, path := tmp_path / "cut.toml")
    scenarios = '[[scenarios]]\nname = "still"\n[[scenarios]]\nname = "shaken"\nseismic = { kh = 0.1 }\n'
    path.write_text(path.read_text() + f'\n[document]\njob = "J-7"\n{scenarios}')
    assert cli("section", path, "--calculation", tmp_path / "a.pdf").exit_code == 0
    assert cli("study", path, "--calculation", tmp_path / "b.pdf").exit_code == 0
    alone, studied, found = printed(tmp_path / "a.pdf"), printed(tmp_path / "b.pdf"), geoslope.search(benches)
    assert redone(alone)[0] == pytest.approx(found.fos, rel=0.0025)
    assert f"2 spencer {found.modes[0].fos:.3f}" in between(alone, "Other modes", "The factor by")
    assert all("J-7" in words and "F against lambda" in words for words in (alone, studied))
    assert studied.count("What acts on each slice") == 2
    assert "which is below the target of 1.5" in studied
    assert "Ground: as in A1." in studied
    assert "End the name with .pdf" in refused("section", path, "--calculation", tmp_path / "a.txt")
    assert "--calculation" in refused("report", path)
