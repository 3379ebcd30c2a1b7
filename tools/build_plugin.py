"""Builds the QGIS plugin's zip, with the engine's wheel in it, for "Install from ZIP". It needs only Python and pip."""

import argparse
import re
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = "geoslope_qgis"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--to", type=Path, default=ROOT / "dist", help="the folder for the zip")
    parser.add_argument("--repository", default="https://example.org/geoslope", help="give the real one to publish")
    parser.add_argument("--email", default="geoslope@example.org", help="give the real one to publish")
    options = parser.parse_args()
    version = re.search(r'__version__ = "(.+)"', (ROOT / "geoslope/version.py").read_text())[1]
    added = {
        "version": version,
        "email": options.email,
        "homepage": options.repository,
        "repository": options.repository,
        "tracker": f"{options.repository}/issues",
    }
    source, path = ROOT / "qgis_plugin", options.to / f"{PACKAGE}-{version}.zip"
    metadata = (source / "metadata.txt").read_text() + "".join(f"{key}={value}\n" for key, value in added.items())
    options.to.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        write_zip(path, source, metadata, build_wheel(Path(scratch)))
    print(path)


def build_wheel(folder):
    command = [sys.executable, "-m", "pip", "wheel", "--quiet", "--disable-pip-version-check", "--no-deps"]
    if subprocess.run([*command, "--wheel-dir", folder, ROOT], stdout=sys.stderr).returncode:
        sys.exit("The engine's wheel could not be built. That needs Python 3.11 or later with pip, and the internet.")
    (wheel,) = folder.glob("*.whl")
    return wheel


def write_zip(path, source, metadata, wheel):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"{PACKAGE}/metadata.txt", metadata)
        for file in sorted([*source.rglob("*.py"), *source.glob("*.svg")]):
            archive.write(file, f"{PACKAGE}/{file.relative_to(source).as_posix()}")
        for file in (wheel, ROOT / "LICENSE"):
            archive.write(file, f"{PACKAGE}/{file.name}")


if __name__ == "__main__":
    main()
