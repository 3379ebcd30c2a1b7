"""Made-up LandXML files. Unless a test says otherwise, the road runs 60 m east."""

import numpy as np
import pytest
import shapely

import geoslope_io
from builders import EAST, NORTH, SOIL, project, write_layer
from geoslope_io.project.loading import open_project

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
TEMPLATE = {"width": 8, "batter": 1}


def point(tag, east, north=0.0):
    return f"<{tag}>{NORTH + north} {EAST + east}</{tag}>"


def line(start=0, end=60, extra=""):
    return f"<Line {extra}>{point('Start', start)}{point('End', end)}</Line>"


def profile(*parts, attributes='name="FG"'):
    return f"<Profile><ProfAlign {attributes}>{''.join(parts)}</ProfAlign></Profile>"


def pvi(station, level):
    return f"<PVI>{station} {level}</PVI>"


def alignment(plan=None, rest="", attributes='name="A" staStart="100"'):
    return f"<Alignment {attributes}><CoordGeom>{plan or line()}</CoordGeom>{rest}</Alignment>"


def road(folder, body, units='linearUnit="meter"', head="", sections=None, **tables):
    text = f"<LandXML><Units><Metric {units}/></Units>{head}<Alignments>{body}</Alignments></LandXML>"
    (folder / "road.xml").write_text(text, "utf-8")
    return project(folder, sections={"alignment": "road.xml", **(sections or {})}, **tables)


def places(path):
    with open_project(path) as opened:
        return {each.id: round(each.centre[0] - EAST, 3) for each in opened.stations}


def levels(path):
    with open_project(path) as opened:
        return [np.interp(0, *np.array(each.section.ground).T) for each in opened.station_models()]


def said(path):
    return " ".join(geoslope_io.check(path).findings)


def two_profiles(first="", second=""):
    options = profile(pvi(100, 99), pvi(160, 99), attributes=f'name="Option 1" {first}')
    return alignment(rest=options + profile(pvi(100, 93), pvi(160, 96), attributes=f'name="Final grade" {second}'))


def test_one_of_two_profiles_is_asked_for_by_name(refused, tmp_path):
    message = refused("check", road(tmp_path, two_profiles(), design=TEMPLATE))
    assert 'road.xml: alignment A: has the profiles "Option 1", "Final grade"' in message
    assert "design.profile_name" in message
    named = road(tmp_path, two_profiles(), design=TEMPLATE | {"profile_name": "Final grade"})
    assert levels(named) == pytest.approx([93, 94, 95, 96])
    assert "did you mean 'Final grade'" in refused(
        "check", road(tmp_path, two_profiles(), design=TEMPLATE | {"profile_name": "final grad"})
    )
    assert len(places(road(tmp_path, two_profiles()))) == 4


@pytest.mark.parametrize("states", [('state="existing"', 'state="proposed"'), ('state="abandoned"', "")])
def test_the_profile_that_the_file_marks_is_used(tmp_path, states):
    path = road(tmp_path, two_profiles(*states), design=TEMPLATE)
    assert levels(path) == pytest.approx([93, 94, 95, 96])
    assert "Option 1" in said(path)


def test_no_alignment_hides_another_of_its_name(tmp_path):
    old = alignment(line(0, 10), attributes='name="B" state="abandoned"')
    path = road(tmp_path, alignment(line(0, 10)) + alignment(line(50, 60)) + old)
    assert places(path) == {"A_0+100": 0, "A (2)_0+100": 50}
    assert "alignment B is marked as withdrawn" in said(path)


def test_an_unsymmetrical_curve_is_two_parabolas(tmp_path):
    curve = '<UnsymParaCurve lengthIn="10" lengthOut="40">120 94</UnsymParaCurve>'
    body = alignment(rest=profile(pvi(100, 96), curve, pvi(160, 98)))
    rise = 10 * 40 * 0.2 / (2 * 50)
    wanted = [95, 94.5 + rise / 4, 94 + rise, 96 + rise / 4]
    path = road(tmp_path, body, sections={"chainages": [110, 115, 120, 140]}, design=TEMPLATE)
    assert levels(path) == pytest.approx(wanted, abs=1e-3)


def test_a_circular_vertical_curve_needs_only_its_radius(tmp_path):
    body = alignment(rest=profile(pvi(100, 97), '<CircCurve length="0" radius="100">130 94</CircCurve>', pvi(160, 97)))
    path = road(tmp_path, body, sections={"chainages": [130]}, design=TEMPLATE)
    assert levels(path) == pytest.approx([94 + 100 * (np.hypot(1, 0.1) - 1)], abs=1e-3)


def test_levels_may_have_their_own_unit(tmp_path):
    body = alignment(rest=profile(pvi(100, 310), pvi(160, 310)))
    path = road(tmp_path, body, 'linearUnit="Meters" elevationUnit="feet"', design=TEMPLATE)
    assert levels(path) == pytest.approx([310 * 0.3048] * 4)


NOTHING = point("Start", 25) + point("End", 25 - 1e-7)


@pytest.mark.parametrize(
    "element",
    [
        f'<Line length="0">{NOTHING}</Line>',
        f'<Spiral length="0" rot="cw" radiusStart="INF" radiusEnd="400">{NOTHING}</Spiral>',
        f'<Spiral length="0" spiType="bloss" radiusStart="0" radiusEnd="0">{NOTHING}</Spiral>',
        f'<Curve rot="ccw" radius="400">{NOTHING}{point("Center", 25, 400)}</Curve>',
        f'<Curve rot="cw" radius="0" length="0">{NOTHING}{point("Center", 25)}</Curve>',
    ],
)
def test_an_element_of_no_length_is_harmless(tmp_path, element):
    repeated = profile(pvi(100, 94), pvi(100, 94), '<ParaCurve length="0">120 96</ParaCurve>', pvi(160, 96))
    path = road(tmp_path, alignment(line(0, 25) + element + line(25, 60), repeated), design=TEMPLATE)
    assert places(path) == {"0+100": 0, "0+120": 20, "0+140": 40, "0+160": 60}
    assert levels(path) == pytest.approx([94, 96, 96, 96])


def arc(radius, length, attributes):
    angle = length / radius
    end = point("End", radius * np.sin(angle), radius * (1 - np.cos(angle)))
    return f"<Curve {attributes}>{point('Start', 0)}{point('Center', 0, radius)}{end}</Curve>"


@pytest.mark.parametrize(
    ("plan", "rest", "words"),
    [
        (line(extra='length="70"'), "", "element 1, a Line: states a length of 70.00 m, but its points give 60.00"),
        (arc(400, 60, 'rot="cw" length="60"'), "", "states a length of 60.00 m"),
        (arc(400, 60, 'rot="ccw" radius="300"'), "", "its radius gives 300.00"),
        (arc(400, 60, ""), "", "which way it turns"),
        (line(0, 20) + line(21, 60), "", "element 2, a Line: starts 1.00 m from"),
        (line(extra='length="60,0"'), "", "length is '60,0'"),
        (None, '<StaEquation staInternal="130" staBack="140" staAhead="500"/>', "station equation 1: staBack is 140"),
        (None, profile(pvi(100, 94), '<ParaCurve length="50">120 96</ParaCurve>', pvi(160, 96)), "overlap"),
        (None, profile(pvi(100, 94), pvi(100, 96), pvi(160, 96)), "station 100 is not beyond"),
    ],
)
def test_what_contradicts_itself_is_refused(refused, tmp_path, plan, rest, words):
    message = refused("check", road(tmp_path, alignment(plan, rest), design=TEMPLATE))
    assert "road.xml: alignment A" in message
    assert words in message


def test_the_whole_length_is_checked_and_the_rest_is_listed(tmp_path):
    path = road(tmp_path, alignment(rest="<Superelevation/>", attributes='name="A" length="90"'))
    assert "states a length of 90.00, but its elements make 60.00" in said(path)
    assert "not used: Superelevation" in said(path)


def test_a_wide_curve_is_followed_to_two_millimetres(tmp_path):
    with open_project(road(tmp_path, alignment(arc(20_000, 600, 'rot="ccw"')))) as opened:
        centres = np.array([each.centre for each in opened.stations]) - (EAST, NORTH + 20_000)
    assert np.abs(np.hypot(*centres.T) - 20_000).max() <= 0.002


GAP = '<StaEquation staInternal="130" staBack="130" staAhead="995"/>'
OVERLAP = '<StaEquation staInternal="145" staAhead="115"/>'


@pytest.mark.parametrize(
    ("equations", "wanted"),
    [
        (GAP, {"0+100": 0, "0+120": 20, "1+000": 35, "1+020": 55}),
        ('<StaEquation staBack="130" staAhead="995"/>', {"0+100": 0, "0+120": 20, "1+000": 35, "1+020": 55}),
        (OVERLAP, {"0+100": 0, "0+120": 20, "0+140": 40, "0+120_R2": 50}),
        ('<StaEquation staInternal="120" staAhead="500"/>', {"0+100": 0, "0+120": 20, "0+520": 40, "0+540": 60}),
        ('<StaEquation staInternal="100" staAhead="500"/>', {"0+500": 0, "0+520": 20, "0+540": 40, "0+560": 60}),
        (
            '<StaEquation staInternal="150" staBack="1015" staAhead="45" staIncrement="decreasing"/>' + GAP,
            {"0+100": 0, "0+120": 20, "1+000": 35, "0+040": 55},
        ),
    ],
)
def test_station_equations_name_and_place_the_stations(tmp_path, equations, wanted):
    found = places(road(tmp_path, alignment(rest=equations)))
    assert list(found.items()) == list(wanted.items())


@pytest.mark.parametrize(("end", "design"), [(160, {}), (1025, {}), (0, {"profile": [[100, 90], [1025, 96]]})], ids=str)
def test_a_profile_runs_unbroken_through_an_equation(tmp_path, end, design):
    path = road(tmp_path, alignment(rest=GAP + profile(pvi(100, 90), pvi(end, 96))), design=TEMPLATE | design)
    assert levels(path) == pytest.approx([90, 92, 93.5, 95.5])


def test_keys_and_drawn_lines_go_by_the_equated_chainage(refused, tmp_path):
    body = alignment(rest=GAP)
    assert places(road(tmp_path, body, sections={"from_chainage": 110, "to_chainage": 1000})) == {
        "0+120": 20,
        "1+000": 35,
    }
    message = refused("check", road(tmp_path, body, sections={"chainages": [500]}))
    assert "500 is off the road: A runs from 100 to 130.00 and from 995 to 1025.00" in message
    write_layer(tmp_path / "lines.gpkg", [shapely.LineString([(east, -30), (east, 30)]) for east in (50, 10)])
    assert places(road(tmp_path, body, sections={"lines": "lines.gpkg"})) == {"0+110": 10, "1+015": 50}
    assert list(places(road(tmp_path, body, sections={"start_chainage": 0}))) == ["0+000", "0+020", "0+040", "0+060"]


@pytest.mark.parametrize(("equation", "last"), [(GAP, 1020), (OVERLAP, 120)])
def test_a_reach_runs_on_through_an_equation(tmp_path, equation, last):
    results = geoslope_io.run(road(tmp_path, alignment(rest=equation), analysis={"target_fos": 3}), workers=1)
    assert results.sections["chainage"].iloc[-1] == last
    (reach,) = results.reaches.itertuples()
    assert (reach.from_chainage, reach.to_chainage) == (100, last)
    assert reach.geometry.length == pytest.approx(60)


def test_a_zone_goes_by_the_equated_chainage(tmp_path):
    zones = [{"from_chainage": 1010, "materials": {"soil": "clay"}}]
    with open_project(road(tmp_path, alignment(rest=GAP), materials={"clay": SOIL}, zones=zones)) as opened:
        assert [bool(each.section.regions) for each in opened.station_models()] == [False, False, False, True]


def test_stations_stay_with_their_points_on_another_map(tmp_path):
    # This grid has the same origin as the DEM's, and lengths 0.4% greater.
    wkt = "+proj=tmerc +lon_0=15 +k=1.0035984 +x_0=500000 +datum=WGS84"
    north = NORTH * 0.004
    plan = f"<Line>{point('Start', 0, north)}{point('End', 60.24, north)}</Line>"
    found = places(road(tmp_path, alignment(plan), sections={"crs": wkt}))
    assert found["0+160"] == pytest.approx(60 / 1.004, abs=1e-3)


def surface(name, level, state="", faces="<F>1 2 3 4</F><F>1 1 2</F>"):
    corners = [(-10, -5), (70, -5), (70, 5), (-10, 5)]
    points = "".join(f'<P id="{n}">{NORTH + y} {EAST + x} {level}</P>' for n, (x, y) in enumerate(corners, 1))
    return (
        f'<Surface name="{name}" {state}><Definition><Pnts>{points}</Pnts><Faces>{faces}</Faces></Definition></Surface>'
    )


def test_one_of_several_surfaces(refused, tmp_path):
    def path(state, **design):
        head = f"<Surfaces>{surface('FG', 99)}{surface('FG', 97, state)}</Surfaces>"
        return road(tmp_path, alignment(), head=head, design={"surface": "road.xml", **design})

    assert 'has the surfaces "FG", "FG (2)". Choose one as design.name' in refused("check", path(""))
    assert levels(path("", name="FG (2)")) == pytest.approx([97] * 4)
    assert levels(path('state="proposed"')) == pytest.approx([97] * 4)


def test_an_encoding_of_several_bytes(tmp_path):
    path = road(tmp_path, alignment(attributes='name="本線"'))
    text = (tmp_path / "road.xml").read_text("utf-8")
    (tmp_path / "road.xml").write_text(f'<?xml version="1.0" encoding="Shift_JIS"?>{text}', "shift_jis")
    with open_project(path) as opened:
        assert list(opened.routes) == ["本線"]
