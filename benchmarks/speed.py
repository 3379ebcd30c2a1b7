"""The first compilation, one Spencer trial, and the whole Oso road. Unix only."""

import os
import resource
import subprocess
import sys
import tempfile

import numpy as np
from common import YALCIN, reference, table, timed

from geoslope.equilibrium.methods import Analysis
from geoslope.equilibrium.solver import Solver
from geoslope.search.generators import sqs
from geoslope.search.limits import Limits
from geoslope.search.problem import Problem


def command(*words, **environment):
    call = [sys.executable, "-m", "geoslope_io", *map(str, words)]
    return timed(subprocess.run, call, check=True, capture_output=True, env=os.environ | environment)[1]


def microseconds_per_trial(check):
    """Generate, integrate and solve: splines near the optimum, timing admissible trials only."""
    problem = Problem(Solver(reference.case(check["case"]), Analysis()), 1, Limits(**check["limits"]), 0)
    problem.use(sqs)
    population = problem.random.random((50, sqs.DIMENSIONS))
    problem.evolve(population, 100, 0.0, 0.0)
    vectors = np.tile(population[problem.sweep(population)[0] < 100], (1000, 1))
    return 1e6 * np.median([timed(problem.sweep, vectors)[1] for _ in range(5)]) / len(vectors)


def main():
    section = reference.CASES / "yalcin_4.toml"
    with tempfile.TemporaryDirectory() as folder:
        cold, warm = (command("section", section, NUMBA_CACHE_DIR=folder) for _ in range(2))
        command("run", reference.road_project(folder, "oso", 100))
        # Children are measured by their peak, so this includes the compiler's above.
        seconds = command("run", reference.road_project(folder, "oso", 1), "--workers", 2)
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    trials = [microseconds_per_trial(check) for check in YALCIN]
    table(
        ["Measure", "Result", "Target"],
        [
            ["Oso road, 822 rows on two cores, files included", f"{seconds:.0f} s", "60 s"],
            ["Peak memory", f"{megabytes:.0f} MB", "1 GB"],
            ["One Spencer trial on the 11 Yalcin cases", f"{min(trials):.2f} to {max(trials):.2f} µs", "3 µs"],
            ["First compilation", f"{cold - warm:.0f} s", "30 s"],
            ["`geoslope section`, once compiled", f"{warm:.1f} s", ""],
        ],
    )


if __name__ == "__main__":
    main()
