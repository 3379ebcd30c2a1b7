import csv
import json
import math

import numpy as np
import pandas
import pytest

import geoslope
import geoslope_io
from builders import SOIL, moved, random_keys, slope
from geoslope import InputError, Section, newmark, newmark_regressions, search, yield_acceleration
from reference import DATA, LIDAR, case

G = 9.80665
MOTIONS = DATA / "motions"


@pytest.mark.parametrize("method", ["spencer", "bishop", "morgenstern-price", "janbu-corrected", "sarma-2"])
def test_a_search_at_ky_gives_one(method):
    section = Section(**random_keys(3))
    ky = yield_acceleration(section, method).ky
    assert search(section.replace(seismic={"kh": ky}), method=method).fos == pytest.approx(1, abs=0.005)


@pytest.mark.parametrize("name", ["yalcin_1", "acads_3a", "lidar_oso_valley_000", "lidar_oso_valley_400"])
def test_a_search_at_ky_gives_one_on_the_reference_cases(request, name):
    if name in LIDAR:
        request.getfixturevalue("shared")
    ky = yield_acceleration(case(name), min_depth=1).ky
    assert search(case(name).replace(seismic={"kh": ky}), min_depth=1).fos == pytest.approx(1, abs=0.005)


def loukidis(**soil):
    """Loukidis, Bandini and Salgado (2003), example 1."""
    clay = {"unit_weight": 20, "cohesion": 25, "friction_angle": 30, **soil}
    return slope(clay, ground=[[-50, 0], [0, 0], [75, 25], [150, 25]], bottom=-25)


def test_the_published_yield_accelerations():
    assert yield_acceleration(loukidis()).ky == pytest.approx(0.432, rel=0.01)
    assert yield_acceleration(loukidis(ru=0.5), surface="circular").ky == pytest.approx(0.132, rel=0.01)


def test_ky_of_a_sand_is_that_of_the_infinite_slope():
    found = yield_acceleration(slope({"unit_weight": 19, "friction_angle": 35}))
    assert found.ky == pytest.approx(math.tan(math.radians(35) - math.atan(0.5)), rel=0.01)


def test_ky_is_below_that_of_the_static_surface():
    section = slope(SOIL | {"cohesion": 25})
    shaken = section.replace(seismic={"kh": yield_acceleration(section).ky})
    assert geoslope.solve(shaken, search(section).surface).fos > 1.005


def test_ky_is_the_same_in_a_mirror_and_in_other_units():
    plain, other = (Section(**keys) for keys in (random_keys(1), moved(random_keys(1), -1, 500, 3.28, 6.37)))
    assert yield_acceleration(other).ky == pytest.approx(yield_acceleration(plain).ky, abs=0.002)


def test_a_slope_that_fails_statically_says_so():
    found = yield_acceleration(slope(SOIL | {"cohesion": 1, "friction_angle": 18}))
    assert (found.ky, found.fails_statically, found.warnings[0].kind) == (0, True, "fails_statically")
    assert found.solution.fos < 1


@pytest.mark.parametrize("rest", [0, 3000], ids=["ends with the pulse", "goes on"])
def test_a_rectangular_pulse_gives_newmarks_closed_form(rest):
    peak, seconds, ky = 0.5, 0.4, 0.15
    record = np.append(np.full(401, peak), np.zeros(rest))
    assert newmark(record, 0.001, ky) == pytest.approx(0.5 * G * seconds**2 * peak * (peak / ky - 1), rel=0.004)
    assert newmark(-record, 0.001, ky) == newmark(record, 0.001, peak + 0.01) == 0


def test_slammers_thirty_displacements(shared):
    rows = list(csv.DictReader((MOTIONS / "slammer_rigid_reference.csv").read_text().splitlines()))
    assert len(rows) == 30
    for row in rows:
        record, dt = geoslope_io.read_record(
            MOTIONS / f"{row['record']}.csv", "g", scale_to_pga=float(row["target_pga_g"])
        )
        found = 100 * newmark(record if row["polarity"] == "normal" else -record, dt, float(row["ky_g"]))
        assert found == pytest.approx(float(row["displacement_cm"]), abs=0.6, rel=0.04), row


def test_the_regressions_in_their_authors_own_forms():
    found, ratio = newmark_regressions(0.1, pga=0.4, arias=2.0, magnitude=7), 0.25
    centimetres = {
        "ambraseys-menu-1988": 10**0.9 * (1 - ratio) ** 2.53 * ratio**-1.09,
        "jibson-1993": 10 ** (1.546 - 6.642 * 0.1) * 2**1.46,
        "jibson-1998": 10**-1.546 * 2**1.521 * 0.1**-1.993,
        "jibson-2007-magnitude": 10 ** (-2.71 + 0.424 * 7) * (1 - ratio) ** 2.335 * ratio**-1.478,
        "jibson-2007-arias": 10**-1.474 * 2**0.561 * ratio**-3.833,
    }
    assert {name: 100 * found[name].displacement for name in centimetres} == pytest.approx(centimetres)
    assert len(found) == 12
    assert all(each.low < each.displacement < each.high and not each.warnings for each in found.values())


def test_a_regression_warns_outside_its_range_and_gives_nothing_above_the_peak():
    assert newmark_regressions(0.01, arias=30)["jibson-1998"].warnings[0].kind == "outside_range"
    assert {each.displacement for each in newmark_regressions(0.3, pga=0.2, arias=1).values()} == {0}


@pytest.mark.parametrize(
    ("record", "dt", "ky", "words"),
    [
        ([], 0.01, 0.1, "empty"),
        ([0, math.nan], 0.01, 0.1, "Sample 2"),
        ([0, 0.3], 0, 0.1, "time step"),
        ([0, 0.3], 0.01, 0, "fails statically"),
        ([0, 300], 0.01, 0.1, "Check its units"),
    ],
)
def test_an_impossible_block_is_refused(record, dt, ky, words):
    with pytest.raises(InputError, match=words):
        newmark(record, dt, ky)


TIME = 0.01 * np.arange(200)
WAVE = np.round(0.4 * np.sin(7 * TIME) + 0.05, 5)


def columns(separator, factor=1):
    return "\n".join(f"{t:.2f}{separator}{a * factor:.6f}" for t, a in zip(TIME, WAVE, strict=True))


PEER = "PEER NGA RECORD\nMade up\nACCELERATION TIME SERIES IN UNITS OF G\nNPTS=  200, DT=   .0100 SEC\n" + "\n".join(
    "".join(f"{value:15.7E}" for value in row) for row in WAVE.reshape(-1, 5)
)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (columns("  "), ["--units", "g"]),
        ("time,acceleration (m/s2)\n" + columns(",", G), []),
        ("Zeit;Beschleunigung [cm/s^2]\n" + columns(";", 100 * G).replace(".", ","), []),
        (columns("\t", 0.5), ["--units", "g", "--scale", "2"]),
        (PEER, []),
        (PEER.replace(".0100 SEC", "10 MSEC, MIN -0.35"), []),
    ],
    ids=["plain", "csv", "german", "scaled", "peer", "peer in ms"],
)
def test_a_record_however_it_is_saved(cli, tmp_path, text, options):
    (tmp_path / "quake.txt").write_text(text)
    found = json.loads(cli("newmark", tmp_path / "quake.txt", "--ky", 0.1, "--json", *options).stdout)
    expected = [newmark(sign * WAVE, 0.01, 0.1) for sign in (1, -1)]
    assert [found["normal"], found["inverse"], found["displacement"]] == pytest.approx([*expected, max(expected)], 1e-4)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "quake.txt: "),
        ("t, a (g)\n", "holds no record"),
        ("t, a (g)\n" + columns(",").replace("0.50,", "0.505,"), "line 52: the record is unevenly sampled"),
        (columns(","), "does not state its units"),
        ("t, a (g)\n0,0.1\n10,0.3\n20,0.2", "Give the times in seconds"),
        (PEER[:-80], "its header gives 200"),
        (PEER.replace("ACCELERATION", "VELOCITY"), "holds velocities"),
    ],
    ids=["empty", "header only", "uneven", "no units", "milliseconds", "cut short", "velocity"],
)
def test_a_bad_record_gets_one_message(refused, tmp_path, text, words):
    (tmp_path / "quake.txt").write_text(text)
    assert words in refused("newmark", tmp_path / "quake.txt", "--ky", 0.1)


@pytest.mark.parametrize("header", ["t, a (g)\n", "In units of g\n", ""])
@pytest.mark.parametrize("first", ["n/a,0.1", ",0.1", "0,#N/A", "#VALUE!,0.1", "#REF!,#REF!", "0,oops", "0,", "O,0.1"])
def test_a_damaged_first_sample_is_refused(tmp_path, header, first):
    (tmp_path / "quake.txt").write_text(f"{header}{first}\n0.02,0.3\n0.04,0.2\n0.06,0")
    with pytest.raises(InputError, match=f"quake.txt: line {1 + bool(header)} is not a time"):
        geoslope_io.read_record(tmp_path / "quake.txt", "g")


@pytest.mark.parametrize("above", ["t, a (g)\ns,g", "Kobe 1995", "# 0, 0.1"])
def test_a_title_is_no_damaged_sample(tmp_path, above):
    (tmp_path / "quake.txt").write_text(f"{above}\n0.02,0.3\n0.04,0.2\n0.06,0")
    assert geoslope_io.read_record(tmp_path / "quake.txt", "g")[0].tolist() == [0.3, 0.2, 0]


def record(path, header, *series, separator=","):
    lines = [separator.join(f"{value:.9g}" for value in row) for row in zip(*series, strict=True)]
    path.write_text("\n".join([header, *lines]), encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("header", "series"),
    [
        ("acceleration (g),time (s)", (WAVE, TIME)),
        ("time (s),acceleration (g),velocity (cm/s)", (TIME, WAVE, TIME**2)),
        ("No,Disp (cm),Time [ms],Acc [mg]", (np.arange(200), TIME**2, 1e3 * TIME, 1e3 * WAVE)),
        ("time_ms,acc_mm_s2", (1e3 * TIME, 1e3 * G * WAVE)),
        ("TimeMs,AccelG", (1e3 * TIME, WAVE)),
        ("Time,Acceleration\nmsec,%g", (1e3 * TIME, 100 * WAVE)),
        ("Zeit,Kanal\n(ms),(gal)", (1e3 * TIME, 100 * G * WAVE)),
        ("ms,g", (1e3 * TIME, WAVE)),
        ("PGA = 441 cm/s2\nt (s),a (m·s⁻²)", (TIME, G * WAVE)),
        ("# Made up: time (s), acceleration (ft/sec/sec)", (TIME, G * WAVE / 0.3048)),
        ("Time in ms and acceleration in percent of g", (1e3 * TIME, 100 * WAVE)),
        ("NPTS = 200, DT = 0.01, in units of g", (TIME, WAVE)),
    ],
)
@pytest.mark.parametrize("separator", [",", "\t", "  "])
def test_columns_and_units_are_taken_from_the_header(tmp_path, header, series, separator):
    path = record(tmp_path / "quake.txt", header.replace(",", separator), *series, separator=separator)
    acceleration, dt = geoslope_io.read_record(path)
    assert (*acceleration, dt) == pytest.approx((*WAVE, 0.01))


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("time (s),velocity (cm/s)", "holds velocities"),
        ("Peak in g\ntime (s),acc (counts)", "'counts', which is no known unit"),
        ("time (s),acc (g/10)", "'g/10', which is no known unit"),
        ("time (s),acc (0.001 g)", "no known unit"),
        ("time (s),acc (µg)", "no known unit"),
        ("time (ticks),acc (g)", "no known unit of time"),
    ],
)
def test_an_unknown_unit_of_a_record_is_refused(tmp_path, header, words):
    with pytest.raises(InputError, match=words):
        geoslope_io.read_record(record(tmp_path / "quake.csv", header, TIME, WAVE))


def test_one_of_several_components_is_asked_for(cli, refused, tmp_path):
    path = record(
        tmp_path / "quake.csv", "t (s),Acc NS (g),Acc EW (cm/s2),UD (g)", TIME, WAVE / 2, 100 * G * WAVE, -WAVE
    )
    assert "Acc NS (g), Acc EW (cm/s2), UD (g). Choose one as component" in refused("newmark", path, "--ky", 0.1)
    assert "no single component 'acc'" in refused("newmark", path, "--ky", 0.1, "--component", "acc")
    for name in ("ew", "Acc EW", "3"):
        found = json.loads(cli("newmark", path, "--ky", 0.1, "--json", "--component", name).stdout)
        assert found["normal"] == pytest.approx(newmark(WAVE, 0.01, 0.1))
        assert "not used: Acc NS (g), UD (g)" in str(found["warnings"])
    assert "looks vertical" in cli("newmark", path, "--ky", 0.1, "--component", "UD").stdout


def test_a_transverse_component_is_no_time(tmp_path):
    path = record(tmp_path / "quake.csv", "Time,L,T", TIME, WAVE / 2, WAVE)
    with pytest.raises(InputError, match="L, T"):
        geoslope_io.read_record(path, "g")
    assert geoslope_io.read_record(path, "g", component="T")[0] == pytest.approx(WAVE)


def test_a_column_of_words_is_passed_over(tmp_path):
    (tmp_path / "quake.csv").write_text("t,a (g),station\n0,0.1,Takatori\n0.02,0.3,Takatori\n0.04,0.2,Takatori")
    assert geoslope_io.read_record(tmp_path / "quake.csv")[0].tolist() == [0.1, 0.3, 0.2]


def test_a_record_in_a_workbook(tmp_path):
    pandas.DataFrame({"Acc (g)": WAVE, "Time (s)": TIME}).to_excel(tmp_path / "quake.xlsx", index=False, startcol=1)
    acceleration, dt = geoslope_io.read_record(tmp_path / "quake.xlsx")
    assert (*acceleration, dt) == pytest.approx((*WAVE, 0.01))
