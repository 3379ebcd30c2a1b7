"""Made-up sheets with the habits of working drawings, and the ground that each section truly has."""

from itertools import pairwise

import ezdxf
import numpy as np
import shapely

from builders import SOIL

LAYERS = (
    {"ground": "EXISTING", "design": "DESIGN", "strata": "GEOLOGY", "text": "TEXT", "axis": "CL"},
    {"ground": "地面线", "design": "设计线", "strata": "地层", "text": "文字", "axis": "中线"},
    {"ground": "L1", "design": "L2", "strata": "L3", "text": "L4", "axis": "L5"},
)
NAMES = (("fill", "clay", "seam", "sand", "rock"), ("① 填土", "② 黏土", "③ 淤泥", "④ 砂", "⑤ 基岩"))
STATIONS = ("{}+{:03}", "K{}+{:03}", "{}+{:03}.TIN", "PK {}+{:03}")
X = np.linspace(-50, 50, 201)


class TrueSection:
    """Boundaries are levels at `X`, and `known` says where each is drawn. A channel cuts through them all."""

    def __init__(self, random, names):
        draw = random.uniform
        self.ground = 100 + draw(-0.12, 0.12) * X + draw(0, 1.5) * np.sin(X / draw(8, 20) + draw(0, 6))
        self.ground = np.interp(X, X[::8], self.ground[::8])
        self.names, self.boundaries, self.known = names[1 : random.integers(3, 6)], [], []
        kind = random.choice(["draped", "dipping", "wavy"])
        level = self.ground if kind == "draped" else self.ground[100] + draw(-0.06, 0.06) * X
        for name in self.names[:-1]:
            level = level - (draw(0.4, 1.2) if name == names[2] else draw(2.5, 5))
            wave = (kind == "wavy") * 0.3 * np.sin(X / 11 + self.ground[0])
            self.boundaries.append(np.interp(X, X[::4], (level + wave)[::4]))
            known = (draw(-45, -20) if draw() < 0.6 else -50) <= X
            known &= (draw(20, 45) if draw() < 0.6 else 50) >= X
            self.known.append(known & ((np.abs(X - draw(-8, 8)) > draw(1, 6)) | (draw() < 0.75)))
        self.channel = None
        if draw() < 0.25:
            self.channel = self.ground[100] - 9 + np.abs(X - draw(-3, 3)) * draw(0.8, 1.2)
            self.names = (*self.names, names[0])
        formation, batter = self.ground[100] - draw(3, 7), draw(1.2, 2)
        self.built = np.minimum(self.ground, formation + np.maximum(np.abs(X) - 6, 0) / batter)

    def material(self, x, z):
        if self.channel is not None and z > np.interp(x, X, self.channel):
            return self.names[-1]
        return self.names[sum(z < np.interp(x, X, line) for line in self.boundaries)]

    def lines(self):
        """Each run that is drawn."""
        roof = self.ground if self.channel is None else np.minimum(self.ground, self.channel)
        drawn = [(line, known, roof) for line, known in zip(self.boundaries, self.known, strict=True)]
        if self.channel is not None:
            drawn.append((self.channel, self.channel > self.channel.min() + 1.5, self.ground))
        for line, known, top in drawn:
            soil = shapely.Polygon([*zip(X, top, strict=True), (50, 0), (-50, 0)])
            for start, end in np.flatnonzero(np.diff(known, prepend=False, append=False)).reshape(-1, 2):
                if end - start > 1:
                    run = shapely.LineString(np.column_stack([X, line])[start:end]).simplify(1e-6) & soil
                    yield from (shapely.get_coordinates(part) for part in shapely.get_parts(run) if part.length > 0.5)

    def labels(self, random):
        """One or two in each area, mostly where its boundaries are drawn, and some where the cut will remove it."""
        lines = [line for line in (*self.boundaries, self.channel) if line is not None]
        soil = shapely.Polygon([*zip(X, self.ground, strict=True), (50, 74), (-50, 74)])
        parts = shapely.multilinestrings([np.column_stack([X, line]) for line in self.boundaries])
        if self.channel is not None:
            channel = shapely.Polygon([*zip(X, self.channel, strict=True)])
            parts = (parts - channel) | channel.boundary
        known = shapely.MultiLineString(list(self.lines()))
        for area in shapely.get_parts(shapely.polygonize([shapely.union_all([parts, soil.boundary], grid_size=1e-6)])):
            if not soil.contains(area.representative_point()):
                continue
            points = shapely.points(random.uniform(*np.reshape(area.bounds, (2, 2)), (3000, 2)))
            points = points[shapely.contains(area.buffer(-0.12), points)]
            to_true = shapely.distance(points, shapely.multilinestrings([np.column_stack([X, z]) for z in lines]))
            sure = [p for p in points[shapely.distance(points, known) < to_true + 1e-3] if self._is_sure(p.x, p.y)]
            for point in sure[: random.integers(1, 3)]:
                yield self.material(point.x, point.y), (point.x, point.y)

    def _is_sure(self, x, z, slack=0.1):
        """Whether a point is farther from each boundary than carrying it on can be expected to err."""
        drawn = [*zip(self.boundaries, self.known, strict=True)]
        if self.channel is not None:
            drawn.append((self.channel, self.channel > self.channel.min() + 1.5))
        return all(
            abs(z - np.interp(x, X, line))
            > slack + (0.06 if line is not self.channel else 1.5) * np.abs(X[known] - x).min()
            for line, known in drawn
        )

    def probes(self):
        """Points under the built ground, also in the middle of each layer, with their true materials."""
        for x in np.arange(-47.5, 50, 5):
            top, edges = np.interp(x, X, self.built), [np.interp(x, X, line) for line in self.boundaries]
            for z in [*np.arange(top - 0.3, top - 16, -0.7), *np.mean(list(pairwise(edges)) or [[0]], axis=1)]:
                if 80 < z < top - 0.2 and self._is_sure(x, z):
                    yield x, z, self.material(x, z)


def draw_sheet(path, seed, count=4):
    """Returns the keys of a project for it, and each section's truth by its chainage."""
    random = np.random.default_rng(seed)
    layers, names, form = LAYERS[seed % 3], NAMES[seed % 2], STATIONS[seed % 4]
    across = random.choice([200, 500, 1000])
    up = across // random.choice([1, 2, 5])
    per_metre = 1000 / np.array([across, up])
    drawing = ezdxf.new(units=random.choice([0, 4, 6]))
    space, axis = drawing.modelspace(), drawing.blocks.new("AXIS")
    for level in range(75, 116, 5):
        axis.add_line((0, level * per_metre[1]), (2, level * per_metre[1]))
        axis.add_text(str(level), height=2, dxfattribs={"insert": (-7, level * per_metre[1])})
    space.add_text(f"H 1:{across}  V 1:{up}", height=3, dxfattribs={"layer": layers["text"], "insert": (0, 1e4)})
    truths = {}
    for number in range(count):
        truth = truths[2000 + 20 * number] = TrueSection(random, names)
        corner = np.array([125 * (number % 2), -50 * (number // 2)]) * per_metre + (1234, -567)

        def line(points, layer, corner=corner):
            points = np.array(points, float)
            points[[0, -1]] += random.uniform(-0.01, 0.01, (2, 2)) * (layer != "ground") * (layer != "axis")
            space.add_lwpolyline(
                (points * per_metre + corner)[:: random.choice([1, -1])], dxfattribs={"layer": layers[layer]}
            )

        def text(words, at, layer, corner=corner):
            space.add_text(words, height=2.5, dxfattribs={"layer": layers[layer], "insert": at * per_metre + corner})

        line(np.column_stack([X, truth.ground])[::8], "ground")
        line([(0, 90), (0, 110)], "axis")
        cut = np.flatnonzero(truth.built < truth.ground)[[0, -1]] + (-1, 1)
        design = shapely.LineString(np.column_stack([X, truth.built])[max(cut[0], 0) : cut[1] + 1]).simplify(1e-6)
        for piece in random.permutation(list(pairwise(design.coords))):
            line(piece, "design")
        for points in truth.lines():
            line(points, "strata")
        for name, at in truth.labels(random):
            text(name, at, "strata")
        frame = [(-62, 68), (63, 68), (63, 118), (-62, 118), (-62, 68)]
        for side in [frame] if seed % 5 < 3 else pairwise(frame):
            line(side, "ground")
        for at in [(-60, 69), (0, 113), (30, 117)][: 3 if seed % 4 else 1]:
            text(form.format(2, 20 * number), at, "text")
        space.add_blockref("AXIS", corner + (-54, 0) * per_metre)
    drawing.saveas(path)
    roles = {
        "ground": [layers["design"], layers["ground"]],
        "boundaries": layers["strata"],
        "centreline": layers["axis"],
    }
    return {"sections": {"dxf": path.name}, "drawing": roles, "materials": dict.fromkeys(names, SOIL)}, truths


def material_at(section, x, z):
    return next((zone.material for zone in section.geometry.zones if shapely.intersects_xy(zone.shape, x, z)), None)


def misread_probes(section, truth):
    return [(x, z, name) for x, z, name in truth.probes() if material_at(section, x, z) != name]
