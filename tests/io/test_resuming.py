import json
import random
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from signal import SIG_DFL, SIGINT, signal

import numpy as np
import pytest
import shapely

import geoslope_io
from builders import SOIL, cutting, project, write_layer
from geoslope import InputError
from geoslope.corridor import jobs
from geoslope_io.runner import child_start, executors, worker_process

STATIONS = 61


def uneven(east, north):
    return cutting(east, north) + 0.4 * np.sin(east / 7) * np.sin(north / 5)


def road(folder):
    """So narrow that the slides reach the edge, and the sections must grow."""
    return project(
        folder, uneven, sections={"spacing": 1, "half_width": 20}, analysis={"surface": "circular", "min_depth": 1}
    )


def rows(folder):
    with closing(sqlite3.connect(folder / "results.gpkg")) as database:
        tables = ("sections", "critical_surfaces", "modes", "reaches", "models")
        return [database.execute(f"SELECT * FROM {table}").fetchall() for table in tables]


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    results = geoslope_io.run(road(tmp_path_factory.mktemp("road")), workers=1)
    assert results.sections["left_offset"].min() < -20
    return rows(results.folder)


@pytest.fixture
def start():
    """Starts Python with these words, and kills it after the test."""
    with ExitStack() as children:

        def started(*words, **options):
            pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
            child = children.enter_context(subprocess.Popen([sys.executable, *map(str, words)], **pipes | options))
            children.callback(child.kill)
            return child

        yield started


def run_words(path, *options):
    return "-m", "geoslope_io", "run", path, "--progress", "json", *options


def wait_for(child, done):
    assert any(json.loads(line).get("done", 0) >= done for line in child.stdout), child.stderr.read()


def reused(cli, path):
    return json.loads(cli("run", path, "--progress", "json").stdout.splitlines()[-1])["reused"]


@pytest.mark.skipif(sys.platform == "win32", reason="it sends signals")
def test_a_run_killed_at_random_moments_resumes_to_the_same_rows(cli, start, tmp_path, unbroken):
    path, draw = road(tmp_path), random.Random(0)
    for done, workers, number in ((8, 2, 9), (21, 1, 2), (34, 3, 9), (STATIONS, 2, 9)):
        # Tests started in the background ignore Ctrl-C, and so would their children.
        child = start(*run_words(path, "--workers", workers), preexec_fn=lambda: signal(SIGINT, SIG_DFL))
        wait_for(child, done)
        time.sleep(draw.uniform(0, 0.05))
        child.send_signal(number)
        assert child.wait() == (130 if number == SIGINT else -9)
    assert reused(cli, path) == STATIONS
    assert rows(tmp_path / "results") == unbroken
    assert not list((tmp_path / "results").rglob(".unfinished*"))


@pytest.mark.skipif(sys.platform == "win32", reason="it limits the size of files")
@pytest.mark.parametrize("kilobytes", [30, 150, 700])
def test_a_full_disk_gets_one_message_and_the_run_resumes(start, tmp_path, unbroken, kilobytes):
    import resource

    path = road(tmp_path)
    child = start(
        *run_words(path), preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000 * kilobytes,) * 2)
    )
    errors = child.communicate()[1]
    assert (child.returncode, errors.count("Error"), "cannot write there" in errors) == (2, 1, True), errors
    assert rows(geoslope_io.run(path).folder) == unbroken


def test_child_processes_give_the_same_rows_even_if_one_dies(tmp_path, unbroken, monkeypatch):
    children, delegate = set(), worker_process.WorkerProcess._delegate

    def watched(self, job, settings):
        answer = delegate(self, job, settings)
        children.add(self._child)
        if job.station_id > "0+030":
            self._child.kill()
        return answer

    monkeypatch.setattr(worker_process, "_OWN_SECONDS", 0)
    monkeypatch.setattr(worker_process.WorkerProcess, "_delegate", watched)
    assert rows(geoslope_io.run(road(tmp_path), workers=3).folder) == unbroken
    assert [child.poll() is None for child in children] == [False, False]


def test_a_worker_that_was_started_early_is_used_and_then_stopped(tmp_path, unbroken, monkeypatch):
    children, start = [], child_start.start_child
    monkeypatch.setattr(child_start, "core_count", lambda: 2)
    monkeypatch.setattr(child_start, "start_child", lambda: children.append(start()) or children[-1])
    monkeypatch.setattr(worker_process, "start_child", lambda: pytest.fail("a second child"))
    with child_start.early_child(None):
        assert rows(geoslope_io.run(road(tmp_path), workers=2).folder) == unbroken
    with child_start.early_child(None), child_start.early_child(1):
        pass
    assert [child.poll() is None for child in children] == [False, False]


def test_a_second_run_into_a_folder_is_refused(refused, tmp_path, unbroken):
    path, messages = road(tmp_path), []
    geoslope_io.run(path, progress=lambda done, _: done == 3 and messages.append(refused("run", path)))
    assert "another run is writing there" in messages[0]
    assert rows(tmp_path / "results") == unbroken


def test_only_what_changed_is_solved_again(cli, tmp_path, monkeypatch):
    softer = {"materials": {"soft": SOIL | {"cohesion": 3}}}
    zone = {"from_chainage": 35, "materials": {"soil": "soft"}}
    assert reused(cli, project(tmp_path)) == 0
    assert reused(cli, tmp_path / "project.toml") == 4
    assert reused(cli, project(tmp_path, analysis={"target_fos": 2}, sections={"spacing": 10})) == 4
    assert reused(cli, project(tmp_path, zones=[zone], **softer)) == 2
    assert rows(tmp_path / "results") == rows(geoslope_io.run(tmp_path / "project.toml", tmp_path / "fresh").folder)
    assert reused(cli, project(tmp_path, analysis={"seed": 1})) == 0
    monkeypatch.setattr(jobs, "source_version", lambda: "another")
    assert reused(cli, tmp_path / "project.toml") == 0


def test_a_new_borehole_changes_only_the_sections_near_it(cli, tmp_path):
    def run_with(east):
        write_layer(tmp_path / "holes.gpkg", shapely.points(east, np.sin(east)), soil=2 + 0.3 * np.cos(east / 5))
        keys = {
            "terrain": {"original_ground": "dem.tif"},
            "sections": {"spacing": 10, "half_width": 10},
            "boreholes": {"file": "holes.gpkg"},
            "layers": [{"material": "soil"}] * 2,
        }
        return reused(cli, project(tmp_path, **keys))

    run_with(np.arange(-10.0, 70, 2))
    assert run_with(np.append(np.arange(-10.0, 70, 2), 61)) == 4


@pytest.mark.parametrize("name", [".geoslope/sections.sqlite", "report.html"])
def test_a_damaged_file_is_made_again(tmp_path, name):
    first = geoslope_io.run(project(tmp_path)).sections["fos"].dropna().tolist()
    (tmp_path / "results" / name).write_bytes(b"nonsense" * 1000)
    assert geoslope_io.run(tmp_path / "project.toml").sections["fos"].dropna().tolist() == first
    assert not (tmp_path / "results" / name).read_bytes().startswith(b"nonsense")


def test_a_cluster_that_loses_a_worker_gives_the_same_rows(start, tmp_path, unbroken):
    from distributed import Client

    path, elsewhere, quiet = road(tmp_path), tmp_path / "elsewhere", {"stderr": subprocess.DEVNULL}
    elsewhere.mkdir()
    common = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    common += ("--scheduler-file", elsewhere / "scheduler.json")
    start("-m", "distributed.cli.dask_scheduler", "--port", 0, *common, **quiet)
    workers = [
        start("-m", "distributed.cli.dask_worker", "--nthreads", 1, "--no-nanny", *common, cwd=elsewhere, **quiet)
        for _ in range(2)
    ]
    with Client(scheduler_file=elsewhere / "scheduler.json", timeout=120) as client:
        client.wait_for_workers(2, timeout=120)
        child = start(*run_words(path, "--scheduler", client.scheduler.address))
        wait_for(child, 15)
        workers[0].kill()
        errors = child.communicate(timeout=300)[1]
        assert (child.returncode, len(client.nthreads())) == (0, 1), errors
    assert rows(tmp_path / "results") == unbroken


def test_a_worker_with_other_code_is_refused():
    with pytest.raises(InputError, match="Install the same on each"):
        jobs.solve_job_by("0.0.0+other", None, None)


def test_a_scheduler_that_is_not_there_gets_one_message(refused, tmp_path, monkeypatch):
    monkeypatch.setattr(executors, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        assert "no dask scheduler answers" in refused("run", project(tmp_path), "--scheduler", address)
