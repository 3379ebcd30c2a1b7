import ezdxf
import geopandas
import numpy as np
import pytest
import shapely
from shapely import LineString

import geoslope_io
import reference
from builders import EAST, NORTH, project, write_layer
from geoslope_io.project.loading import open_project
from geoslope_io.readers.alignment import MapTarget, read_centrelines
from geoslope_io.readers.keys import DatumKeys, SectionKeys

ROAD = LineString([(0, 0), (25, 0), (60, 0)])
LANDXML = """<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2"><Units><Metric linearUnit="meter"/></Units>
<Alignments><Alignment name="A" staStart="100"><CoordGeom>
<Line><Start>5000000 500000</Start><End>5000000 500060</End></Line>
</CoordGeom><Profile>
<ProfAlign><PVI>100 94</PVI><ParaCurve length="40">120 96</ParaCurve><PVI>160 96</PVI></ProfAlign></Profile>
</Alignment></Alignments></LandXML>"""


def stations(path):
    with open_project(path) as opened:
        return opened.stations


@pytest.mark.parametrize(
    ("name", "metres", "length", "start", "end", "vertices"),
    [
        ("oso_valley_road_traced.gpkg", 1, 1347.35, None, None, 15),
        ("slovenia_road_traced.gpkg", 1, 490.69, None, None, 44),
        ("aplitop_1_hairpins.xml", 1, 507.0668, 0, (335420.420696, 4084689.855782), None),
        ("indot_twin_branch_usfeet.xml", 1200 / 3937, 2796.6790, 2103.72056, (1321688.7797, 630447.4927), None),
    ],
)
def test_the_shared_alignments(shared, name, metres, length, start, end, vertices):
    target, notices = MapTarget(None, DatumKeys(), metres), []
    (line,) = read_centrelines(reference.DATA / "alignments" / name, SectionKeys(), target, notices)[0].values()
    assert not notices
    assert LineString(line.points).length == pytest.approx(length, abs=0.005)
    if vertices:
        assert len(line.points) == vertices
    else:
        steps = np.diff(line.points @ [1, 1j])
        radii = (
            (np.abs(steps[1:]) + np.abs(steps[:-1])) / 2 / np.maximum(np.abs(np.angle(steps[1:] / steps[:-1])), 1e-12)
        )
        assert (line.stationing.running[0] / metres, *line.points[-1]) == pytest.approx((start, *end), abs=1e-3)
        # A clothoid turned the wrong way would leave a kink.
        assert radii.min() == pytest.approx(22 if start == 0 else 2600, rel=0.01)
        assert line.stationing.profile(())[-1, 0] / metres == pytest.approx(507.067 if start == 0 else 4940)


@pytest.mark.parametrize(
    ("road", "spacing", "width", "count", "rise"),
    [("oso", 15 * 0.3048006, 150 * 0.3048006, 90, 80.3 * 0.3048), ("slovenia", 5, 40, 99, 15.1)],
)
def test_the_shared_roads_have_their_measured_rise(shared, tmp_path, road, spacing, width, count, rise):
    path = reference.road_project(tmp_path, road, spacing, max_half_width=45)
    path.write_text(path.read_text().replace("half_width = 45", f"half_width = {width}"))
    with open_project(path) as opened:
        grounds = [np.array(station_model.section.ground) for station_model in opened.station_models()]
    assert len(grounds) == count
    assert max(ground[:, 1].max() - np.interp(0, *ground.T) for ground in grounds) == pytest.approx(rise, abs=0.15)


@pytest.mark.parametrize("name", ["road.shp", "road.geojson", "road.kml", "road.dxf", "road.csv", "pieces.gpkg"])
def test_any_format_gives_the_same_stations(tmp_path, name):
    placed, path = shapely.transform(ROAD, lambda points: points + np.array([EAST, NORTH])), tmp_path / name
    if name == "pieces.gpkg":
        write_layer(
            path, [LineString([(20, 0), (40, 0)]), LineString([(60, 0), (40.1, 0)]), LineString([(0, 0), (20, 0)])]
        )
    elif name == "road.dxf":
        drawing = ezdxf.new()
        drawing.modelspace().add_lwpolyline(placed.coords)
        drawing.saveas(path)
    elif name == "road.csv":
        path.write_text(
            "Survey of May\n\nEasting (m);NORTHING\n"
            + "\n".join(f"{x:.2f};{y:.2f}".replace(".", ",") for x, y in placed.coords)
        )
    else:
        geopandas.GeoDataFrame(geometry=[placed], crs="EPSG:32633").to_crs("EPSG:4326").to_file(
            path, driver="KML" if name == "road.kml" else None
        )
    found = stations(project(tmp_path, sections={"alignment": name, "spacing": 19}))
    assert np.array([station.centre for station in found]) - (EAST, NORTH) == pytest.approx(
        np.array([[0, 0], [19, 0], [38, 0], [57, 0]]), abs=0.01
    )


def test_landxml_brings_its_start_station_and_profile(tmp_path):
    (tmp_path / "road.xml").write_text(LANDXML)
    with open_project(
        project(tmp_path, sections={"alignment": "road.xml"}, design={"width": 8, "batter": 1})
    ) as opened:
        levels = {
            station_model.station.id: np.interp(0, *np.array(station_model.section.ground).T)
            for station_model in opened.station_models()
        }
    assert levels == pytest.approx({"0+100": 94, "0+120": 96 - 0.1 * 40 / 8, "0+140": 96, "0+160": 96})


def test_routes_layers_ranges_and_chosen_chainages(refused, tmp_path):
    write_layer(tmp_path / "two.gpkg", [ROAD, LineString([(60, 9), (0, 9)])], NAME=["A1", "B2"])
    geopandas.read_file(tmp_path / "two.gpkg").to_file(tmp_path / "two.gpkg", layer="other")
    two = {"alignment": "two.gpkg", "route_column": "name"}
    assert "has several layers" in refused("check", project(tmp_path, sections=two))
    found = stations(project(tmp_path, sections=two | {"layer": "two", "from_chainage": 10, "to_chainage": 40}))
    assert [station.id for station in found] == ["A1_0+020", "A1_0+040", "B2_0+020", "B2_0+040"]
    assert [station.id for station in stations(project(tmp_path, sections={"chainages": [33.5, 7]}))] == [
        "0+007",
        "0+033.5",
    ]
    assert "99 is off the road" in refused("check", project(tmp_path, sections={"chainages": [99]}))


@pytest.mark.parametrize("with_alignment", [True, False])
def test_drawn_section_lines(tmp_path, with_alignment):
    write_layer(tmp_path / "lines.shp", [LineString([(10, 35), (10, -35)]), LineString([(35, -35), (35, 35)])])
    path = project(tmp_path, sections={"lines": "lines.shp"})
    if not with_alignment:
        path.write_text(path.read_text().replace('alignment = "road.gpkg"', ""))
    rows = geoslope_io.run(path).sections
    assert rows["chainage"].unique().tolist() == ([10, 35] if with_alignment else [0, 25])
    assert rows["status"].tolist() == ["ok", "flat"] * 2


def test_sections_that_cross_on_a_bend_are_flagged_on_the_inside(tmp_path):
    angles = np.linspace(0, np.pi / 2, 50)
    write_layer(
        tmp_path / "bend.gpkg", [LineString(np.column_stack([20 + 15 * np.sin(angles), 15 - 15 * np.cos(angles)]))]
    )
    rows = geoslope_io.run(
        project(tmp_path, sections={"alignment": "bend.gpkg", "spacing": 10, "half_width": 25, "max_half_width": 25})
    ).sections
    assert rows["warning_kinds"].str.contains("tight_bend").tolist() == [True, False, True, False, True, True]
    # The last row on the right is flagged because its surface reaches past the centre of the bend.
    assert rows["left_offset"].iloc[-1] < -15


def test_a_spreadsheet_error_is_no_comment(refused, tmp_path):
    (tmp_path / "road.csv").write_text(f"# survey\nx,y\n#DIV/0!,{NORTH}\n{EAST},{NORTH}\n{EAST + 60},{NORTH}")
    assert "line 3: x is '#DIV/0!'" in refused("check", project(tmp_path, sections={"alignment": "road.csv"}))


def test_swapped_coordinates_and_a_missing_prj_are_named(refused, tmp_path):
    (tmp_path / "road.csv").write_text(f"x,y\n{NORTH},{EAST}\n{NORTH},{EAST + 60}")
    assert "swapped" in refused("check", project(tmp_path, sections={"alignment": "road.csv"}))
    geopandas.read_file(tmp_path / "road.gpkg").to_crs("EPSG:4326").to_file(tmp_path / "road.shp")
    (tmp_path / "road.prj").unlink()
    assert ".prj is missing" in refused("check", project(tmp_path, sections={"alignment": "road.shp"}))
    assert len(stations(project(tmp_path, sections={"alignment": "road.shp", "crs": 4326, "spacing": 25}))) == 3
