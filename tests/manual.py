"""The README and the manual, read as tables and sentences."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
_LISTED = re.findall(r"^\| \[.*?\]\((.*?\.md)\)", (ROOT / "docs/index.md").read_text("utf-8"), re.M)
PAGES = ["README.md", "docs/index.md", *(f"docs/{page}" for page in _LISTED)]
TEXTS = {page: (ROOT / page).read_text("utf-8") for page in PAGES}
_NUMBER = r"[-+]?\d+(?:,\d{3})*(?:\.\d+)?"


def text_of(topic):
    """The pages of that name, whether they are how-to, reference or theory; or else the README."""
    found = sorted((ROOT / "docs").rglob(f"{topic}.md")) or list(ROOT.glob(f"{topic}.md"))
    assert found, f"the manual has no page {topic}"
    return "\n\n".join(path.read_text("utf-8") for path in found)


def quoted(text):
    return re.findall(r"`([^`]+)`", text)


def _blocks(topic):
    """Each table, paragraph and item of a list, without the examples."""
    prose = re.sub(r"^```.*?^```", "", text_of(topic), flags=re.M | re.S)
    return [block.strip() for block in re.split(r"\n\n|\n(?=- )", prose)]


def paragraphs(topic):
    return [" ".join(block.split()) for block in _blocks(topic) if not block.startswith("|")]


def tables(topic, *columns):
    """The tables that have these columns, each as a list of rows by heading."""
    for block in _blocks(topic):
        if block.startswith("|"):
            header, _, *rows = ([cell.strip() for cell in line[1:-1].split("|")] for line in block.splitlines())
            if set(columns) <= set(header):
                yield [dict(zip(header, row, strict=True)) for row in rows]


def table(topic, *columns):
    (found,) = tables(topic, *columns)
    return found


def numbers(text):
    return [float(each.replace(",", "")) for each in re.findall(_NUMBER, text)]


def figures(topic, sentence):
    """The numbers that the topic has in place of each # of the sentence."""
    pattern = f"({_NUMBER})".join(map(re.escape, sentence.split("#")))
    found = re.search(pattern, " ".join(text_of(topic).split()))
    assert found, f"{topic} no longer says: {sentence}"
    return numbers(" ".join(found.groups()))
