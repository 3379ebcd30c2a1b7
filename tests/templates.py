"""Made-up title blocks, in the ways that offices keep them."""

import ezdxf
from ezdxf.enums import TextEntityAlignment

TAGS = ("JOB_NO", "DWG-NO", "REV", "DRAWN_BY", "CHK", "DATE", "TITLE", "SCALE", "SHEET", "CLIENT")
STYLES = ("layout", "model", "inches", "block alone", "definition")
# The width of the title block, which is a strip down the right side of a whole sheet.
STRIP = 110


def _title_block(space, left, low, height, size):
    """`size` is a millimetre."""
    pen = {"layer": "TB-LINES"}
    step = height / (len(TAGS) + 2)

    def at(x, y):
        return size * (left + x), size * (low + y)

    space.add_lwpolyline([at(0, 0), at(STRIP, 0), at(STRIP, height), at(0, height)], close=True, dxfattribs=pen)
    for number, tag in enumerate(TAGS):
        space.add_line(at(0, (number + 1) * step), at(STRIP, (number + 1) * step), pen)
        space.add_text(tag.title(), height=2 * size).set_placement(at(2, number * step + 1.5))
        value = space.add_attdef(tag, text="not given", dxfattribs={"height": 2.5 * size})
        value.set_placement(at(STRIP - 2, (number + 0.5) * step), align=TextEntityAlignment.MIDDLE_RIGHT)
    logo = space.add_hatch(color=1)
    logo.paths.add_polyline_path([at(4, height - 10), at(14, height - 10), at(9, height - 2)])
    space.add_mtext("Made-up office\\PNo real firm", {"char_height": 2.5 * size, "insert": at(18, height - 2)})


def write_template(path, style, width=841, height=594):
    drawing = ezdxf.new("R2018")
    drawing.layers.add("TB-LINES", color=5, lineweight=50)
    drawing.layers.add("C-GRND", color=3, lineweight=70)
    size = 1 / 25.4 if style == "inches" else 1
    if style in ("block alone", "definition"):
        _title_block(drawing.modelspace() if style == "block alone" else drawing.blocks.new("TB"), 0, 0, 72, size)
    else:
        space = drawing.modelspace() if style == "model" else drawing.blocks.new("OFFICE")
        corners = [(15, 10), (width - 10, 10), (width - 10, height - 10), (15, height - 10)]
        space.add_lwpolyline([(size * x, size * y) for x, y in corners], close=True, dxfattribs={"layer": "TB-LINES"})
        for number in range(1, 7):
            space.add_text(str(number), height=3 * size).set_placement((size * number * width / 7, size * 4))
        _title_block(space, width - 10 - STRIP, 10, height - 20, size)
        if style != "model":
            layout = drawing.layouts.get("Layout1")
            layout.page_setup((size * width, size * height), (0, 0, 0, 0), "inch" if style == "inches" else "mm")
            layout.add_blockref("OFFICE", (0, 0)).add_auto_attribs(dict.fromkeys(TAGS, "not given"))
    drawing.saveas(path)
    return path
