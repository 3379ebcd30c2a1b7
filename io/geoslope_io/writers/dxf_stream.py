"""Entities written to disk as they come. ezdxf makes the rest of the file, but would keep them all in memory."""

from __future__ import annotations

import io
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
from ezdxf.document import Drawing

from geoslope.model.schema import Array
from geoslope_io.drawing.shapes import Box
from geoslope_io.drawing.sheets.hatches import Hatch
from geoslope_io.writers.cad import cad_text

# Above any handle that the drawing's own tables take.
_FIRST_HANDLE = 0x1000000
_BUFFER = 2**20
_SCREEN = 1.6  # its width over its height
ACROSS, UP = {"LEFT": 0, "CENTER": 1, "RIGHT": 2}, {"BASE": 0, "BOTTOM": 1, "MIDDLE": 2, "TOP": 3}
_ALIGNED = {
    f"{up}_{across}": (f"72\n{ACROSS[across]}\n", f"100\nAcDbText\n73\n{UP[up]}\n") for up in UP for across in ACROSS
}
# A viewport's snap, grid, direction, target and lens; and then its twist, flags and axes. The flag is the lock.
_VIEW_FROM_ABOVE, _PLAIN_VIEW = (
    "".join(f"{code}\n{value}\n" for code, value in tags.items())
    for tags in (
        {13: 0, 23: 0, 14: 10, 24: 10, 15: 10, 25: 10, 16: 0, 26: 0, 36: 1, 17: 0, 27: 0, 37: 0, 42: 50, 43: 0, 44: 0},
        {50: 0, 51: 0, 72: 100, 90: 16384, 1: "", 281: 0, 71: 0, 74: 0, 110: 0, 120: 0, 111: 1, 121: 0, 112: 0, 122: 1},
    )
)
_PLACES = re.compile(r"(?<=\n  2\nENTITIES\n)|(?=  0\nENDBLK\n  5\n(\w+)\n)")


class Pen(NamedTuple):
    """The tags that give an entity its layer and look, and those that end it."""

    look: str
    ending: str = ""


class Vertices(NamedTuple):
    """Spelt once, for an outline and its hatch."""

    number: int
    tags: str

    @classmethod
    def of(cls, points: Array) -> Vertices:
        return cls(len(points), "10\n%.12g\n20\n%.12g\n" * len(points) % tuple(points.ravel().tolist()))


class Entities:
    """Those of model space, of a layout or of a block."""

    def __init__(self, file: IO[str], handles: Iterator[int], owner: str, is_paper: bool = False) -> None:
        self._write, self._handles, self._owner = file.write, handles, owner
        self._space = "100\nAcDbEntity\n" + "67\n1\n" * is_paper

    def _add(self, kind: str, pen: Pen, tags: str, owner: str | None = None) -> int:
        handle = next(self._handles)
        self._write(f"0\n{kind}\n5\n{handle:X}\n330\n{owner or self._owner}\n{self._space}{pen.look}{tags}{pen.ending}")
        return handle

    def text(
        self, text: str, x: float, y: float, height: float, pen: Pen, align: str, angle: float = 0, narrowing: float = 1
    ) -> None:
        (across, up), at_x, at_y = _ALIGNED[align], f"{x:.12g}", f"{y:.12g}"
        body = f"10\n{at_x}\n20\n{at_y}\n40\n{height:.9g}\n1\n{cad_text(text)}\n"
        body += f"50\n{angle:.6g}\n" * (angle != 0) + f"41\n{narrowing:.3f}\n" * (narrowing != 1)
        self._add("TEXT", pen, f"100\nAcDbText\n{body}{across}11\n{at_x}\n21\n{at_y}\n{up}")

    def line(self, start: Any, end: Any, pen: Pen) -> None:
        self._add("LINE", pen, f"100\nAcDbLine\n{_point(10, start)}{_point(11, end)}")

    def arc(self, centre: Any, radius: float, start: float, end: float, pen: Pen) -> None:
        circle = f"100\nAcDbCircle\n{_point(10, centre)}40\n{radius:.15g}\n"
        if end - start == 360:
            self._add("CIRCLE", pen, circle)
        else:
            self._add("ARC", pen, f"{circle}100\nAcDbArc\n50\n{start:.15g}\n51\n{end:.15g}\n")

    def polyline(self, vertices: Vertices, pen: Pen, close: bool = False) -> None:
        # 128 runs a line type on through the vertices.
        self._add("LWPOLYLINE", pen, f"100\nAcDbPolyline\n90\n{vertices.number}\n70\n{128 + close}\n{vertices.tags}")

    def polyline_3d(self, points: Array, pen: Pen) -> None:
        owner = self._add("POLYLINE", pen, f"100\nAcDb3dPolyline\n66\n1\n{_point(10, (0, 0))}70\n8\n")
        head = f"330\n{owner:X}\n{self._space}{pen.look}100\nAcDbVertex\n100\nAcDb3dPolylineVertex\n".replace("%", "%%")
        vertex = f"0\nVERTEX\n5\n%X\n{head}10\n%.14g\n20\n%.14g\n30\n%.10g\n70\n32\n"
        self._write("".join(vertex % (next(self._handles), *point) for point in points.tolist()))
        self._add("SEQEND", Pen(pen.look), "", f"{owner:X}")

    def viewport(self, number: int, frame: Box, window: Box, pen: Pen) -> None:
        """Locked, so that zooming in it does not change its scale. `number` is from 2, as the paper's own is 1."""
        (x, y), (across, up) = frame.middle, window.middle
        tags = f"100\nAcDbViewport\n{_point(10, (x, y))}40\n{frame.width:.15g}\n41\n{frame.height:.15g}\n"
        tags += f"68\n{number}\n69\n{number}\n12\n{across:.15g}\n22\n{up:.15g}\n{_VIEW_FROM_ABOVE}"
        self._add("VIEWPORT", pen, f"{tags}45\n{window.height:.15g}\n{_PLAIN_VIEW}")

    def hatch(self, rings: Sequence[Vertices], pen: Pen, pattern: str = "") -> None:
        """The first ring is the outer. `pattern` is from `pattern_tags`; with none, the hatch is solid."""
        name, _, lines = pattern.partition("\n")
        tags = f"100\nAcDbHatch\n10\n0\n20\n0\n30\n0\n210\n0\n220\n0\n230\n1\n2\n{name or 'SOLID'}\n"
        tags += f"70\n{int(not name)}\n71\n0\n91\n{len(rings)}\n"
        for number, ring in enumerate(rings):
            tags += f"92\n{18 if number else 3}\n72\n0\n73\n1\n93\n{ring.number}\n{ring.tags}97\n0\n"
        self._add("HATCH", pen, f"{tags}75\n1\n76\n1\n{lines}98\n0\n")


def pattern_tags(hatch: Hatch, scale: float) -> str:
    tags = f"{hatch.name}\n52\n0\n41\n{scale:.9g}\n77\n0\n78\n{len(hatch.lines)}\n"
    for angle, origin, step, dashes in hatch.lines:
        tags += f"53\n{angle}\n" + "".join(
            f"{code}\n{value:.9g}\n" for code, value in enumerate(scale * np.array([*origin, *step]), 43)
        )
        tags += f"79\n{len(dashes)}\n" + "".join(f"49\n{scale * dash:.9g}\n" for dash in dashes)
    return tags


def _point(code: int, at: Any) -> str:
    return f"{code}\n{at[0]:.15g}\n{code + 10}\n{at[1]:.15g}\n{code + 20}\n0\n"


class StreamedFile:
    """`drawing`, with the entities that are written for its model space and its other layouts."""

    def __init__(self, drawing: Drawing, path: Path) -> None:
        self._drawing, self._path, self._handles = drawing, path, count(_FIRST_HANDLE)
        self._stored = tempfile.TemporaryFile(buffering=0, dir=path.parent)  # noqa: SIM115
        # Text that could also be read is much slower to write.
        self._file = io.TextIOWrapper(io.BufferedWriter(self._stored, _BUFFER), "utf-8", "replace")
        self._blocks: dict[str, io.StringIO] = {}
        self.model = Entities(self._file, self._handles, drawing.modelspace().block_record_handle)

    def entities_of(self, block: Any) -> Entities:
        """Of a block, or of any layout but the active one, whose entities a DXF file keeps elsewhere."""
        record = block.block_record
        held = self._blocks.setdefault(record.endblk.dxf.handle, io.StringIO())
        return Entities(held, self._handles, record.dxf.handle, record.is_any_paperspace)

    def save(self, view: Box) -> None:
        """The drawing opens on the view."""
        height = 1.05 * max(view.height, view.width / _SCREEN)
        self._drawing.set_modelspace_vport(height, view.middle, dxfattribs={"aspect_ratio": _SCREEN})
        self._drawing.entitydb.handles.reset(f"{next(self._handles):X}")
        frame = io.StringIO()
        self._drawing.write(frame)
        first, *rest = _PLACES.split(frame.getvalue())
        with self._file, self._path.open("w", encoding="utf-8", errors="replace") as file:
            file.write(first)
            for end_of_block, following in zip(rest[::2], rest[1::2], strict=True):
                if end_of_block is None:
                    self._file.flush()
                    self._stored.seek(0)
                    file.flush()
                    shutil.copyfileobj(self._stored, file.buffer, _BUFFER)
                elif end_of_block in self._blocks:
                    file.write(self._blocks[end_of_block].getvalue())
                file.write(following)

    def discard(self) -> None:
        with suppress(OSError):  # On a full disk, closing fails as well.
            self._file.close()
