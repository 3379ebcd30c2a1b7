"""Starting up, one Spencer trial, and the whole Oso road with its report."""

import tempfile
from pathlib import Path

import numpy as np
from common import YALCIN, command, reference, seconds_to_open, share_at_home, table, timed

from geoslope.equilibrium.methods import Analysis
from geoslope.equilibrium.solver import Solver
from geoslope.slip_search.generators import sqs
from geoslope.slip_search.limits import Limits
from geoslope.slip_search.problem import Problem
from geoslope_io import write_report
from geoslope_io.project.loading import open_project
from geoslope_io.results.hillshade import hillshade_tiles


def microseconds_per_trial(check):
    """Generate, integrate and solve: splines near the optimum, timing admissible trials only."""
    problem = Problem(Solver(reference.case(check["case"]), Analysis()), 1, Limits(**check["limits"]), 0)
    problem.use(sqs)
    population = problem.random.random((50, sqs.DIMENSIONS))
    problem.evolve(population, 100, 0.0, 0.0)
    vectors = np.tile(population[problem.sweep(population)[0] < 100], (1000, 1))
    return 1e6 * np.median([timed(problem.sweep, vectors)[1] for _ in range(5)]) / len(vectors)


def starting(folder):
    section = reference.CASES / "yalcin_4.toml"
    cold, *warm = (command("section", section, NUMBA_CACHE_DIR=str(folder))[0] for _ in range(6))
    yield "`geoslope --help`", f"{np.median([command('--help')[0] for _ in range(5)]):.2f} s", "0.3 s"
    yield "`geoslope section`, once compiled", f"{np.median(warm):.1f} s", "2 s"
    yield "First compilation", f"{cold - np.median(warm):.0f} s", "30 s"


def road(folder):
    command("run", reference.road_project(folder, "oso", 100), "--out", folder / "warm")
    project, report = reference.road_project(folder, "oso", 1), folder / "results/report.html"
    alone, _ = command("run", project, "--workers", 1, "--out", folder / "alone")
    seconds, megabytes = command("run", project, "--workers", 2)
    again, _ = command("run", project, "--workers", 2)
    report.unlink()
    rewritten, _ = command("run", project, "--workers", 2)
    with open_project(project) as opened:
        writing = (
            timed(list, hillshade_tiles(opened, opened.stations))[1] + timed(write_report, report.parent, report)[1]
        )
    yield "Oso road, 822 rows on two cores, files included", f"{seconds:.0f} s", "60 s"
    yield "Peak memory", f"{megabytes:.0f} MB", "1 GB"
    yield "Two workers against one", f"{alone / seconds:.2f} times as fast", "1.85"
    yield "The share that a cluster could not take", f"{share_at_home(project, folder / 'timed'):.0%}", "8%"
    yield "An unchanged rerun", f"{again / seconds:.0%} of the first", "20%"
    yield "A rerun that solves nothing but writes every file", f"{rewritten / seconds:.0%} of the first", ""
    yield "The report's size", f"{report.stat().st_size / 1e6:.1f} MB", "10 MB"
    yield "The report opens in Chromium", f"{seconds_to_open(report):.2f} s", "2 s"
    yield "The report and its hillshade add", f"{writing / (seconds - writing):.1%} to the run", "10%"


def main():
    with tempfile.TemporaryDirectory() as folder:
        rows = [*starting(Path(folder)), *road(Path(folder))]
    trials = [microseconds_per_trial(check) for check in YALCIN]
    trial = ["One Spencer trial on the 11 Yalcin cases", f"{min(trials):.2f} to {max(trials):.2f} µs", "3 µs"]
    table(["Measure", "Result", "Target"], [*rows, trial])


if __name__ == "__main__":
    main()
