"""What every DXF writer needs: a document, layers, and text that stays text."""

from __future__ import annotations

import re
from collections.abc import Iterable

import ezdxf
from ezdxf.document import Drawing

from geoslope_io.drawing.palette import UNPROVEN, Band, rgb

# The drawing's $INSUNITS for each unit of length, by its size in metres.
_UNIT_CODES = {1.0: 6, 0.3048: 2}


def new_drawing(metres: float | None) -> Drawing:
    drawing = ezdxf.new("R2010", units=_UNIT_CODES.get(round(metres or 0, 4), 0))
    drawing.styles.get("Standard").dxf.font = "arial.ttf"
    drawing.header["$LWDISPLAY"] = 1
    return drawing


def add_line_types(drawing: Drawing, dash: float) -> None:
    drawing.linetypes.add("GS_DASHED", [1.5 * dash, dash, -0.5 * dash], description="Dashed")
    drawing.linetypes.add(
        "GS_CENTRE", [3.4 * dash, 2 * dash, -0.5 * dash, 0.4 * dash, -0.5 * dash], description="Centreline"
    )


def add_layer(
    drawing: Drawing, name: str, colour: str | None = None, weight: int = 18, line_type: str = "Continuous"
) -> str:
    """Add a layer under the nearest name that CAD allows and that is still free. `weight` is in 0.01 mm."""
    wanted = name = re.sub(r'[<>/\\":;?*|=`,\x00-\x1f]', "_", name).strip()[:200] or "_"
    number = 1
    while name in drawing.layers:
        number += 1
        name = f"{wanted}_{number}"
    layer = drawing.layers.add(name, lineweight=weight, linetype=line_type)
    if colour is not None:
        layer.rgb = rgb(colour)
    return name


def add_band_layers(drawing: Drawing, prefix: str, bands: Iterable[Band], weight: int) -> None:
    for band in bands:
        line_type = "GS_DASHED" if band is UNPROVEN else "Continuous"
        add_layer(drawing, f"GS_{prefix}_{band.name.upper()}", band.colour, weight, line_type)


def cad_text(text: str) -> str:
    # CAD reads %%, ^ and \U+ as control codes, and %< as the start of a field.
    text = re.sub(r"%(?=[%<])|(?<=%)%", "%%%", re.sub(r"[\x00-\x1f]", " ", text))
    return re.sub(r"\\(?=[UM]\+)", "\\\\\N{ZERO WIDTH SPACE}", text).replace("^", "^ ")[:250].removesuffix("^")


def frame_view(drawing: Drawing, low: tuple[float, float], high: tuple[float, float]) -> None:
    """Open the drawing on this box."""
    height = 1.05 * max(high[1] - low[1], (high[0] - low[0]) / 1.6)
    drawing.set_modelspace_vport(height, ((low[0] + high[0]) / 2, (low[1] + high[1]) / 2))
