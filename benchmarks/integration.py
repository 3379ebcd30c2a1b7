"""Error against time for each integration rule, on Yalcin's five-piece splines."""

import numba
import numpy as np
from common import YALCIN, reference, table, timed

from geoslope import solve
from geoslope.equilibrium.kernel.evaluate import equilibrate, prepare
from geoslope.equilibrium.methods import INTEGRATION, Analysis
from geoslope.equilibrium.solver import Solver

REPEATS = 2000


@numba.njit(_nrt=False)
def repeat(model, work):
    for _ in range(REPEATS):
        prepare(model, work, 0.0, np.inf)
        equilibrate(model, work, 0.0)


def main():
    found = [reference.run_search(check, surface="sqs") for check in YALCIN]
    exact = [solve(each.section, each.surface, integration="closed-form").fos for each in found]

    def row(rule, divisions):
        errors, times = [], []
        for each, truth in zip(found, exact, strict=True):
            errors.append(abs(solve(each.section, each.surface, integration=rule, divisions=divisions).fos / truth - 1))
            mass = Solver(each.section, Analysis(integration=rule, divisions=divisions)).prepared(each.surface, 1, None)
            times.append(min(timed(repeat, mass.model, mass.work)[1] for _ in range(3)) / REPEATS)
        return f"{max(errors):.0e}, {1e6 * np.mean(times):.1f} µs"

    counts = (1, 8, 32, 128, 500)
    rules = [rule for rule in INTEGRATION if rule != "closed-form"]
    table(
        ["Rule", *(f"{count} divisions" for count in counts)],
        ([rule, *(row(rule, n) for n in counts)] for rule in rules),
    )
    seconds = {
        rule: np.mean([timed(solve, each.section, each.surface, integration=rule)[1] for each in found])
        for rule in ("closed-form", "gauss-3")
    }
    print(
        f"A whole `solve` takes {1e3 * seconds['closed-form']:.1f} ms in closed form and "
        f"{1e3 * seconds['gauss-3']:.1f} ms by `gauss-3`."
    )


if __name__ == "__main__":
    main()
