"""Makes the untidy sample sheet in `sheet/`. Everything is made up, and the same on every run.

Ten sections are drawn in paper millimetres, at 1:500 across and 1:250 up, with a working drawing's
habits: a design line in loose pieces, strata that hang short or overshoot, lines drawn twice,
frames on the ground's layer, the level scale in a block, and old labels on a frozen layer.
"""

from itertools import pairwise
from pathlib import Path

import ezdxf
import numpy as np
from ezdxf.enums import TextEntityAlignment

PATH = Path(__file__).parent / "sheet" / "sections.dxf"
MILLIMETRES_PER_METRE = np.array([2.0, 4.0])
HALF_WIDTH, LEVELS_SHOWN = 40, 35
CELL = np.array([200.0, 185.0])


def add_level_scale(drawing):
    block = drawing.blocks.new("LEVEL_SCALE")
    block.add_line((0, 0), (0, 4 * LEVELS_SHOWN))
    for step in range(8):
        block.add_line((0, 20 * step), (-2, 20 * step))
        block.add_attdef(f"LEVEL_{step}", (-11, 20 * step - 1), dxfattribs={"height": 2.5})


def draw_section(space, number, chainage, corner, random):
    formation = 212 + 0.4 * number
    datum = 5 * round(formation / 5) - 10

    def paper(points):
        return ((np.asarray(points) - (0, datum)) * MILLIMETRES_PER_METRE + corner).tolist()

    def line(points, layer):
        points = np.array(points, float)
        points[[0, -1]] += random.uniform(-0.01, 0.01, (2, 2))
        for _ in range(1 + (random.random() < 0.1)):
            space.add_lwpolyline(paper(points), dxfattribs={"layer": layer})

    def text(words, at, layer, height=2.5):
        entity = space.add_text(words, height=height, dxfattribs={"layer": layer})
        entity.set_placement(paper([at])[0], align=TextEntityAlignment.MIDDLE_CENTER)

    x = np.linspace(-HALF_WIDTH, HALF_WIDTH, 21)
    natural = formation + 4 + 3 * np.sin(number / 3) - 0.16 * x + 0.5 * np.sin(x / 9 + number)
    line(np.column_stack([x, natural]), "EXISTING")
    fine = np.linspace(-HALF_WIDTH, HALF_WIDTH, 16001)
    batter = formation + np.maximum(abs(fine) - 6, 0) / 1.4
    left, right = np.flatnonzero(batter < np.interp(fine, x, natural))[[0, -1]]
    design = [(fine[left], batter[left]), (-6, formation), (0, formation), (6, formation), (fine[right], batter[right])]
    for piece in pairwise(design):
        line(piece, "DESIGN")

    seam = 1.0 + 0.08 * number
    for depth in (3.5, 3.5 + seam):
        ends = x + np.concatenate([random.uniform(-0.5, 0.6, 1), np.zeros(19), random.uniform(-0.6, 0.5, 1)])
        line(np.column_stack([ends, natural - depth]), "STRATA")
    for offset in (-33, 33):
        for name, depth in (("COLLUVIUM", 1.7), ("CLAY SEAM", 3.5 + seam / 2), ("MUDSTONE", 7.5)):
            text(name, (offset, np.interp(offset, x, natural) - depth), "SOIL NAMES", 1.8)
    line(np.column_stack([x, np.minimum(natural - 6, formation - 1 + 0.2 * np.maximum(abs(x) - 6, 0))]), "GWL")

    frame = [(-48, datum - 6), (46, datum - 6), (46, datum + 38), (-48, datum + 38)]
    space.add_lwpolyline(paper(frame), close=True, dxfattribs={"layer": "EXISTING"})
    scale = space.add_blockref("LEVEL_SCALE", paper([(-41, datum)])[0], dxfattribs={"layer": "AXES"})
    scale.add_auto_attribs({f"LEVEL_{step}": str(datum + 5 * step) for step in range(8)})
    space.add_line(*paper([(-41, datum), (HALF_WIDTH, datum)]), dxfattribs={"layer": "AXES"})
    for offset in range(-HALF_WIDTH, HALF_WIDTH + 1, 10):
        space.add_line(*paper([(offset, datum), (offset, datum - 0.5)]), dxfattribs={"layer": "AXES"})
        text(str(abs(offset)), (offset, datum - 1.2), "AXES")
    for at in ((0, datum - 4), (36, datum + 36)):
        text(f"K{chainage // 1000}+{chainage % 1000:03}", at, "STATIONS", 4)
    text(f"K9+{number}00", (10, datum + 30), "OLD LABELS")


def main():
    ezdxf.options.write_fixed_meta_data_for_testing = True
    drawing, random = ezdxf.new("R2004", units=1), np.random.default_rng(5)
    for colour, name in enumerate(("DESIGN", "STATIONS", "EXISTING", "STRATA", "GWL", "SOIL NAMES", "AXES"), 1):
        drawing.layers.add(name, color={"STATIONS": 7, "STRATA": 32, "SOIL NAMES": 32}.get(name, colour))
    drawing.layers.add("OLD LABELS").freeze()
    add_level_scale(drawing)
    for number in range(10):
        draw_section(
            drawing.modelspace(), number, 1200 + 20 * number, (5000, 3000) + CELL * (number // 2, -(number % 2)), random
        )
    drawing.set_modelspace_vport(700, (5400, 2980))
    drawing.saveas(PATH)


if __name__ == "__main__":
    main()
