"""The README and the manual, read as tables and sentences."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGES = ["README.md", *re.findall(r"^\| \[.*\]\((docs/.*\.md)\)", (ROOT / "README.md").read_text("utf-8"), re.M)]
TEXTS = {page: (ROOT / page).read_text("utf-8") for page in PAGES}
_NUMBER = r"[-+]?\d+(?:,\d{3})*(?:\.\d+)?"


def quoted(text):
    return re.findall(r"`([^`]+)`", text)


def _blocks(page):
    """Each table, paragraph and item of a list, without the examples."""
    prose = re.sub(r"^```.*?^```", "", TEXTS[page], flags=re.M | re.S)
    return [block.strip() for block in re.split(r"\n\n|\n(?=- )", prose)]


def paragraphs(page):
    return [" ".join(block.split()) for block in _blocks(page) if not block.startswith("|")]


def tables(page, *columns):
    """The tables that have these columns, each as a list of rows by heading."""
    for block in _blocks(page):
        if block.startswith("|"):
            header, _, *rows = ([cell.strip() for cell in line[1:-1].split("|")] for line in block.splitlines())
            if set(columns) <= set(header):
                yield [dict(zip(header, row, strict=True)) for row in rows]


def table(page, *columns):
    (found,) = tables(page, *columns)
    return found


def numbers(text):
    return [float(each.replace(",", "")) for each in re.findall(_NUMBER, text)]


def figures(page, sentence):
    """The numbers that the page has in place of each # of the sentence."""
    pattern = f"({_NUMBER})".join(map(re.escape, sentence.split("#")))
    found = re.search(pattern, " ".join(TEXTS[page].split()))
    assert found, f"{page} no longer says: {sentence}"
    return numbers(" ".join(found.groups()))
