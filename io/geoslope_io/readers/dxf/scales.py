"""A section's scales, from its axes and from the notes on the sheet."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geoslope.errors import Notice
from geoslope.model.schema import Array
from geoslope_io.readers.dxf.clusters import Cluster, distances
from geoslope_io.readers.dxf.content import Label
from geoslope_io.readers.dxf.full_size import USUAL_WIDTHS
from geoslope_io.readers.dxf.repairs import DrawingFault
from geoslope_io.readers.dxf.scale_notes import ScaleNote, Subject, scale_notes

# Scales from two sources may differ by this share.
AGREEMENT = 0.02
# In metres: text on paper is seldom lower or higher than this.
_PLOTTED_TEXT = (1.2e-3, 10e-3)
_SET = "If that is wrong, set scale = [across, up] under [drawing]."


class Scale(NamedTuple):
    """With no `source`, the project gave it. `kind` is that of the notice that reports it."""

    values: Array
    source: str = ""
    mend: str = _SET
    kind: str = "assumption"

    def notices(self, box: Array, length: str) -> list[Notice]:
        """`box` holds the ground line, in the drawing."""
        width, height = (box[2:] - box[:2]) * self.values
        size = f"the ground is {width:.4g} {length} wide and {height:.3g} {length} high"
        return [Notice(self.kind, f"{self.source} scale = {spelt(self.values)}: {size}. {self.mend}")] * bool(
            self.source
        )


def spelt(values: ArrayLike) -> str:
    names = ("across", "up")
    pairs = zip(names, np.asarray(values, float).tolist(), strict=True)
    return f"[{', '.join(name if np.isnan(value) else f'{value:.6g}' for name, value in pairs)}]"


def agree(one: ArrayLike, other: ArrayLike) -> bool:
    """An unknown value agrees with any."""
    return not (np.abs(np.divide(one, other) - 1) > AGREEMENT).any()


class ScaleFault(DrawingFault):
    """`known` has NaN for a scale that the drawing does not give."""

    def __init__(self, cluster: Cluster, known: Array) -> None:
        what = "The section is not drawn at full size, and its axes do not give both scales,"
        super().__init__(cluster.box[:2], what, f"Set scale = {spelt(known)} under [drawing].")
        self.known = known


class SheetScales:
    """`metres` is the project's unit."""

    def __init__(self, texts: Sequence[Label], metres: float) -> None:
        self._notes, self._metres = list(scale_notes(texts)), metres
        self._text_height = float(np.median([label.height for label in texts] or [0]))

    def _note(self, cluster: Cluster, subject: Subject) -> ScaleNote | None:
        own = (note for note in self._notes if note.subject == subject)
        return min(own, key=lambda note: distances(cluster.bounds[None], note.label.at)[0], default=None)

    def on_paper(self, cluster: Cluster) -> Array:
        """The scales that the notes give if the drawing is in the paper's unit, or NaN."""
        notes = (self._note(cluster, way) or self._note(cluster, "both") for way in ("across", "up"))
        values = np.array([note.value / self._metres if note else np.nan for note in notes])
        if (times := self._note(cluster, "exaggeration")) and not self._note(cluster, "up"):
            values[1] = values[0] / times.value
        return values

    def scale(self, cluster: Cluster, found: Array) -> Scale:
        """`found` are the scales of its axes, or NaN."""
        if not np.isnan(found).any():
            return Scale(found, "The axes give")
        noted, times = self.on_paper(cluster), self._note(cluster, "exaggeration")
        exaggeration = times.value if times else noted[0] / noted[1]
        if np.isnan(found).all():
            return self._without_axes(cluster, noted, exaggeration)
        if exaggeration == 1 and not agree(found, noted):
            exaggeration = np.nan  # One plain scale may be the plot's, or that of the other direction.
        if not np.isnan(exaggeration):
            values = np.where(np.isnan(found), found[::-1] * [exaggeration, 1 / exaggeration], found)
            return Scale(values, "One axis and the note of the scale give")
        if agree(found, 1):
            return Scale(np.ones(2), "One axis is at full size, so the other is taken to be, with")
        if np.isnan(noted).sum() == 1 and not np.isnan(values := np.where(np.isnan(found), noted, found)).any():
            return Scale(values, "One axis and the note of the scale give")
        raise ScaleFault(cluster, found)

    def _without_axes(self, cluster: Cluster, noted: Array, exaggeration: float) -> Scale:
        """A note may give only the scale of the plot, of a drawing at full size. A slope read too small is unsafe."""
        full_size = Scale(np.ones(2), "No axis gives a scale, so the drawing is taken at full size, with")
        note = self._note(cluster, "across") or self._note(cluster, "both") or self._note(cluster, "up")
        if np.isnan(noted).any():
            if not np.isnan(exaggeration):
                return Scale(np.array([1, 1 / exaggeration]), "The note of the exaggeration gives")
            query = f"A note gives one scale only. If it holds, set scale = {spelt(noted)} under [drawing]."
            return full_size._replace(mend=query, kind="doubtful_drawing") if note else full_size
        assert note is not None
        text, width = self._text_height * note.paper, (cluster.box[2] - cluster.box[0]) * noted[0] * self._metres
        source = f"The note '{note.label.text}' is taken to hold for a drawing in the paper's unit, and gives"
        confirm = f"Set that under [drawing] if it is right, or {spelt(noted / noted[0])} if it is drawn at full width."
        if not agree(exaggeration, 1):
            is_doubtful = noted[0] < 1 and text < _PLOTTED_TEXT[0]
            return Scale(noted, source, confirm, "doubtful_drawing") if is_doubtful else Scale(noted, source)
        if agree(noted, 1) or not USUAL_WIDTHS[0] <= width <= USUAL_WIDTHS[1]:
            return full_size
        if noted[0] > 1 and text <= _PLOTTED_TEXT[1]:
            return Scale(noted, source, confirm, "doubtful_value")
        query = (
            f"If the note '{note.label.text}' holds for the drawing itself, set scale = {spelt(noted)} under [drawing]"
        )
        kind = "doubtful_drawing" if noted[0] > 1 else "doubtful_value"
        return full_size._replace(mend=f"{query}; if only for the plot, [1, 1].", kind=kind)
