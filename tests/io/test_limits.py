import ezdxf
import numpy as np
import pytest
import tomli_w

from builders import EAST, NORTH, SOIL, project, random_keys, slope
from drawings import soils
from fuzzing import faults, good_files
from geoslope.corridor.boreholes import BoundedSurface, KrigedSurface
from geoslope_io.readers import vector


@pytest.mark.filterwarnings("error:.* encountered in:RuntimeWarning")
def test_damaged_files_get_our_own_errors(tmp_path):
    found = {name: list(faults(tmp_path / name, read, range(25))) for name, read in good_files(tmp_path).items()}
    assert not any(found.values()), found


@pytest.mark.parametrize(
    ("last", "spacing", "words"),
    [(EAST + 9000, 0.01, "over 200,000 stations"), (1e30, 10, "lies off any map"), (1e308, 10, "lies off any map")],
)
def test_too_long_a_road(refused, tmp_path, last, spacing, words):
    (tmp_path / "road.csv").write_text(f"x,y\n{EAST},{NORTH}\n{EAST + 9},{NORTH}\n{last},{NORTH}")
    assert words in refused("check", project(tmp_path, sections={"alignment": "road.csv", "spacing": spacing}))
    assert "which no road does" in refused("check", project(tmp_path, sections={"start_chainage": 999_999_990}))


def test_a_hole_off_any_map(refused, tmp_path):
    (tmp_path / "holes.csv").write_text(f"id,x,y,gl,soil\nA,{EAST},{NORTH},100,2\nB,1e300,{NORTH},100,3")
    path = project(tmp_path, boreholes={"file": "holes.csv"}, layers=[{"material": "soil"}] * 2)
    assert "B lies off any map" in refused("check", path)


def test_too_many_vertices(refused, tmp_path, monkeypatch):
    (tmp_path / "cut.toml").write_text(tomli_w.dumps(random_keys(0) | {"ground": [[x, 0] for x in range(50_001)]}))
    assert "ground: has 50,001 points, and the limit is 50,000" in refused("section", tmp_path / "cut.toml")
    monkeypatch.setattr(vector, "MOST_VERTICES", 1)
    assert "road.gpkg: has 2 vertices, and the limit is 1" in refused("check", project(tmp_path))


def test_too_large_a_file(refused, tmp_path):
    with (tmp_path / "cut.toml").open("wb") as file:
        file.truncate(21 * 10**6)
    assert "holds 21 MB, and the limit is 20" in refused("section", tmp_path / "cut.toml")


@pytest.mark.parametrize(
    ("depth", "copies", "innermost", "words"),
    [(40, 1, "LINE", "nested over 32 deep"), (2, 1, "B1", "holds itself"), (12, 10, "LINE", "expands to over")],
)
def test_blocks_that_never_end(refused, tmp_path, depth, copies, innermost, words):
    drawing = ezdxf.new()
    drawing.blocks.new("LINE").add_line((0, 0), (1, 1))
    for number in range(depth):
        block = drawing.blocks.new(f"B{number}")
        for copy in range(copies):
            block.add_blockref(f"B{number - 1}" if number else innermost, (copy, 0))
    drawing.modelspace().add_blockref(f"B{depth - 1}", (0, 0))
    drawing.saveas(tmp_path / "cut.dxf")
    assert words in refused("section", tmp_path / "cut.dxf", "--materials", soils(tmp_path / "soils.toml", slope(SOIL)))


def test_thousands_of_holes_are_honoured_and_predicted():
    draw = np.random.default_rng(0)
    places = np.column_stack([50.0 * np.arange(2000), draw.uniform(-10, 10, 2000)])
    depths = 5 + np.sin(places[:, 0] / 400)
    assert np.abs(KrigedSurface(places, depths).leave_one_out()[1:-1]).max() < 0.02
    stopped = draw.random(2000) < 0.3
    least = depths + draw.uniform(-1, 1, 2000)
    found = BoundedSurface(places, np.where(stopped, np.nan, depths), least)(places)
    assert found[~stopped] == pytest.approx(depths[~stopped])
    assert (found[stopped] > least[stopped] - 1e-6).all()
