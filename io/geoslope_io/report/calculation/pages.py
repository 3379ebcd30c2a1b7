"""The whole document: its first lines, the slopes and their appendix, on numbered pages."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from reportlab.lib.pagesizes import A4
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, PageBreak, SimpleDocTemplate, Spacer

from geoslope.text import shortened
from geoslope_io.readers.document_keys import DocumentKeys
from geoslope_io.report.calculation.appendix import appendix_pages
from geoslope_io.report.calculation.slope import Slope, slope_pages
from geoslope_io.report.calculation.typesetting import MARGIN, TEXT_WIDTH, Chapter, table, text


class _NumberedCanvas(Canvas):
    def save(self) -> None:
        """Each page refers to a form for its number, which is drawn once the last is known."""
        total = self.getPageNumber() - 1
        for page in range(1, total + 1):
            self.beginForm(f"number{page}")
            self.setFont("plain", 7)
            self.drawRightString(A4[0] - MARGIN - 6, 24, f"Page {page} of {total}")
            self.endForm()
        super().save()


def title_pages(title: str, keys: DocumentKeys) -> Iterator[Flowable]:
    yield Chapter(title, 16)
    fields = (keys.job, keys.number, keys.revision, keys.date)
    yield table(("Job", "Number", "Revision", "Date"), [fields], (3, 2, 1, 1.2), 9)
    yield Spacer(0, 6)
    people = [("Prepared by", keys.drawn, "", ""), ("Checked by", keys.checked, "", "")]
    yield table(("", "Name", "Signature", "Date"), people, (1.2, 2, 2.8, 1.2), 9)


def write_pages(
    path: Path,
    title: str,
    keys: DocumentKeys,
    made: str,
    front: Iterable[Flowable],
    slopes: Sequence[Slope | list[Flowable]],
) -> None:
    """`made` says what computed it. A slope with no factor is given as its own few lines."""
    story, labelled = [*title_pages(title, keys), *front], list[tuple[str, Slope]]()
    for slope in slopes:
        if isinstance(slope, Slope):
            labelled.append((f"A{len(labelled) + 1}", slope))
        story += [
            PageBreak(),
            *(slope_pages(slope, f"{labelled[-1][0]} in the appendix") if isinstance(slope, Slope) else slope),
        ]
    story += [PageBreak(), *appendix_pages(labelled)] if labelled else []
    named = (keys.job, keys.number, keys.revision and f"revision {keys.revision}")
    foot = text(". ".join(filter(None, (shortened(", ".join(filter(None, named)), 60, "..."), made))), 7)

    def footer(canvas: Any, document: Any) -> None:
        foot.wrap(TEXT_WIDTH - 70, 20)
        foot.drawOn(canvas, MARGIN + 6, 22)
        canvas.doForm(f"number{document.page}")

    margins = {f"{side}Margin": MARGIN for side in ("left", "right", "top", "bottom")}
    document = SimpleDocTemplate(str(path), pagesize=A4, title=title, author=keys.drawn, creator="geoslope", **margins)
    document.build(story, onFirstPage=footer, onLaterPages=footer, canvasmaker=_NumberedCanvas)
