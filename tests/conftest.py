import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright
from typer.testing import CliRunner

from geoslope_io.cli import app
from reference import LIDAR, LIDAR_SEARCHES, PUBLISHED_SEARCHES, SHARED, label

OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


def require(present, reason):
    """Skip on a developer's machine; in CI everything must run."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def pytest_collection_modifyitems(items):
    """The desktop's test is by far the longest, so it starts first and the others run beside it."""
    items.sort(key=lambda item: item.path.parent.name != "plugin")


@pytest.fixture(scope="session")
def shared():
    require(SHARED.is_dir(), f"needs the real DEMs, logs, drawings and records, which are not in {SHARED}")


@pytest.fixture(params=[*PUBLISHED_SEARCHES, *LIDAR], ids=lambda each: each if each in LIDAR else label(each))
def searched(request):
    """Each reference search in turn. Only those on real lidar need the shared files."""
    if request.param not in LIDAR:
        return request.param
    request.getfixturevalue("shared")
    return LIDAR_SEARCHES[request.param]


@pytest.fixture(scope="session")
def qgis_python():
    python = os.environ.get("QGIS_PYTHON", "/usr/bin/python3")
    try:
        found = subprocess.run([python, "-c", "import qgis.core"], capture_output=True).returncode == 0
    except OSError:
        found = False
    require(found, f"{python} has no QGIS")
    return python


@pytest.fixture
def layers_in_qgis(qgis_python):
    """How QGIS styles each layer of a results folder."""

    def probe(folder):
        command = [qgis_python, Path(__file__).with_name("qgis_probe.py"), folder / "results.gpkg"]
        return json.loads(subprocess.check_output(command, env=os.environ | {"QT_QPA_PLATFORM": "offscreen"}))

    return probe


@pytest.fixture(scope="module")
def browser():
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    require(chromium, "Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=OFFLINE)


@pytest.fixture
def open_page(browser):
    """Opens one of our pages. It must log no error and ask for nothing."""
    page, faults = browser.new_page(), []

    def opened(path):
        page.on("request", lambda each: each.url.startswith((path.as_uri(), "data:")) or faults.append(each.url))
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-ready]")
        return page

    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    yield opened
    page.close()
    assert not faults


@pytest.fixture
def cli():
    return lambda *words: CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False)


@pytest.fixture
def refused(cli):
    """Runs a command that must fail as bad input, and returns its one message."""

    def run(*words):
        result = cli(*words)
        assert result.exit_code == 2, result.output
        assert result.stderr.count("Error: ") == 1
        assert "Traceback" not in result.output
        return result.stderr

    return run
