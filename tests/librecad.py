"""Opens a drawing in LibreCAD's own window and saves it again. Only the window drops what it finds invalid."""

import os
import shutil
import subprocess
import time
from collections import Counter
from contextlib import contextmanager

import ezdxf

IS_PRESENT = all(map(shutil.which, ("librecad", "Xvfb", "xdotool")))
SETTINGS = """[Startup]
FirstLoad=0
ShowSplash=0
[Appearance]
Language=en
LanguageCmd=en
[Geometry]
WindowWidth=1800
WindowHeight=1100
WindowX=0
WindowY=0
"""
# It saves only a drawing that has changed, so a point is added on its command line.
KEYS = ("mousemove 1650 985 click 1 type point", "key Return", "type 0,0", "key Return Escape Escape ctrl+s")
ALIKE = {"POLYLINE": "LWPOLYLINE"}


@contextmanager
def running(command, **options):
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def census(path):
    """Of model space and the layouts together, as LibreCAD makes one of them."""
    kinds = (entity.dxftype() for layout in ezdxf.readfile(path).layouts for entity in layout)
    return Counter(ALIKE.get(kind, kind) for kind in kinds if kind not in ("POINT", "VIEWPORT"))


def dropped(path, home):
    """How many entities of each kind LibreCAD loses."""
    (home / ".config/LibreCAD").mkdir(parents=True, exist_ok=True)
    (home / ".config/LibreCAD/LibreCAD.conf").write_text(SETTINGS)
    copy, deadline = home / "opened.dxf", time.monotonic() + 300
    copy.write_bytes(before := path.read_bytes())
    with running(["Xvfb", "-displayfd", "1", "-screen", "0", "1800x1100x24"], stdout=subprocess.PIPE) as screen:
        own = {"DISPLAY": f":{int(screen.stdout.readline())}", "HOME": str(home), "QT_QPA_PLATFORM": "xcb"}
        environment = os.environ | own | {"XDG_CONFIG_HOME": str(home / ".config")}
        with running(["librecad", copy], env=environment, stdout=subprocess.DEVNULL):
            saved = before
            while saved == before or not saved.rstrip().endswith(b"EOF"):
                assert time.monotonic() < deadline, f"LibreCAD did not save {path.name}"
                for keys in KEYS:
                    subprocess.run(["xdotool", *keys.split()], env=environment, check=True)
                time.sleep(1)
                saved = copy.read_bytes() if copy.exists() else before
    (home / "saved.dxf").write_bytes(saved)
    return census(path) - census(home / "saved.dxf")
