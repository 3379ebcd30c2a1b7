"""Starts the real QGIS desktop under xvfb, with a new profile, and has it run a file of pytest tests."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
# QGIS_DESKTOP names another QGIS to test on.
QGIS = shutil.which(os.environ.get("QGIS_DESKTOP", "qgis"))
IS_PRESENT = bool(QGIS and shutil.which("xvfb-run"))
# No news feed, no fonts and no check for updates, so that the desktop stays off the network.
# Every task ends with QGIS's own notice, as a long one does.
PROFILE = r"""
[qgis]
checkVersion=false
minTaskLengthForSystemNotification=0
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
[fonts]
downloadMissingFonts=false
[app]
plugin_installer\checkOnStart=false
"""
STARTER = """
import os, sys
from qgis.PyQt.QtCore import QTimer

def start():
    sys.stdout = sys.stderr = open({log!r}, "w", buffering=1, encoding="utf-8")
    status = 1
    try:
        sys.path += {paths!r}
        import pytest
        status = pytest.main({arguments!r})
    finally:
        os._exit(int(status))

QTimer.singleShot(0, start)
"""


def run_in_desktop(tests, folder, *options, screen="1440x900", **environment):
    """Returns the exit status and what was printed. The tests find the built zip and `folder` in the environment."""
    built = subprocess.check_output([sys.executable, ROOT / "tools/build_plugin.py", "--to", folder], text=True)
    settings = folder / "profiles/profiles/default/QGIS/QGIS3.ini"
    settings.parent.mkdir(parents=True)
    settings.write_text(PROFILE)
    log, paths = folder / "log.txt", [str(Path(pytest.__file__).parents[1]), str(ROOT / "tests/plugin")]
    plain = ["--noconftest", "-c", os.devnull, "-p", "no:faulthandler", "-p", "no:cacheprovider", "--capture=no"]
    plain += ["-p", "driving"]
    arguments = [str(tests), *plain, f"--rootdir={folder}", "--tb=short", "-v", *options]
    (folder / "start.py").write_text(STARTER.format(log=str(log), paths=paths, arguments=arguments))
    own = {"PLUGIN_ZIP": built.strip(), "WORK": str(folder), "ENGINE": sys.executable, "SOURCE": str(ROOT)}
    own |= {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PATH": "/usr/bin:/bin", "HOME": str(folder)}
    own |= {"PIP_COMPILE": "false"}  # Compiling every module of the engine's libraries takes minutes.
    desktop = ["xvfb-run", "-a", "-s", f"-screen 0 {screen}x24", "timeout", "900", QGIS]
    flags = ["--nologo", "--noversioncheck", "--profiles-path", folder / "profiles", "--code", folder / "start.py"]
    done = subprocess.run([*desktop, *flags], env=os.environ | own | environment, capture_output=True, text=True)
    return done.returncode, (log.read_text(encoding="utf-8") if log.exists() else "") + done.stderr
