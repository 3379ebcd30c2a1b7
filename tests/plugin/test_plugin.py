import ast
import configparser
import subprocess
import sys
import zipfile
from pathlib import Path

import geoslope
import geoslope_io
from builders import draw_instead, loaded_slope, project
from conftest import require
from desktop import IS_PRESENT, ROOT, run_in_desktop
from geoslope.equilibrium.methods import METHODS
from geoslope_io.drawing import palette


def test_the_built_zip_in_the_real_desktop(tmp_path):
    require(IS_PRESENT, "the QGIS desktop or xvfb is not installed")
    geoslope_io.example(tmp_path / "côte road")
    loaded = geoslope_io.run(project(tmp_path, sections={"spacing": 100}), tmp_path / "loaded")
    draw_instead(loaded.folder / "results.gpkg", loaded_slope())
    status, printed = run_in_desktop(Path(__file__).with_name("in_desktop.py"), tmp_path)
    assert status == 0, printed
    assert " passed" in printed
    assert "unable to open database" not in printed


def test_the_zip_meets_the_plugin_repositorys_rules(tmp_path):
    path = subprocess.check_output([sys.executable, ROOT / "tools/build_plugin.py", "--to", tmp_path], text=True)
    with zipfile.ZipFile(path.strip()) as archive:
        files = {Path(name): archive.read(name).decode() for name in archive.namelist()}
    (package,) = {path.parent for path in files}
    assert {path.suffix for path in files} == {".py", ".txt", ".svg", ""}
    assert "MIT" in files[package / "LICENSE"]
    metadata = configparser.ConfigParser()
    metadata.read_string(files[package / "metadata.txt"])
    for key in ("name", "description", "about", "author", "email", "qgisMinimumVersion", "repository", "tracker"):
        assert metadata["general"][key]
    assert metadata["general"]["version"] == geoslope.__version__
    for path, text in files.items():
        if path.suffix == ".py":
            ast.parse(text, feature_version=(3, 9))
            assert "shell=" not in text


def test_the_plugin_knows_the_engines_colours_and_methods():
    """It cannot import them, so it has copies."""
    painting, older, form = (
        (ROOT / "qgis_plugin" / name).read_text() for name in ("painting.py", "older_results.py", "project_form.py")
    )
    for colours, source in (([band.colour for band in palette.BANDS], painting), (palette.MATERIAL_COLOURS, older)):
        assert ", ".join(f'"{colour}"' for colour in colours) in source
    assert set(METHODS) <= set(form.replace('"', " ").split())
