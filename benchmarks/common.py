"""What the benchmarks share. Each prints Markdown, which is pasted into docs/."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
import reference

if not reference.SHARED.is_dir():
    print(f"The real files are not in {reference.SHARED}. Set GEOSLOPE_SHARED if this needs them.", file=sys.stderr)

ROOT = Path(__file__).resolve().parents[1]
YALCIN = list(reference.YALCIN.values())


def timed(function, *arguments, **options):
    start = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - start


def table(header, rows):
    print("| " + " | ".join(header) + " |")
    print("|" + "---|" * len(header))
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()


def command(*words, python=sys.executable, **environment):
    """Runs geoslope in a process of its own. Returns its seconds, and the peak MB of it and its children together."""
    start, call, peak = time.perf_counter(), [python, "-P", "-m", "geoslope_io", *map(str, words)], 0
    with tempfile.TemporaryFile() as printed:
        child = psutil.Popen(call, stdout=printed, stderr=printed, env=os.environ | environment)
        while True:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(each.memory_info().rss for each in (child, *child.children())))
            with suppress(psutil.TimeoutExpired):
                status = child.wait(0.25)
                break
        if status:
            printed.seek(0)
            sys.exit(printed.read().decode())
    return time.perf_counter() - start, peak / 1e6


_TIMING_THE_SEARCHES = """
import sys, time
start, solving = time.perf_counter(), 0.0
from geoslope_io.runner import executors, pipeline
solve_job = executors.solve_job

def timed(*arguments):
    global solving
    began = time.perf_counter()
    result = solve_job(*arguments)
    solving += time.perf_counter() - began
    return result

executors.solve_job = timed
pipeline.run_to_files(sys.argv[1], sys.argv[2], 1, lambda done, total: None, None)
print(1 - solving / (time.perf_counter() - start))
"""


def share_at_home(project, out):
    """The share of a run with one worker that a cluster could not take over: starting, reading and writing."""
    return float(subprocess.check_output([sys.executable, "-c", _TIMING_THE_SEARCHES, project, out]))


def seconds_to_open(report):
    offline = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=offline).new_page()
        return timed(page.goto, report.as_uri())[1] + timed(page.wait_for_selector, "body[data-ready]")[1]


def in_qgis(test, results, folder):
    """What one of the tests in in_desktop.py measures."""
    from desktop import run_in_desktop

    status, printed = run_in_desktop(
        Path(__file__).with_name("in_desktop.py"), folder, "-k", test, RESULTS=str(results)
    )
    if status:
        sys.exit(printed)
    return [line.split("\t")[1:] for line in printed.splitlines() if line.startswith("measured\t")]
