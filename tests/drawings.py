"""Sections drawn as drafters draw them, tidily or not."""

from itertools import pairwise

import ezdxf
import numpy as np
import shapely
import tomli_w

from builders import SOIL, slope
from geoslope_io import read_section

STYLES = ("regions", "hatches", "exploded", "labels")
GROUND = np.array([(0.0, 0.0), (20, 0), (35, 10), (60, 10)])
ON_GROUND = {"layer": "GROUND"}
TWO = slope(
    materials={"sand": SOIL, "clay": SOIL | {"cohesion": 15, "friction_angle": 18}},
    layers=[{"material": "sand"}, {"material": "clay", "top": [[0, 4], [1, 4]]}],
)


def write(path, **keys):
    path.write_text(tomli_w.dumps(keys), encoding="utf-8")
    return path


def areas(section):
    found = {}
    for zone in section.geometry.zones:
        found[zone.material] = found.get(zone.material, 0) + zone.shape.area
    return found


def with_ground(version="R2018", **options):
    drawing = ezdxf.new(version, **options)
    drawing.modelspace().add_polyline2d(GROUND.tolist(), dxfattribs=ON_GROUND)
    return drawing


def read(folder, drawing, materials=("sand",), units="SI", **keys):
    """The section in a drawing, or in the bytes of one. `keys` are those of [drawing]."""
    if isinstance(drawing, bytes):
        (folder / "cut.dxf").write_bytes(drawing)
    else:
        drawing.saveas(folder / "cut.dxf")
    soil = write(folder / "soils.toml", units=units, materials=dict.fromkeys(materials, SOIL), drawing=keys)
    return read_section(folder / "cut.dxf", soil)


def said(section, kind):
    return " ".join(warning for warning in section.warnings if warning.kind == kind)


class Drafter:
    """With a `seed`, every end misses its mark by up to `error`, and some lines are drawn twice."""

    def __init__(self, space, seed=None, error=0.012, place=lambda points: points):
        self.space, self.place = space, place
        self.random, self.error = np.random.default_rng(seed), 0 if seed is None else error

    def shaken(self, points, which=slice(None)):
        points = np.array(points, float)
        points[which] += self.random.uniform(-self.error, self.error, points[which].shape)
        return self.place(points).tolist()

    def line(self, points, layer, close=False):
        for _ in range(1 + (self.error > 0 and self.random.random() < 0.2)):
            shaken = self.shaken(points, slice(None) if close else [0, -1])
            self.space.add_polyline2d(shaken[:: self.random.choice([1, -1])], close=close, dxfattribs={"layer": layer})

    def text(self, text, at, layer, height=0.4):
        self.space.add_text(text, height=height, dxfattribs={"layer": layer, "insert": self.place(np.array([at]))[0]})

    def section(self, section, style):
        zones = [(zone.material, part) for zone in section.geometry.zones for part in zone.shape.geoms]
        for name, polygon in zones:
            ring = shapely.get_coordinates(polygon.exterior)
            if style == "regions":
                self.line(ring[:-1], name.upper(), close=True)
            elif style == "hatches":
                hatch = self.space.add_hatch(dxfattribs={"layer": name.title()})
                for loop in shapely.get_rings(polygon):
                    hatch.paths.add_polyline_path(self.shaken(loop.coords[:-1]))
            elif style == "exploded":
                for side in pairwise(ring):
                    self.line(side, name)
            else:
                self.text(name.upper(), shapely.maximum_inscribed_circle(polygon).coords[0], "NOTES")
        if style == "labels":
            self._open_lines(section, [polygon for _, polygon in zones])
        if section.water.table:
            self.line(section.water.table, "GWL")

    def _open_lines(self, section, polygons):
        ground = np.array(section.ground)
        for piece in np.array_split(np.arange(len(ground) - 1), min(4, len(ground) - 1)):
            self.line(ground[piece[0] : piece[-1] + 2], "EXISTING")
        self.line([(x, section.bottom) for x in ground[[0, -1], 0]], "STRATA")
        edge = shapely.union_all([polygon.buffer(1e-7) for polygon in polygons]).exterior.buffer(1e-6)
        inner = shapely.line_merge(shapely.union_all([polygon.boundary for polygon in polygons], grid_size=1e-7) - edge)
        for line in shapely.get_parts(inner):
            points = shapely.get_coordinates(line)
            if self.error and not line.is_closed:
                # One end overshoots or hangs short, by far more than the tolerance.
                way = (points[-1] - points[-2]) / np.hypot(*(points[-1] - points[-2]))
                points[-1] += way * self.random.uniform(-0.2, 0.2)
            self.line(points, "STRATA")


def draw(path, section, style, seed=None, version="R2018", **saving):
    drawing = ezdxf.new(version)
    Drafter(drawing.modelspace(), seed).section(section, style)
    drawing.saveas(path, **saving)
    return path


def soils(path, section, style="regions", **drawing):
    """The file of materials for a drawing of this section."""
    keys = section.model_dump(mode="json", exclude_unset=True, exclude={"ground", "bottom", "layers", "regions"})
    if section.water.table:
        del keys["water"]["table"]
        drawing = {"water": "GWL"} | drawing
    if style == "labels":
        drawing = {"ground": "existing", "boundaries": "STRAT*", "labels": "NOTES"} | drawing
    path.write_text(tomli_w.dumps(keys | {"drawing": drawing}), encoding="utf-8")
    return path
