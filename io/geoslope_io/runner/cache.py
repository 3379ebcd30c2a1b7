"""A run's hidden folder: the finished sections, the lock that keeps a second run out, and the scratch space."""

from __future__ import annotations

import json
import shutil
import sqlite3
import zlib
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from geoslope.corridor.station_result import StationResult
from geoslope.errors import InputError
from geoslope_io.files import SCRATCH_PREFIX, SCRATCH_ROOM, sha256_of, unwritable
from geoslope_io.windows import long_path, require_valid_name

HIDDEN_FOLDER = ".geoslope"
# A result that this many finished runs did not use is dropped.
_RUNS_KEPT = 3
# A smaller file is hashed every time.
_LARGE_FILE = 10**7


class ResultCache:
    def __init__(self, folder: Path, database: sqlite3.Connection) -> None:
        self.folder, self._database = folder, database
        self._run = self.note("runs") or 0

    def get(self, key: str) -> StationResult | None:
        rows = self._database.execute("SELECT answer FROM answers WHERE key = ?", (key,)).fetchall()
        try:
            result = StationResult.from_json(zlib.decompress(rows[0][0])) if rows else None
        except (zlib.error, TypeError, ValueError):  # A damaged result is solved again.
            return None
        if result is not None:
            self._database.execute("UPDATE answers SET run = ? WHERE key = ?", (self._run, key))
        return result

    def put(self, key: str, result: StationResult) -> None:
        packed = zlib.compress(result.to_json().encode(), 1)
        self._database.execute("REPLACE INTO answers VALUES (?, ?, ?)", (key, self._run, packed))

    def note(self, name: str) -> Any:
        rows = self._database.execute("SELECT value FROM notes WHERE name = ?", (name,)).fetchall()
        return json.loads(rows[0][0]) if rows else None

    def set_note(self, name: str, value: Any) -> None:
        self._database.execute("REPLACE INTO notes VALUES (?, ?)", (name, json.dumps(value)))

    def end_run(self) -> None:
        self._database.execute("DELETE FROM answers WHERE run <= ?", (self._run - _RUNS_KEPT,))
        self.set_note("runs", self._run + 1)

    def checksums(self, paths: Iterable[Path], threads: int | None) -> dict[Path, str]:
        """SHA-256. That of a large file is kept while the file's size and times stay the same."""
        statuses, kept = {path: path.stat() for path in paths}, self.note("checksums") or {}
        stamps = {
            path: f"{path.resolve().as_uri()} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
            for path, status in statuses.items()
        }
        with ThreadPoolExecutor(threads) as pool:
            found = dict(
                zip(stamps, pool.map(lambda path: kept.get(stamps[path]) or sha256_of(path), stamps), strict=True)
            )
        self.set_note(
            "checksums", {stamps[path]: found[path] for path in found if statuses[path].st_size > _LARGE_FILE}
        )
        return found


@contextmanager
def open_cache(results: Path) -> Iterator[ResultCache]:
    """The system drops the lock when a process dies, so a killed run leaves none behind."""
    require_valid_name(results)
    folder = long_path(results, SCRATCH_ROOM) / HIDDEN_FOLDER
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(folder / "lock", timeout=1, isolation_level=None)) as lock:
            lock.execute("BEGIN IMMEDIATE")
            for scratch in folder.glob(f"{SCRATCH_PREFIX}*"):
                shutil.rmtree(scratch, ignore_errors=True)
            with closing(_opened(folder / "sections.sqlite")) as database:
                yield ResultCache(folder, database)
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorname", "") == "SQLITE_BUSY":
            raise InputError(
                f"{results}: another run is writing there. Wait for it, or choose another folder."
            ) from None
        raise unwritable(results, error) from None
    except OSError as error:
        raise unwritable(results, error.strerror or error) from None


def _opened(path: Path) -> sqlite3.Connection:
    """A damaged cache only costs time, so it is started afresh."""
    try:
        return _connected(path)
    except sqlite3.OperationalError:
        raise
    except sqlite3.DatabaseError:
        for part in path.parent.glob(f"{path.name}*"):
            part.unlink()
        return _connected(path)


def _connected(path: Path) -> sqlite3.Connection:
    database = sqlite3.connect(path, isolation_level=None)
    try:
        # Held exclusively, the log needs no shared memory, and so works on a network drive.
        database.executescript(
            "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
            "CREATE TABLE IF NOT EXISTS answers (key TEXT PRIMARY KEY, run INTEGER, answer BLOB);"
            "CREATE TABLE IF NOT EXISTS notes (name TEXT PRIMARY KEY, value TEXT);"
        )
        if database.execute("PRAGMA quick_check").fetchone() != ("ok",):
            raise sqlite3.DatabaseError("damaged")
    except sqlite3.Error:
        database.close()
        raise
    return database
