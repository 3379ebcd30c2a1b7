"""What every DXF writer needs: a document, and text that stays text."""

from __future__ import annotations

import re

import ezdxf
from ezdxf.document import Drawing

# The drawing's $INSUNITS for each unit of length, by its size in metres.
_UNIT_CODES = {1.0: 6, 0.3048: 2}
_PLAIN = re.compile(r"[^%\\^\x00-\x1f]{0,250}")


def new_drawing(metres: float | None) -> Drawing:
    drawing = ezdxf.new("R2010", units=_UNIT_CODES.get(round(metres or 0, 4), 0))
    drawing.styles.get("Standard").dxf.font = "arial.ttf"
    # Hatches are the metric ones in feet too. Line types have their size on paper, whatever the scale.
    for name, value in (("$LWDISPLAY", 1), ("$MEASUREMENT", 1), ("$PSLTSCALE", 1), ("$LTSCALE", 0.25)):
        drawing.header[name] = value
    return drawing


def cad_text(text: str) -> str:
    if _PLAIN.fullmatch(text):
        return text
    # CAD reads %%, ^ and \U+ as control codes, and %< as the start of a field.
    text = re.sub(r"%(?=[%<])|(?<=%)%", "%%%", re.sub(r"[\x00-\x1f]", " ", text))
    return re.sub(r"\\(?=[UM]\+)", "\\\\\N{ZERO WIDTH SPACE}", text).replace("^", "^ ")[:250].removesuffix("^")
