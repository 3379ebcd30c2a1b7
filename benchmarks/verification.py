"""Works out the factors and the bounds on the two verification pages again, and leaves their prose as it is."""

import contextlib
import io
import re
from pathlib import Path

from common import reference, table

import closed_forms
from geoslope import bounds, search

DOCS = Path(__file__).resolve().parents[1] / "docs"
FACTORS, SUMMARY = DOCS / "reference/verification.md", DOCS / "theory/verification.md"


def replace(page, pattern, new):
    """Puts `new` in place of what follows the pattern's one group."""
    text, count = re.subn(pattern, lambda found: found[1] + new, page.read_text("utf-8"), flags=re.M)
    if count != 1:
        raise SystemExit(f"{page} has {count} places that match {pattern}")
    page.write_text(text, "utf-8")


def replace_table(page, heading, header, rows):
    """The first table under that heading."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        table(header, rows)
    replace(page, rf"(^#+ {heading}\n(?:(?![|#]).*\n)*)(?:\|.*\n)+", printed.getvalue().removesuffix("\n"))


def row(check, fos):
    difference = f"{100 * (fos / check['published'] - 1):+.2f}%"
    return [check["case"], check["method"], check["source"], check["published"], f"{fos:.4f}", difference]


def write_factors():
    header = ["Case", "Method", "Source", "Published", "Ours", "Difference"]
    rows = (row(check, reference.solve_given(check).fos) for check in reference.GIVEN)
    replace_table(FACTORS, "Given surfaces", header, rows)
    rows = (row(check, reference.run_search(check).fos) for check in reference.PUBLISHED_SEARCHES)
    replace_table(FACTORS, "Searches", header, rows)
    rows = (
        row(check | {"source": "Searched" if "witness" in check else "Given"}, reference.solve_supported(check).fos)
        for check in reference.SUPPORTED_CHECKS
        if "published" in check
    )
    replace_table(FACTORS, "Supports and other strengths", [*header[:2], "Surface", *header[3:]], rows)


def between(found):
    return [f"{found.lower:.3f}", f"{found.upper:.3f}"]


def cut_row(check):
    section = reference.cut(check["case"])
    found, fos = bounds(section), search(section).fos
    nearest = min(max(fos, found.lower), found.upper)
    return [check["case"], *between(found), f"{fos:.3f}", "" if fos == nearest else f"{fos / nearest - 1:+.1%}"]


def write_finite_elements():
    both = ["Lower bound", "Upper bound"]
    rows = ([name, f"{most:.3f}", *between(bounds(each))] for name, (each, _, most) in closed_forms.SLOPES.items())
    replace_table(SUMMARY, "Slopes with a known answer", ["Slope", "Exact", *both], rows)
    rows = (
        [check["case"], check["source"], check["published"], *between(bounds(reference.case(check["case"])))]
        for check in reference.BY_FINITE_ELEMENTS
    )
    replace_table(SUMMARY, "Published results by finite elements", ["Case", "Source", "Published", *both], rows)
    replace_table(SUMMARY, "Steep cuts", ["Cut", *both, "Default search", "Outside by"], map(cut_row, reference.CUTS))
    fos = search(reference.case("hajiazizi_2"), "circular", "fe-stress").fos
    replace(SUMMARY, r"(`hajiazizi_2` has a factor of )\d\.\d+", f"{fos:.3f}")


if __name__ == "__main__":
    write_factors()
    write_finite_elements()
