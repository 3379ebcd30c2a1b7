"""What a plotter would see of a DXF file, worked out with ezdxf alone."""

import re

import ezdxf
import numpy as np
import shapely

from geoslope_io.drawing.sheets.sheet import text_width

METRES = {6: 1.0, 2: 0.3048}


def sheets(drawing):
    names = [name for name in drawing.layouts.names_in_taborder() if name.startswith("Sheet")]
    return [drawing.layouts.get(name) for name in names]


def viewports(layout):
    return [port for port in layout.viewports() if port.dxf.id != 1]


def paper_unit(layout):
    return 25.4 if layout.dxf.plot_paper_units == 0 else 1.0


def ratio(port, layout):
    """The scale at which the viewport plots."""
    return 1000 * METRES[port.doc.units] * port.dxf.view_height / (port.dxf.height * paper_unit(layout))


def stated_ratio(words):
    ratio, feet = re.search(r"1:(\d+)|1\" = (\d+)'", words).groups()
    return int(ratio) if ratio else 12 * int(feet)


def attributes(layout):
    return {each.dxf.tag: each.dxf.text for insert in layout.query("INSERT") for each in insert.attribs}


def frame(port, layout):
    """On the paper, in millimetres."""
    middle, half = (
        np.array(port.dxf.center.vec2) - layout.dxf.limmin.vec2,
        np.array([port.dxf.width, port.dxf.height]) / 2,
    )
    return shapely.box(*(paper_unit(layout) * np.concatenate([middle - half, middle + half])))


def window(port):
    return shapely.box(*port.get_modelspace_limits())


def seen_texts(port):
    own = window(port)
    return [text for text in port.doc.modelspace().query("TEXT") if shapely.contains_xy(own, *text.dxf.insert.vec2)]


def room_of(text):
    height = text.dxf.height
    width = 0.9 * text_width(text.dxf.text, height)
    left, low = -width * text.dxf.halign / 2, height * (0, 0.3, -0.5, -1)[text.dxf.valign]
    turned = shapely.affinity.rotate(shapely.box(left, low, left + width, low + height), text.dxf.rotation, (0, 0))
    return shapely.affinity.translate(turned, *text.dxf.insert.vec2)


def overlapping(texts):
    rooms = [room_of(text) for text in texts]
    pairs = shapely.STRtree(rooms).query(rooms, "intersects").T
    return [(texts[one].dxf.text, texts[other].dxf.text) for one, other in pairs if one < other]


def words_of(path, layer=None):
    return [
        text.dxf.text for text in ezdxf.readfile(path).modelspace().query("TEXT") if layer in (None, text.dxf.layer)
    ]


def line_of(entity):
    if entity.dxftype() == "LINE":
        return shapely.LineString([entity.dxf.start.vec2, entity.dxf.end.vec2])
    return shapely.LineString(entity.get_points("xy"))
