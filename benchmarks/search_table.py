"""Every named search on Yalcin's cases, beside his figures and Slide's."""

import numpy as np
from common import YALCIN, reference, table, timed

from geoslope.slip_search.registry import SEARCHES

SEEDS = 10


def rows():
    yield [
        "Thesis (SQS), best / median",
        *(f"{check['published']:.3f} / {check['published_median']:.3f}" for check in YALCIN),
        "",
    ]
    yield ["Slide 7", *(f"{check['slide7']:.3f}" for check in YALCIN), ""]
    for name in SEARCHES:
        reference.run_search(YALCIN[0], surface=name)
        runs = [
            [timed(reference.run_search, check, surface=name, seed=seed) for seed in range(SEEDS)] for check in YALCIN
        ]
        cells = [
            " / ".join(f"{fos:.3f}" for fos in np.percentile([found.fos for found, _ in case], (0, 50, 100)))
            for case in runs
        ]
        yield [f"`{name}`", *cells, f"{1e3 * np.mean([seconds for case in runs for _, seconds in case]):.0f}"]


if __name__ == "__main__":
    table(["Search", *(check["case"].removeprefix("yalcin_") for check in YALCIN), "ms"], rows())
