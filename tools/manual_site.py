"""Hooks for MkDocs: the navigation comes from docs/index.md, and the API page from each package's `__all__`."""

import importlib
import re
from pathlib import Path

# What public functions return, though no package exports it.
RETURNED = (
    "geoslope.studies.back_analysis.BackAnalysis",
    "geoslope.studies.design.batter.BatterDesign",
    "geoslope_io.runner.check.Checked",
    "geoslope.studies.seismic.regressions.Estimate",
    "geoslope.studies.reliability.statistics.Reliability",
    "geoslope.studies.scenario_search.ScenarioResult",
    "geoslope.studies.seismic.yield_acceleration.Yield",
)


def on_config(config):
    """Each heading of the index is a part of the navigation, and each row of its tables is a page."""
    _, *parts = re.split(r"^## ", (Path(config.docs_dir) / "index.md").read_text("utf-8"), flags=re.M)
    config.nav = [{"Contents": "index.md"}]
    for part in parts:
        pages = [{title: page} for title, page in re.findall(r"^\| \[(.*?)\]\((.*?\.md)\)", part, re.M)]
        config.nav.append({part.splitlines()[0]: pages})


def public_paths(name):
    """Where each public function and class of a package, or of a module that it exports, is defined."""
    package, _, inner = name.partition(".")
    module = importlib.import_module(package)
    module = getattr(module, inner) if inner else module
    values = (getattr(module, key) for key in sorted(module.__all__, key=str.casefold))
    return [f"{value.__module__}.{value.__name__}" for value in values if callable(value)]


def on_page_markdown(markdown, **_):
    """Puts the docstrings in place of each `<!-- api: NAME -->`, which a reader of the repository does not see."""

    def entries(found):
        return "\n\n".join(f"::: {path}" for path in (RETURNED if found[1] == "returned" else public_paths(found[1])))

    return re.sub(r"<!-- api: (\S+) -->", entries, markdown)
