"""The cost of the studies and of finer cells, and the regressions beside the integrated displacement."""

import tempfile
from pathlib import Path

import numpy as np
import rasterio
from common import reference, table, timed

import geoslope
import geoslope_io
from geoslope.slip_search.critical import Searcher
from geoslope.studies.motion import Motion
from geoslope.studies.reliability.probability import ProbabilityStudy, sample_factors
from geoslope.studies.seismic.sliding_block import both_ways
from geoslope_io.project.loading import open_project

# Each record with its earthquake's moment magnitude.
RECORDS = {"Cape_Mendocino_1992_PET-090": 7.0, "Kobe_1995_TAK-090": 6.9, "Northridge_1994_PAC-175": 6.7}


def seconds(function, *arguments, **options):
    return min(timed(function, *arguments, **options)[1] for _ in range(3))


def yield_costs():
    """In searches, for each reference case that stands."""
    names = sorted({check["case"] for check in reference.SEARCHED} | {"loukidis_2003"})
    for name in names:
        section = reference.case(name).replace(seismic={})
        if geoslope.search(section, min_depth=1).fos > 1:
            ky, search = (
                seconds(each, section, min_depth=1) for each in (geoslope.yield_acceleration, geoslope.search)
            )
            yield ky / search, name


def sampling_seconds(name):
    section, searcher = reference.case(name), Searcher.of("spencer", {"min_depth": 1})
    variables = [
        {"parameter": f"materials.{soil}.{key}", "distribution": "lognormal", "cov": 0.1}
        for soil, material in section.materials.items()
        for key in ("cohesion", "friction_angle", "unit_weight")
        if getattr(material, key)
    ]
    surface = geoslope.solve(section, searcher.find(section).surface)
    return seconds(sample_factors, section, ProbabilityStudy(variables=variables), searcher, surface)


def search_seconds(folder, step):
    """On the 1 m lidar of the Slovenian road, taking every `step`th cell."""
    project = reference.road_project(folder, "slovenia", 20)
    original, coarse = reference.DATA / "dem" / reference.ROADS["slovenia"][0], folder / "dem.tif"
    with rasterio.open(original) as dem:
        levels = dem.read(1)[::step, ::step]
        size = {"height": len(levels), "width": levels.shape[1], "transform": dem.transform * dem.transform.scale(step)}
        with rasterio.open(coarse, "w", **dem.profile | size) as out:
            out.write(levels, 1)
    project.write_text(project.read_text().replace(str(original), str(coarse)))
    with open_project(project) as opened:
        sections = [station_model.section for station_model in opened.station_models() if station_model.job]
    return np.mean([seconds(geoslope.search, section, min_depth=1) for section in sections])


def costs():
    ratios = sorted(yield_costs())
    middle, over = ratios[len(ratios) // 2][0], [f"{ratio:.1f} on `{name}`" for ratio, name in ratios if ratio > 2]
    yield f"ky on the {len(ratios)} reference cases that stand", f"{middle:.1f} searches in the median", "2"
    yield "Those that cost more than two", "; ".join(over) or "none", ""
    for name in ("yalcin_1", "yalcin_4", "lidar_oso_valley_000"):
        yield f"10,000 samples on the critical surface of `{name}`", f"{sampling_seconds(name):.3f} s", "0.2 s"
    with tempfile.TemporaryDirectory() as folder:
        times = {step: search_seconds(Path(folder), step) for step in (4, 2, 1)}
    for step in (2, 1):
        yield (
            f"A search on lidar cells of {step} m against {2 * step} m",
            f"{times[step] / times[2 * step] - 1:+.0%}",
            "+50%",
        )


def displacements():
    columns = {}
    for name, magnitude in RECORDS.items():
        motion = Motion(*geoslope_io.read_record(reference.DATA / "motions" / f"{name}.csv", "g"))
        for ky in (0.1, 0.2):
            found = geoslope.newmark_regressions(ky, pga=motion.pga, arias=motion.arias, magnitude=magnitude)
            columns[f"{name.split('_1')[0].replace('_', ' ')}, ky {ky}"] = {
                "Integrated, each polarity": " and ".join(f"{100 * each:.1f}" for each in both_ways(motion, ky)),
                **{f"`{key}`": f"{100 * each.displacement:.1f}" for key, each in found.items()},
            }
    rows = [[key, *(column[key] for column in columns.values())] for key in next(iter(columns.values()))]
    table(["Centimetres", *columns], rows)


if __name__ == "__main__":
    table(["Measure", "Result", "Target"], costs())
    displacements()
