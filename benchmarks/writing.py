"""What writing every file adds to the Oso road. Name other checkouts to measure them in the same run."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import reference, table

ROOT, ROUNDS = Path(__file__).resolve().parents[1], 9
# It runs in a process of its own, on rows that are solved already, and prints the seconds that their files take.
MEASURE = """
import gc, sys, tempfile, time
from pathlib import Path
from geoslope.corridor.batch import solve_all
from geoslope_io.project.loading import open_project
from geoslope_io.runner.cache import open_cache
from geoslope_io.runner.executors import open_executor

with open_project(sys.argv[1]) as project, open_cache(Path(sys.argv[2])) as cache, open_executor(2, None) as executor:
    stations = [solved.rows for solved in solve_all(project.station_models(), project.settings, executor, cache)]
    gc.freeze()  # A run does not keep its rows, so the collector would not be walking them.
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        from geoslope_io.runner.output_files import writing_run
        with writing_run(Path(folder), project, {}) as files:
            for rows in stations:
                files.add(rows)
        print(time.perf_counter() - start, sum(file.stat().st_size for file in Path(folder).iterdir()) / 1e6)
"""


def measured(checkout, project, cache):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (checkout, checkout / "io")))}
    # An installed package has its bytecode, which the first round makes.
    environment |= {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(cache.parent / "bytecode")}
    printed = subprocess.check_output(
        [sys.executable, "-c", MEASURE, project, cache], env=environment, cwd=cache.parent
    )
    return [float(word) for word in printed.split()]


def main():
    checkouts = [ROOT, *(Path(name).resolve() for name in sys.argv[1:])]
    with tempfile.TemporaryDirectory() as folder:
        project = reference.road_project(folder, "oso", 1)
        # The checkouts take turns, so that a slow spell of the machine falls on them all.
        rounds = [
            [measured(checkout, project, Path(folder, str(number))) for number, checkout in enumerate(checkouts)]
            for _ in range(1 + ROUNDS)
        ]
    medians = np.median(rounds[1:], axis=0)
    rows = [
        (each.name, f"{seconds:.2f} s", f"{size:.0f} MB")
        for each, (seconds, size) in zip(checkouts, medians, strict=True)
    ]
    table(["Checkout", "Writing every file", "Their size"], rows)


if __name__ == "__main__":
    main()
