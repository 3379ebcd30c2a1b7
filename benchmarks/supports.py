"""What supports cost a search, how well it finds slides among them, and the time for the sample's remedies."""

import shutil
import tempfile
from pathlib import Path

import numpy as np
from common import command, reference, table, timed

import geoslope_io
from geoslope import search
from geoslope.studies.design.works.base import Site
from geoslope.studies.design.works.support_pattern import SupportPattern
from supported import NAIL, anchored_cut, bedded_cut, nailed_cut

ROWS, SEEDS = 20, range(1000, 1100)


def seconds(section):
    return min(timed(search, section, min_depth=1, seed=seed)[1] for seed in range(5))


def nailed(section):
    site = Site(section)
    heights = (site.face.height * (np.arange(ROWS) + 0.5) / ROWS).tolist()
    return SupportPattern(**NAIL, length=0.8 * site.face.height, heights=heights).built(site).section


def costs():
    lidar = (reference.case(name) for name in reference.LIDAR)
    kinds = {
        "plain cuts": [nailed_cut(seed, ROWS) for seed in range(12)],
        "lidar sections": [nailed(each) for each in lidar if Site(each).face],
    }
    for name, sections in kinds.items():
        ratios = [seconds(each) / seconds(each.replace(supports=[])) for each in sections]
        result = f"{np.median(ratios):.2f} times in the median, and at most {max(ratios):.2f}"
        yield f"A search with {ROWS} nails against none, on {len(sections)} {name}", result, "1.5"


def remedies():
    with tempfile.TemporaryDirectory() as folder:
        project = geoslope_io.example(folder)
        project.write_text(project.read_text("utf-8").replace("reaches_at =", "# reaches_at ="), "utf-8")
        results = Path(folder) / "results"

        def run_with(text):
            project.write_text(project.read_text("utf-8") + text, "utf-8")
            return command("run", project)[0], geoslope_io.read_results(results).sections["verdict"]

        asked = project.with_name("remedy.toml").read_text("utf-8")
        run_with(asked)  # This compiles all that is needed.
        shutil.rmtree(results)
        yield "The sample road with all its remedies, on two cores", f"{run_with('')[0]:.0f} s", "120 s"
        verdicts = run_with((results / "remedies.toml").read_text("utf-8"))[1]
        yield "Rows below target once the keys are pasted in", (verdicts == "below").sum(), "0"


def misses():
    for name, cut in (("Nailed", nailed_cut), ("Anchored or piled", anchored_cut), ("In bedded rock", bedded_cut)):
        for words, depth in (("Searched", "auto"), ("None", 0)):
            excess, silent = [], 0
            for section in (cut(seed).replace(tension_crack={"depth": depth}) for seed in SEEDS):
                found = search(section, min_depth=0.5)
                excess.append(found.fos / search(section, min_depth=0.5, effort=50).fos - 1)
                silent += excess[-1] > 0.01 and all(each.rank != "too_high" for each in found.warnings)
            yield name, words, sum(each > 0.01 for each in excess), silent, f"{max(excess):.1%}"


if __name__ == "__main__":
    table(["Measure", "Result", "Target"], [*costs(), *remedies()])
    table([f"{len(SEEDS)} cuts", "Crack", "Over 1% higher", "Of those, with no warning", "At worst"], misses())
