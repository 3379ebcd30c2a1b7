"""The parts of the plugin that need no QGIS, and so can be tested on Windows' Python too."""

import os
import sys
import sysconfig
from contextlib import closing, nullcontext
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest

import geoslope
import geoslope_io
from builders import on_a_share, project
from qgis_plugin import engine, installing, programs

FEEDBACK = SimpleNamespace(isCanceled=lambda: False, setProgress=lambda percent: None)
USER, MACHINE = "HKEY_CURRENT_USER", "HKEY_LOCAL_MACHINE"


def made(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()
    return str(path)


@pytest.fixture
def in_qgis(tmp_path, monkeypatch):
    """The environment that QGIS's launcher leaves on Windows."""
    made(tmp_path / "QGIS/bin/python.exe")
    folders = {"OSGEO4W_ROOT": "QGIS", "PATH": "QGIS/bin", "LOCALAPPDATA": "Local", "APPDATA": "Roaming"}
    for name, folder in (folders | {"PROGRAMFILES": "Programs", "HOME": "", "USERPROFILE": ""}).items():
        monkeypatch.setenv(name, str(tmp_path / folder))
    monkeypatch.setattr(programs, "IS_WINDOWS", True)
    monkeypatch.setattr(sys, "base_prefix", str(tmp_path / "QGIS/apps/Python312"))


@pytest.fixture
def registry(in_qgis, monkeypatch):
    """In place of Windows' own: the values of each key, by its whole path."""
    keys = {}

    def below(key):
        return sorted({path[len(key) + 1 :].split("\\")[0] for path in keys if path.startswith(f"{key}\\")})

    def opened(hive, path):
        if (key := f"{hive}\\{path}") not in keys and not below(key):
            raise FileNotFoundError
        return nullcontext(key)

    def value(key, name):
        if name not in keys.get(key, {}):
            raise FileNotFoundError
        return keys[key][name], 1

    winreg = SimpleNamespace(HKEY_CURRENT_USER=USER, HKEY_LOCAL_MACHINE=MACHINE, OpenKey=opened, QueryValueEx=value)
    winreg.QueryInfoKey, winreg.EnumKey = lambda key: (len(below(key)),), lambda key, number: below(key)[number]
    monkeypatch.setattr(programs, "import_module", {"winreg": winreg}.get)
    return keys


def register(registry, hive, name, folder, **values):
    registry[rf"{hive}\Software\Python\{name}"] = values
    registry[rf"{hive}\Software\Python\{name}\InstallPath"] = {"": str(folder)}
    return made(folder / "python.exe")


def test_the_registry_gives_the_newest_python_that_suits(registry, tmp_path):
    register(registry, USER, r"PythonCore\3.9", tmp_path / "old")
    register(registry, USER, r"PythonCore\3.13-32", tmp_path / "narrow")
    register(registry, USER, r"PythonCore\3.13-arm64", tmp_path / "arm")
    register(registry, USER, r"OSGeo\3.13", tmp_path / "QGIS/apps/Python313")
    Path(register(registry, USER, r"PythonCore\3.14", tmp_path / "removed")).unlink()
    assert programs.find_pythons() == []
    older = register(registry, USER, r"PythonCore\3.11", tmp_path / "older")
    assert programs.find_pythons()[0] == older
    conda = register(registry, MACHINE, r"ContinuumAnalytics\Anaconda312-64", tmp_path / "conda", SysVersion="3.12")
    assert programs.find_pythons()[0] == conda


@pytest.mark.parametrize(
    "place",
    ["Local/Programs/Python/Python312/python", "Programs/Python311/python", "Local/Programs/Python/Launcher/py"],
)
def test_a_python_in_a_usual_folder(registry, tmp_path, place):
    python = made(tmp_path / f"{place}.exe")
    assert programs.find_pythons()[0] == python


def test_qgiss_own_python_is_the_last_resort(registry, tmp_path):
    own = made(tmp_path / "QGIS/apps/Python312/python.exe")
    assert programs.find_pythons() == [own]
    other = register(registry, USER, r"PythonCore\3.11", tmp_path / "other")
    assert programs.find_pythons() == [other, own]


def test_geoslope_is_found_wherever_pip_or_the_users_own_path_has_it(registry, tmp_path):
    register(registry, USER, r"PythonCore\3.13", tmp_path / "python")
    registry[rf"{USER}\Environment"] = {"Path": f"{tmp_path / 'nothing'};;%USERPROFILE%/tools"}
    folders = ["tools", "python/Scripts", "Roaming/Python/Python312/Scripts", ".local/bin"]
    commands = [made(tmp_path / folder / "geoslope.exe") for folder in folders]
    assert programs.find_commands(tmp_path / "own") == commands
    python = made(tmp_path / "own/Scripts/python.exe")
    assert programs.find_commands(tmp_path / "own") == [python, *commands]


@pytest.mark.skipif(os.name != "nt", reason="it needs Windows' own registry")
def test_the_real_registry(in_qgis, tmp_path):
    import winreg

    python, company = made(tmp_path / "own/python.exe"), r"Software\Python\AaaGeoslopeTest"
    winreg.SetValue(winreg.HKEY_CURRENT_USER, rf"{company}\3.14\InstallPath", winreg.REG_SZ, str(tmp_path / "own"))
    try:
        assert programs.find_pythons()[0] == python
    finally:
        for key in (r"\3.14\InstallPath", r"\3.14", ""):
            winreg.DeleteKey(winreg.HKEY_CURRENT_USER, company + key)


@pytest.fixture
def unzipped(tmp_path, monkeypatch):
    """The version and the wheel are put into the plugin when its zip is built."""
    (tmp_path / "metadata.txt").write_text(f"[general]\nversion={geoslope.__version__}")
    monkeypatch.setattr(engine, "HOME", tmp_path)
    return Path(made(tmp_path / "geoslope-0-py3-none-any.whl"))


def test_an_engine_that_does_not_work_is_passed_over_for_one_that_does(tmp_path, monkeypatch, unzipped):
    broken = made(tmp_path / "geoslope")
    monkeypatch.setattr(engine, "find_commands", lambda folder: [broken, sys.executable])
    assert engine.find_engine("", tmp_path / "own", FEEDBACK).program == sys.executable
    with pytest.raises(engine.EngineMissing, match="not a working geoslope engine"):
        engine.find_engine(broken, tmp_path / "own", FEEDBACK)


def test_an_engine_from_an_earlier_zip_is_not_used(tmp_path, monkeypatch, unzipped):
    monkeypatch.setattr(engine, "stamp_in", lambda folder: tmp_path / "stamp")
    (tmp_path / "stamp").write_text(engine.wheel_digest())
    own = Path(sys.executable).parents[1]
    assert engine.find_engine(sys.executable, own, FEEDBACK).version == geoslope.__version__
    unzipped.write_text("a later build")
    with pytest.raises(engine.EngineMissing, match="not the one that came with this plugin"):
        engine.find_engine(sys.executable, own, FEEDBACK)


def test_the_engine_stays_up_after_a_fault_and_starts_again_if_it_dies(tmp_path, unzipped):
    with closing(engine.Bridge(lambda feedback: engine.Engine(sys.executable, feedback))) as bridge:
        assert bridge.ask(FEEDBACK, "read", project=project(tmp_path))["keys"]["sections"]["spacing"] == 20
        child = bridge._child
        with pytest.raises(engine.Problem, match=r"黏土\.toml: no such file"):
            bridge.ask(FEEDBACK, "read", project=tmp_path / "黏土.toml")
        assert bridge._child is child
        child.close()
        assert "Soils" in bridge.ask(FEEDBACK, "forms")["pages"]


def test_a_python_without_wheels_is_refused_before_the_engine_is_cleared(tmp_path, monkeypatch, unzipped):
    monkeypatch.setattr(installing, "_NO_WHEELS", (sysconfig.get_platform(),))
    kept = Path(made(tmp_path / "own/library"))
    with pytest.raises(engine.Problem, match=r"(?s)python\.org.*not for 64-bit Windows"):
        installing.install_engine([sys.executable], kept.parent, FEEDBACK, print)
    assert kept.exists()


def test_results_open_on_a_share(tmp_path, monkeypatch):
    results = geoslope_io.run(project(tmp_path), tmp_path / "côte #1 100%")
    for name in ("qgis", "qgis.core", "qgis.PyQt", "qgis.PyQt.QtCore", "qgis.PyQt.QtGui", "qgis.PyQt.QtWidgets"):
        monkeypatch.setitem(sys.modules, name, MagicMock())
    on_a_share(monkeypatch)
    rows = import_module("qgis_plugin.run_data").RunData(results.folder).rows
    assert min(row["fos"] for row in rows if row["fos"]) == results.sections["fos"].min()
