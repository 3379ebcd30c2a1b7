"""Which project a run came from, and whether that project or its inputs have changed since."""

from __future__ import annotations

import hashlib
import logging
import os
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from geoslope.errors import InputError
from geoslope_io.files import beside, relative_to, sha256_of
from geoslope_io.readers.raster.mosaic import tile_paths
from geoslope_io.results.reader import ResultsReader, open_results, read_only_uri

_RASTER_KEYS = ("dem", "original_ground", "raster")
_NAMED = 4
# Bytes. A larger GeoPackage is compared as any other file is.
_LARGEST_BY_ROWS = 10**8


def origin_of(project: Path, folder: Path, names: Mapping[str, object]) -> dict[str, Any]:
    """For the table `run`. `names` are those of the input files, from the project's folder."""
    files = {name: project.parent / name for name in names}
    return {
        "project": relative_to(folder.resolve(), project.resolve()),
        "stamps": {name: stamp_of(file) for name, file in files.items()},
        "rows": {name: digest for name, file in files.items() if (digest := _rows_digest(file))},
    }


def stamp_of(file: Path) -> list[int]:
    """Sizes and times, which spare reading a file that has not been touched. Edits may still be in SQLite's log."""
    found = []
    for part in (file, file.with_name(f"{file.name}-wal")):
        with suppress(OSError):
            status = part.stat()
            found += [status.st_size, status.st_mtime_ns] * (part == file or status.st_size > 0)
    return found


def _rows_digest(file: Path) -> str | None:
    """Of what a GeoPackage holds. QGIS changes such a file's bytes just by opening it."""
    if file.suffix.lower() != ".gpkg" or file.stat().st_size > _LARGEST_BY_ROWS:
        return None
    digest = hashlib.sha256()
    listing = "SELECT table_name, srs_id FROM gpkg_contents WHERE table_name != 'layer_styles' ORDER BY table_name"
    try:
        with closing(sqlite3.connect(read_only_uri(file.absolute()), uri=True)) as database:
            for table, system in database.execute(listing).fetchall():
                rows = database.execute('SELECT * FROM "{}"'.format(table.replace('"', '""')))
                digest.update(repr((table, system, rows.description)).encode())
                for row in rows:
                    digest.update(repr(row).encode())
    except sqlite3.Error:
        return None
    return digest.hexdigest()


def project_of(reader: ResultsReader) -> Path:
    """Release 0.2.0 stored only the file's name, so it is looked for beside the folder of the results."""
    name = reader.run.origin.get("project") or f"../{next(iter(reader.run.checksums), '')}"
    return Path(os.path.normpath(reader.path.resolve().parent / name))


def other_project(folder: Path, project: Path) -> Path | None:
    """The project whose results are in the folder, unless it is this one."""
    try:
        with open_results(folder / "results.gpkg") as reader:
            owner, is_known = project_of(reader), "project" in reader.run.origin
    except InputError:  # There are none, or nobody could use them.
        return None
    own = project.resolve()
    return None if own == (owner if is_known else own.with_name(owner.name)) else owner


def free_folder(project: Path) -> str:
    """A name for this project's own folder of results."""
    names = (f"results_{project.stem}{f'_{number}' * (number > 1)}" for number in range(1, 1000))
    return next(name for name in names if other_project(project.parent / name, project) is None)


class Changes(NamedTuple):
    project: Path | None  # None if it is not where it was
    files: list[str]

    def __str__(self) -> str:
        more = f" and {len(self.files) - _NAMED} more" * (len(self.files) > _NAMED)
        names = ", ".join(self.files[:_NAMED]) + more
        return f"These results are out of date: {names} changed after the run. Run the project again."


def changes_since(reader: ResultsReader) -> Changes:
    project, run = project_of(reader), reader.run
    if not project.is_file():
        return Changes(None, [])
    stamps, rows = run.origin.get("stamps", {}), run.origin.get("rows", {})

    def is_same(name: str) -> bool:
        file = project.parent / name
        if (stamp := stamp_of(file)) == stamps.get(name):
            return True
        return _digest(file, name in rows, tuple(stamp)) == rows.get(name, run.checksums[name])

    added = {relative_to(project.parent, tile) for tile in _tiles(run.keys, project.parent)} - run.checksums.keys()
    return Changes(project, [*(name for name in run.checksums if not is_same(name)), *sorted(added)])


@lru_cache(maxsize=4096)
def _digest(file: Path, by_rows: bool, _stamp: tuple[int, ...]) -> str | None:
    try:
        return _rows_digest(file) if by_rows else sha256_of(file)
    except OSError:
        return None


def _tiles(keys: Any, folder: Path) -> Iterator[Path]:
    """Those that the project's patterns find now."""
    for key, value in keys.items() if isinstance(keys, dict) else enumerate(keys) if isinstance(keys, list) else ():
        if key in _RASTER_KEYS and isinstance(value, list):
            for pattern in (each for each in value if not beside(folder, each).exists()):
                with suppress(InputError):
                    yield from tile_paths(folder, pattern.replace("\\", "/"))
        else:
            yield from _tiles(value, folder)


def warn_if_outdated(reader: ResultsReader) -> None:
    if (changes := changes_since(reader)).files:
        logging.getLogger("geoslope").warning("%s", changes)
