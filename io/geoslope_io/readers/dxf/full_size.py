"""The unit of sections that are drawn at full size."""

from __future__ import annotations

from geoslope.errors import InputError, Notice
from geoslope_io.readers.dxf.header import Unit
from geoslope_io.readers.units import is_same_unit

# In metres.
USUAL_WIDTHS = (2.0, 3000.0)
_LIKELY_WIDTH = 15.0
# Blank templates and exporters state these, whatever is then drawn.
_TEMPLATE_UNITS = ("inches", "millimetres", "metres")


def unit_scale(stated: Unit | None, metres: float, width: float, notices: list[Notice]) -> float:
    """Project units to each drawing unit. `metres` is the project's unit, and `width` a section's in the drawing."""
    if stated is None or is_same_unit(stated.metres, metres):
        return 1.0
    own, scale = "metres" if metres == 1 else "feet", stated.metres / metres
    as_stated, as_own = (USUAL_WIDTHS[0] <= width * unit <= USUAL_WIDTHS[1] for unit in (stated.metres, metres))
    if as_stated and not (as_own and stated.name in _TEMPLATE_UNITS):
        text = (
            f"The drawing says that it is in {stated.name}, so it is converted to {own}: a section is "
            f"{width * scale:.4g} {own} wide. If that is wrong, set scale = [1, 1] under [drawing]."
        )
        notices.append(Notice("assumption", text))
        return scale
    mend = f"set scale = [{scale:.6g}, {scale:.6g}] under [drawing]"
    if as_stated and stated.metres < 1 and width * stated.metres >= _LIKELY_WIDTH:
        raise InputError(
            f"says that it is in {stated.name}, which may be only its template's unit: a section is either "
            f"{width * scale:.4g} or {width:.4g} {own} wide. For the first, {mend}; for the second, [1, 1]."
        )
    text = f"The drawing says that it is in {stated.name}, but is read in {own}. If it is right, {mend}."
    # A slope that is read too small has too high a factor.
    is_unsafe = as_stated and scale > 1
    confirm = " If not, set scale = [1, 1]."
    notices.append(Notice("doubtful_drawing", text + confirm) if is_unsafe else Notice("doubtful_value", text))
    return 1.0
