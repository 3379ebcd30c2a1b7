"""What Windows does differently. Where it can be, that is imitated, so that the test runs on every system."""

import json
import os
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pytest

import geoslope_io
from builders import CIRCLE, named_everywhere, on_a_share, project, slope
from geoslope import InputError
from geoslope_io import files, windows
from geoslope_io.results import drawing_set, reader

only_on_windows = pytest.mark.skipif(os.name != "nt", reason="only Windows does this")
# Wine has no limit, and an administrator can lift that of Windows.
WITH_THE_LIMIT = r"""
import os
import sys

def refuse(event, arguments):
    if event in ("open", "os.mkdir", "os.rename", "os.remove", "os.listdir", "os.scandir", "sqlite3.connect"):
        for path in (os.fspath(each) for each in arguments[:2] if isinstance(each, str | os.PathLike)):
            limit = 247 if event == "os.mkdir" else 259
            if not path.startswith(("\\\\?\\", "file:")) and len(os.path.abspath(path)) > limit:
                raise FileNotFoundError(2, "The system cannot find the path specified")

sys.addaudithook(refuse)

from geoslope_io.cli import main

main()
"""


@pytest.fixture
def as_on_windows(monkeypatch):
    monkeypatch.setattr(windows, "IS_WINDOWS", True)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def command(*words, start=("-m", "geoslope_io"), **options):
    done = subprocess.run([sys.executable, "-P", *start, *map(str, words)], capture_output=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_run_on_a_share_reads_its_own_results(cli, tmp_path, monkeypatch):
    on_a_share(monkeypatch)
    assert "4 sections" in cli("run", project(tmp_path), "--out", tmp_path / "côte #1 100%41").stdout


@pytest.mark.parametrize("path", [r"\\server\share\Côte #1\a.gpkg", r"N:\100%41\a.gpkg", r"\\?\UNC\server\b\a.gpkg"])
@pytest.mark.skipif(os.name == "nt", reason="it puts backslashes in a file's name")
def test_sqlite_is_given_a_windows_path_unchanged_and_cannot_write_to_it(tmp_path, monkeypatch, path):
    monkeypatch.chdir(tmp_path)
    with closing(sqlite3.connect(path)) as database:
        database.execute("CREATE TABLE run (key)")
    with (
        closing(sqlite3.connect(reader.read_only_uri(PureWindowsPath(path)), uri=True)) as database,
        pytest.raises(sqlite3.OperationalError, match="readonly"),
    ):
        database.execute("DROP TABLE run")


def test_results_out_of_reach_are_not_called_damaged(tmp_path, monkeypatch):
    results = geoslope_io.run(project(tmp_path))
    monkeypatch.setattr(reader, "existing", lambda path: path.rename(tmp_path / "away") and path)
    with pytest.raises(InputError, match=r"results.gpkg: cannot be opened .* its drive is connected"):
        geoslope_io.read_results(results.folder)


def test_files_are_made_in_a_folder_that_colleagues_may_open(tmp_path, monkeypatch):
    """Windows gives a folder of mode 700, and so each file that was made in it, to its owner alone."""
    path, modes, mkdir = project(tmp_path), {}, os.mkdir

    def watched(folder, mode=0o777):
        mkdir(folder, mode)
        modes[Path(folder)] = mode

    monkeypatch.setattr(os, "mkdir", watched)
    geoslope_io.run(path)
    geoslope_io.write_section(slope(), tmp_path / "cut.toml")
    assert [mode for folder, mode in modes.items() if folder.name.startswith(files.SCRATCH_PREFIX)] == [0o777] * 2


def test_a_read_only_folder_is_refused_at_the_first_try(tmp_path, monkeypatch):
    """`tempfile` tries two thousand million names there, as `os.access` says that the folder is writable."""
    tries = []

    def denied(folder, mode=0o777):
        tries.append(Path(folder).parent == tmp_path)
        assert sum(tries) < 2
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(os, "mkdir", denied)
    monkeypatch.setattr(tempfile, "_os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    with pytest.raises(InputError, match=r"cannot write there \(Access is denied\)"):
        geoslope_io.write_section(slope(), tmp_path / "cut.toml")


@pytest.mark.parametrize(
    ("folder", "spelt"),
    [("C:/a/../b/", "\\\\?\\C:\\b\\"), (r"\\server\share\b\\", "\\\\?\\UNC\\server\\share\\b\\"), ("\\\\?\\C:\\",) * 2],
)
def test_only_a_path_near_the_limit_is_spelt_the_long_way(as_on_windows, folder, spelt):
    assert str(windows.long_path(Path(folder + "x" * 200), 60)) == spelt + "x" * 200
    assert windows.long_path(Path(folder + "x" * 200), 20) == Path(folder + "x" * 200)


@only_on_windows
@pytest.mark.parametrize("length", [215, 244])
def test_a_project_whose_scratch_files_or_results_pass_the_limit(tmp_path, length):
    folder = tmp_path / "road".ljust(length - len(str(tmp_path)) - 1, "x")
    folder.mkdir()
    path, limited = project(folder), {"start": ("-c", WITH_THE_LIMIT)}
    runs = [command("run", path, "--progress", "json", **limited).splitlines()[-1] for _ in range(2)]
    assert [json.loads(line)["reused"] for line in runs] == [0, 4]
    command("export", folder / "results", "--section", "0+020", "--to", folder / "cut.toml", **limited)
    assert geoslope_io.read_section(folder / "cut.toml").name == "0+020"


def test_an_input_past_the_limit_is_told_of_it(as_on_windows, refused, tmp_path):
    assert "no path of over 259 characters" in refused("check", tmp_path / ("x" * 130) / ("y" * 130) / "project.toml")


@pytest.mark.parametrize(
    ("name", "words"),
    [("nul.csv", "keeps the name nul"), ("COM1.csv", "keeps the name COM1"), ("cut 1:2.csv", "allows no : in a name")],
)
def test_a_name_that_windows_would_lose_is_refused(as_on_windows, refused, tmp_path, name, words):
    geoslope_io.write_section(slope(), tmp_path / "console.toml")
    circle = f"{CIRCLE.xc},{CIRCLE.zc},23.5"
    assert words in refused("section", tmp_path / "console.toml", "--circle", circle, "--slices", tmp_path / name)
    assert words in refused("run", project(tmp_path), "--out", tmp_path / name)


def hold(monkeypatch, is_held):
    """A file that another program has open cannot be renamed."""
    replace = Path.replace

    def unless_held(source, target):
        if is_held(source):
            raise PermissionError(13, "it is being used by another process")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", unless_held)


@pytest.mark.parametrize("held", ["results", files.SCRATCH_PREFIX], ids=["old", "new"])
def test_a_file_held_open_leaves_the_earlier_results_whole(refused, tmp_path, monkeypatch, held):
    folder = geoslope_io.run(project(tmp_path)).folder
    before = contents(folder)
    hold(monkeypatch, lambda path: path.name == "results.gpkg" and path.parent.name.startswith(held))
    assert "results.gpkg: cannot be replaced" in refused("run", project(tmp_path, sections={"spacing": 30}))
    assert contents(folder) == before


def test_a_virus_scanner_is_waited_for(as_on_windows, tmp_path, monkeypatch):
    pauses = []
    monkeypatch.setattr(time, "sleep", pauses.append)
    hold(monkeypatch, lambda path: sum(pauses) < 1)
    geoslope_io.write_section(slope(), tmp_path / "cut.toml")
    assert geoslope_io.read_section(tmp_path / "cut.toml") == slope()


@only_on_windows
def test_a_workbook_that_is_really_open(cli, refused, tmp_path):
    folder = geoslope_io.run(project(tmp_path)).folder
    before, path = contents(folder), project(tmp_path, sections={"spacing": 30})
    with (folder / "results.xlsx").open("rb"):
        assert "results.xlsx: cannot be replaced" in refused("run", path)
    assert contents(folder) == before
    assert "3 of the sections were known" in cli("run", path).stdout


def test_an_outdated_drawing_that_cad_has_open_is_named(cli, refused, tmp_path, monkeypatch):
    monkeypatch.setattr(drawing_set, "_SECTIONS_PER_DRAWING", 3)
    folder, unlink = geoslope_io.run(project(tmp_path)).folder, Path.unlink

    def unless_held(path, missing_ok=False):
        if path.name == "plan_2.dxf":
            raise PermissionError(13, "it is being used by another process")
        unlink(path, missing_ok)

    with monkeypatch.context() as while_open:
        while_open.setattr(Path, "unlink", unless_held)
        message = refused("run", project(tmp_path, sections={"spacing": 30}))
    assert "plan_2.dxf: is left from an earlier run" in message
    assert cli("run", tmp_path / "project.toml").exit_code == 0
    assert not list(folder.glob("*_2.dxf"))


@only_on_windows
def test_brackets_in_a_folders_name_are_no_pattern(tmp_path):
    for name, spacing in (("Road [1]", 20), ("Road 1", 30)):
        (tmp_path / name).mkdir()
        project(tmp_path / name, sections={"spacing": spacing})
    assert b"4 stations" in command("check", tmp_path / "Road [1]/project.toml")


def test_a_pipe_in_a_western_code_page_takes_any_name(tmp_path):
    path, western = project(tmp_path, **named_everywhere("黏土")), os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert "côte ??. Start with".encode("cp1252") in command("run", path, "--out", tmp_path / "côte 黏土", env=western)
