"""Writes docs/verification.md."""

import contextlib
from pathlib import Path

from common import reference, table

import closed_forms
from geoslope import bounds, search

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
SUPPORTS = """## Supports and other strengths

`tests/published/supported.toml` gives the source of each case, and what was assumed in it. The pile's force in
`snailz_wall` was fitted. A row with a search may lie below the published value, which came from another search.
"""
BOUNDS = """## Bounds

The [bounds](bounds.md) at their usual gap of 3%, beside the default search with no crack. The cuts are made up. The
last column is how far the search lies outside the bounds. The tests also check that these bounds overlap those of a
separate program, which the [page on the search](search.md#steep-cuts) lists.
"""
REDUCED = """The published values below are by finite-element strength reduction. The sources' figures were not at
hand, so the outlines of the slopes are assumed, and Griffiths and Lane's case is as xslope records it.
That may be why the published value of `hajiazizi_3` lies just above our bounds.
"""
CLOSED_FORMS = (
    "These slopes have a known answer. The tests also check the infinite slope with water, `ru` and an earthquake.\n"
)


def between(found):
    return [f"{found.lower:.3f}", f"{found.upper:.3f}"]


def cut_row(check):
    section = reference.cut(check["case"])
    found, fos = bounds(section), search(section).fos
    nearest = min(max(fos, found.lower), found.upper)
    return [check["case"], *between(found), f"{fos:.3f}", "" if fos == nearest else f"{fos / nearest - 1:+.1%}"]


def write_bounds():
    print(BOUNDS)
    table(["Cut", "Lower bound", "Upper bound", "Default search", "Outside by"], map(cut_row, reference.CUTS))
    print(CLOSED_FORMS)
    rows = ([name, f"{most:.3f}", *between(bounds(each))] for name, (each, _, most) in closed_forms.SLOPES.items())
    table(["Slope", "Exact", "Lower bound", "Upper bound"], rows)
    print(REDUCED)
    rows = (
        [check["case"], check["source"], check["published"], *between(bounds(reference.case(check["case"])))]
        for check in reference.BY_FINITE_ELEMENTS
    )
    table(["Case", "Source", "Published", "Lower bound", "Upper bound"], rows)
    fos = search(reference.case("hajiazizi_2"), "circular", "fe-stress").fos
    print(
        f"By `fe-stress`, the critical circle of `hajiazizi_2` has a factor of {fos:.3f}. The same table gives 1.384."
    )


def row(check, fos):
    return [
        check["case"],
        check["method"],
        check["source"],
        check["published"],
        f"{fos:.4f}",
        f"{100 * (fos / check['published'] - 1):+.2f}%",
    ]


def write_supports():
    print(SUPPORTS)
    published = (check for check in reference.SUPPORTED_CHECKS if "published" in check)
    rows = (
        row(check | {"source": "Searched" if "witness" in check else "Given"}, reference.solve_supported(check).fos)
        for check in published
    )
    table(["Case", "Method", "Surface", "Published", "Ours", "Difference"], rows)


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
        write_supports()
        write_bounds()


if __name__ == "__main__":
    main()
