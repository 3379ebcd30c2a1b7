import ast
import configparser
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from pypdf import PdfReader

import geoslope
import geoslope_io
import public_names
from builders import draw_instead, loaded_slope, project, sample_without_studies
from conftest import require
from desktop import IS_PRESENT, ROOT, run_in_desktop
from geoslope_io.drawing import palette
from geoslope_io.project.keys import ProjectKeys
from oso_holes import DEM, ROAD, write_oso_holes
from wet import wet_road


def passes_in_desktop(folder, *names, **options):
    require(IS_PRESENT, "the QGIS desktop or xvfb is not installed")
    first, *others = (str(Path(__file__).with_name(name)) for name in names)
    status, printed = run_in_desktop(first, folder, *others, **options)
    assert status == 0, printed
    assert " passed" in printed
    assert "unable to open database" not in printed


def test_from_the_zip_alone_to_a_calculation_on_a_small_screen(tmp_path, shared):
    (job := tmp_path / "Oso").mkdir()
    write_oso_holes(job / "holes.ags")
    # QGIS writes to a GeoPackage that it opens.
    passes_in_desktop(tmp_path, "first_use.py", screen="1366x768", DEM=str(DEM), ROAD=shutil.copy(ROAD, job))
    worst = geoslope_io.read_results(job / "results").sections.nsmallest(1, "fos").iloc[0]
    words = " ".join(page.extract_text() for page in PdfReader(job / "calculation.pdf").pages)
    for expected in (worst["section_id"], f"{worst['fos']:.3f}", "coll_sand", "holes.ags"):
        assert expected in words


def test_the_built_zip_in_the_real_desktop(tmp_path):
    sample_without_studies(tmp_path / "côte road")
    (tmp_path / "small").mkdir()
    loaded = geoslope_io.run(project(tmp_path / "small"), tmp_path / "loaded")
    draw_instead(loaded.folder / "results.gpkg", loaded_slope())
    (tmp_path / "wet").mkdir()
    soaking = {"model": "richards", "background": 0.2}
    rain = {"rain": soaking | {"steps": [[12, 25]]}, "studies": {"thresholds": soaking}}
    geoslope_io.run(wet_road(tmp_path / "wet", water={"depth": 1.5}, seepage={"recharge": 5e-8}, **rain))
    geoslope_io.write_drawings(geoslope_io.run(project(tmp_path)).folder, tmp_path / "sheet.dxf")
    (tmp_path / "keys.txt").write_text("\n".join(public_names.keys("", ProjectKeys)))
    passes_in_desktop(tmp_path, "in_desktop.py", "forms_in_desktop.py", "projects_in_desktop.py", "unloading.py")


def test_the_zip_meets_the_plugin_repositorys_rules(tmp_path):
    path = subprocess.check_output([sys.executable, ROOT / "tools/build_plugin.py", "--to", tmp_path], text=True)
    with zipfile.ZipFile(path.strip()) as archive:
        files = {Path(name): archive.read(name).decode(errors="replace") for name in archive.namelist()}
    (package,) = {Path(path.parts[0]) for path in files}
    assert {path.suffix for path in files} == {".py", ".txt", ".svg", ".whl", ""}
    assert package / f"geoslope-{geoslope.__version__}-py3-none-any.whl" in files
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


def test_the_plugin_knows_the_engines_colours():
    """It cannot import them, so it has copies."""
    painting, older = ((ROOT / "qgis_plugin" / name).read_text() for name in ("painting.py", "older_results.py"))
    for colours, source in (([band.colour for band in palette.BANDS], painting), (palette.MATERIAL_COLOURS, older)):
        assert ", ".join(f'"{colour}"' for colour in colours) in source
