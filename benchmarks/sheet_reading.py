"""Reading a sheet of 200 untidy sections and over 10,000 entities."""

import sys
import tempfile
import time
from pathlib import Path

import ezdxf
import numpy as np

from geoslope import Section
from geoslope_io.project.loading import open_project

SAMPLES = Path(__file__).resolve().parents[1] / "sample_data"
sys.path.append(str(SAMPLES))
import make_sheet  # noqa: E402


def main():
    drawing, random = ezdxf.new(), np.random.default_rng(0)
    drawing.layers.add("OLD LABELS").freeze()
    make_sheet.add_level_scale(drawing)
    space = drawing.modelspace()
    for number in range(200):
        corner = make_sheet.CELL * divmod(number, 10)
        make_sheet.draw_section(space, number % 10, 1000 + 20 * number, corner, random)
        for note in range(12):
            space.add_text(f"note {note}", dxfattribs={"insert": corner + random.uniform(0, 80, 2)})
    with tempfile.TemporaryDirectory() as folder:
        drawing.saveas(Path(folder) / "sections.dxf")
        (Path(folder) / "project.toml").write_text((SAMPLES / "sheet" / "project.toml").read_text())
        start = time.perf_counter()
        with open_project(Path(folder) / "project.toml") as project:
            built = sum(isinstance(station_model.section, Section) for station_model in project.station_models())
    print(
        f"{built} of 200 sections, from {len(space):,} entities, "
        f"read and mended in {time.perf_counter() - start:.1f} s."
    )


if __name__ == "__main__":
    main()
