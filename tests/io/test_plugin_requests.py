"""What the engine answers the QGIS plugin."""

import copy
import tomllib

import pytest
import shapely
from pypdf import PdfReader

import geoslope_io
import public_names
from builders import EAST, NORTH, SOIL, project, write_layer
from geoslope_io.bridge.requests import reply
from geoslope_io.project.keys import ProjectKeys


def ask(verb, path, **arguments):
    found = reply(verb, project=str(path), **arguments)
    assert "answer" in found, found
    return found["answer"]


def keys_of(path):
    return ask("read", path)["keys"]


def fields_in(fields, path=""):
    for field in fields:
        yield f"{path}.{field['name']}", field
        yield from fields_in(field.get("keys", ()), f"{path}.{field['name']}")


def test_every_key_has_a_field_with_a_label_help_and_a_page():
    forms = reply("forms")["answer"]
    fields = dict(fields_in(forms["project"]))
    assert set(public_names.keys("", ProjectKeys)) <= fields.keys()
    assert [path for path, field in fields.items() if not field["help"] or "_" in field["label"]] == []
    assert all(field["page"] in forms["pages"] for field in forms["project"])
    assert fields[".materials.cohesion"]["unit"] == {"SI": "kPa", "US": "psf"}
    assert fields[".materials.friction_angle"]["range"] == "at least 0 and below 90"


@pytest.mark.parametrize(
    ("change", "path", "words"),
    [
        ({"sections": {"spacing": "1,5"}}, ("sections", "spacing"), "with no comma"),
        ({"terrain": {"dem": ["gone.tif"]}}, ("terrain", "dem"), "gone.tif: no such file"),
        ({"terrain": {"band": 1.5}}, ("terrain", "band"), "but is 1.5"),
        ({"layers": [{"material": "sail"}]}, ("layers", 0, "material"), "did you mean 'soil'?"),
        ({"water": {"depth": 1, "level": 90}}, ("water", "level"), "“Depth below ground”"),
        ({"drawing": {"scale": [1]}}, ("drawing", "scale"), "needs more values"),
        ({"document": {"attributes": {"Job_1": "JOB"}}}, ("document", "attributes"), "Job_1: is not in the title"),
        (
            {"studies": {"probability": {"variables": [{}]}}},
            ("studies", "probability", "variables", 0, "parameter"),
            "is missing; fill it in",
        ),
    ],
)
def test_a_fault_is_put_at_its_field(tmp_path, change, path, words):
    keys = keys_of(project(tmp_path))
    keys |= {name: keys.get(name, {}) | own if isinstance(own, dict) else own for name, own in change.items()}
    faults = reply("inspect", project=str(tmp_path / "project.toml"), keys=keys)["faults"]
    assert {tuple(fault["path"]) for fault in faults} == {path}
    assert words in faults[0]["text"]


def test_the_lines_and_the_model_need_no_strengths_and_show_none(tmp_path):
    path = project(tmp_path, materials={"soil": {}})
    lines = ask("lines", path, keys=keys_of(path))
    assert lines["ids"] == ["0+000", "0+020", "0+040", "0+060"]
    assert lines["lines"][1] == pytest.approx([EAST + 20, NORTH + 40, EAST + 20, NORTH - 40])
    model = ask("model", path, keys=keys_of(path), station="0+020", scenario="static")
    assert model["drawing"]["legend"][0][::2] == ["soil", "no values yet"]


def seamed(folder, **tables):
    """Its holes find a base by the material's name."""
    write_layer(folder / "holes.gpkg", shapely.points([(0, 15), (60, 15)]), id=["A", "B"], soil_base=[5, 7])
    rock = {"unit_weight": 22, "cohesion": 30, "friction_angle": 35}
    layers = [{"material": "soil"}, {"material": "rock"}]
    return project(folder, boreholes={"file": "holes.gpkg"}, materials={"rock": rock}, layers=layers, **tables)


@pytest.mark.parametrize(
    ("change", "materials"),
    [
        ({"water": {"depth": 1}}, {}),
        ({"traffic": {"pressure": 40, "x": [-26, -18]}, "seismic": {"kh": 0.1}}, {}),
        ({"eurocode": "DA1"}, {"soil": SOIL | {"cohesion": 3}}),
        ({}, {"rock": {"unit_weight": 22, "strength": "undrained", "cohesion": 20}}),
    ],
)
def test_a_trial_gives_the_factor_of_a_run_of_the_scenario_that_is_kept(tmp_path, change, materials):
    path = seamed(tmp_path)
    request = {"keys": keys_of(path), "station": "0+020"}
    before = ask("trial", path, **request, scenario={"name": "static"})
    tried = ask("trial", path, **request, scenario={"name": "new", **change}, materials=materials)
    again = ask("trial", path, **request, scenario={"name": "static"})
    rows = geoslope_io.run(seamed(tmp_path, scenarios=[tried["scenario"]]), workers=1).sections
    (run,) = rows.query("section_id == '0+020' and side == 'left'").itertuples()
    assert (tried["sides"][0]["fos"], tried["sides"][0]["verdict"]) == (pytest.approx(run.fos, rel=1e-6), run.verdict)
    assert tried["sides"][0]["fos"] < 0.97 * before["sides"][0]["fos"]
    assert again == before


def test_the_engine_that_stays_running_notices_a_new_dem(tmp_path):
    request = {"keys": keys_of(project(tmp_path)), "station": "0+020", "scenario": {"name": "static"}}
    assert ask("trial", tmp_path / "project.toml", **request)["sides"][0]["status"] == "ok"
    path = project(tmp_path, lambda east, north: 100 + 0 * east)
    assert ask("trial", path, **request)["sides"][0]["status"] == "flat"


def test_a_renamed_material_keeps_its_base_by_its_code(tmp_path):
    path = seamed(tmp_path)
    keys = keys_of(path)
    renamed = copy.deepcopy(keys)
    renamed["materials"]["sand"] = renamed["materials"].pop("soil")
    renamed["layers"][0] = {"material": "sand", "codes": ["soil"]}
    old, new = (ask("trial", path, keys=each, station="0+020", scenario={"name": "a"}) for each in (keys, renamed))
    assert new["sides"][0]["fos"] == old["sides"][0]["fos"]


def test_saving_keeps_the_comments_where_they_were(tmp_path):
    path = tmp_path / "project.toml"
    path.write_text(
        "format = 1\n[materials.a]\n# logged as COLL\n\n# about the next\n[materials.b]\nunit_weight = 20 # tested\n"
    )
    before = keys_of(path)
    after = {"format": 1, "output": "own", "materials": {"sand": {"unit_weight": 19}, "b": {"unit_weight": 20}}}
    found = ask("write", tmp_path / "other.toml", before=before, after=after, source=str(path), renamed={"a": "sand"})
    text = (tmp_path / "other.toml").read_text()
    assert tomllib.loads(text) == after
    order = ["[materials.sand]", "logged as COLL", "= 19", "about the next", "[materials.b]", "# tested"]
    assert sorted(order, key=text.index) == order
    assert found["notes"]["materials"]["sand"] == "logged as COLL"
    assert keys_of(path) == before


def test_a_quick_sections_calculation_has_its_factor(tmp_path):
    path, ends = project(tmp_path), [[EAST + 30, NORTH + 40], [EAST + 30, NORTH - 10]]
    found = ask("quick", path, ends=ends, crs=None, to=str(tmp_path / "quick.pdf"))
    words = " ".join(page.extract_text() for page in PdfReader(tmp_path / "quick.pdf").pages)
    assert f"{found['slide']['fos']:.3f}" in words
    assert "quick, at 0+030" in words


def test_a_project_whose_every_scenario_is_a_change_is_told_so(tmp_path):
    quake = {"name": "quake", "seismic": {"kh": 0.1}}
    for scenarios, is_told in (([quake], True), ([{"name": "static"}, quake], False)):
        findings = geoslope_io.check(project(tmp_path, scenarios=scenarios)).findings
        assert any("not checked as it stands" in each for each in findings) == is_told
