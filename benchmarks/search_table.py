"""Every named search on Yalcin's cases, beside his figures and Slide's: two tables of factors, and their summary."""

import numpy as np
from common import YALCIN, reference, table, timed

from geoslope.slip_search.registry import SEARCHES

SEEDS = 10
PUBLISHED = {"Thesis, best": "published", "Thesis, median": "published_median", "Slide 7": "slide7"}
# The cases are shared between two tables, to keep each narrow.
HALVES = slice(5), slice(5, None)


def measure(name):
    """The factors by case and seed, rounded as they are printed, and the mean seconds of a search."""
    reference.run_search(YALCIN[0], surface=name)
    runs = [[timed(reference.run_search, check, surface=name, seed=seed) for seed in range(SEEDS)] for check in YALCIN]
    factors = np.round([[found.fos for found, _ in case] for case in runs], 3)
    return factors, np.mean([seconds for case in runs for _, seconds in case])


def spread(factors):
    return " to ".join(f"{fos:.3f}" for fos in sorted({min(factors), max(factors)}))


def main():
    measured = {f"`{name}`": measure(name) for name in SEARCHES}
    cells = {title: [f"{check[key]:.3f}" for check in YALCIN] for title, key in PUBLISHED.items()}
    cells |= {title: [spread(case) for case in factors] for title, (factors, _) in measured.items()}
    cases = [check["case"].removeprefix("yalcin_") for check in YALCIN]
    for half in HALVES:
        table(["Search", *cases[half]], ([title, *row[half]] for title, row in cells.items()))
    best = np.array(cells["Thesis, best"], float)
    rows = (
        [title, f"{max(factors.max(axis=1) / best) - 1:.1%}", f"{1e3 * seconds:.0f}"]
        for title, (factors, seconds) in measured.items()
    )
    table(["Search", "At worst, above the thesis", "Mean time, ms"], rows)


if __name__ == "__main__":
    main()
