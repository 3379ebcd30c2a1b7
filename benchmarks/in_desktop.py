"""Run inside the QGIS desktop by network.py and trials.py: how long the plugin keeps its user waiting."""

import os
import statistics
import time
from pathlib import Path

from driving import opened, press, screenshot, settle, tick, type_in, wait_until
from qgis.PyQt.QtWidgets import QApplication


def test_loading_and_stepping(plugin):
    start = time.perf_counter()
    plugin.viewer.load(Path(os.environ["RESULTS"]))
    settle(plugin)
    page, steps = plugin.viewer.page, []
    page.repaint()
    print(f"\nmeasured\tThe plugin loads {len(page.run.rows):,} rows\t{time.perf_counter() - start:.2f} s")
    page.choose(page.shown[0])
    for _ in range(100):
        start = time.perf_counter()
        page.buttons["Next"].click()
        page.repaint()
        QApplication.processEvents()
        steps.append(1000 * (time.perf_counter() - start))
    assert page.row is page.shown[200]
    print(f"measured\tIt steps to the next section\t{statistics.median(steps):.0f} ms, at worst {max(steps):.0f}")
    screenshot("large")


def seconds_to_solve(trial, *path, **texts):
    """From the keystroke to the new drawing, with the pause that waits for more typing."""
    start = time.perf_counter()
    type_in(trial.form, *path, **texts)
    wait_until(lambda: trial.found)
    trial.repaint()
    return time.perf_counter() - start


def test_trials(plugin):
    project = Path(os.environ["RESULTS"]).with_name("project.toml")
    opened(plugin, project).hide()
    plugin.viewer.load(Path(os.environ["RESULTS"]))
    settle(plugin)
    page, seconds = plugin.viewer.page, []
    for row in page.shown[::4]:
        page.choose(row)
        press(plugin, page, "Try…")
        trial = plugin.drafts.trial
        seconds.append(seconds_to_solve(trial, "materials", trial.form.defining("material").names()[0], cohesion="3"))
        for table, texts in (("water", {"depth": "4"}), ("traffic", {"pressure": "20", "width": "10"})):
            tick(trial.form, table)
            seconds.append(seconds_to_solve(trial, table, **texts))
        trial.reject()
    figures = f"{statistics.median(seconds):.2f} s\t{max(seconds):.2f} s"
    print(f"\nmeasured\t{len(seconds)} changes on {project.parent.name}\t{figures}")
