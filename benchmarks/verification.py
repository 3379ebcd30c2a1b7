"""Writes docs/verification.md."""

import contextlib
from pathlib import Path

from common import reference, table

PAGE = Path(__file__).resolve().parents[1] / "docs" / "verification.md"
INTRODUCTION = """# Verification

`python benchmarks/verification.py` writes this page from the cases in `tests/published`, and the tests check it.
[Methods](methods.md#how-each-is-proved) lists what proves the methods and features that have no row here.

Values credited to the Slide2 verification manual, and the geometry of the cases not named `yalcin_*` or `lidar_*`, were
read from xslope 1.1.1's record of that manual, not from the originals. Where a source omits some geometry it was fitted
to the source's own values: strata or water in `yalcin_3`, `yalcin_5*`, `yalcin_6*` and `zhu_2003`, and the circle in
`low_1989_2`. Agreement on those cases is weaker evidence.

## Given surfaces
"""
SEARCHES = """## Searches

The default search with seed 0. A published minimum comes from another search, so a lower factor is no error.
"""


def row(check, fos):
    return [
        check["case"],
        check["method"],
        check["source"],
        check["published"],
        f"{fos:.4f}",
        f"{100 * (fos / check['published'] - 1):+.2f}%",
    ]


def main():
    header = ["Case", "Method", "Source", "Published", "Ours", "Difference"]
    with PAGE.open("w", encoding="utf-8") as page, contextlib.redirect_stdout(page):
        print(INTRODUCTION)
        table(header, (row(check, reference.solve_given(check).fos) for check in reference.GIVEN))
        print(SEARCHES)
        table(
            header,
            (row(check, reference.run_search(check).fos) for check in reference.PUBLISHED_SEARCHES),
        )


if __name__ == "__main__":
    main()
