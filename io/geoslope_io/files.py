"""Paths: finding inputs, naming them in errors, and replacing outputs only when they are complete."""

from __future__ import annotations

import difflib
import hashlib
import os
import secrets
import shutil
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from geoslope.errors import InputError, Notice
from geoslope_io import windows

PathLike = str | os.PathLike[str]
SCRATCH_PREFIX = ".unfinished-"
PICTURES = (".png", ".svg", ".pdf")
# The most characters that scratch space adds to the path of a folder, besides a file's own name.
SCRATCH_ROOM = 64
_MOST_FAULTS_SHOWN = 40
# Seconds. On Windows a virus scanner or the search index holds a new file for a moment.
_PAUSES = (0.05, 0.15, 0.3, 0.5, 1.0)


class ColumnNeeded(InputError):
    """No column has a usual name, so `key` must name one of `columns`."""

    def __init__(self, message: str, key: str = "", columns: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.key, self.columns = key, columns


def existing(path: PathLike) -> Path:
    path = Path(path)
    try:
        if path.is_file():
            return path
        neighbours = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be opened ({error}). Check the path.") from None
    if path.is_dir():
        raise InputError(f"{path}: is a folder. Name the file within it.")
    if windows.is_too_long(path):
        raise InputError(
            f"{path}: cannot be found, perhaps because Windows takes no path of over {windows.LONGEST_PATH} "
            "characters. Check the path, or move the project to a folder with a shorter one."
        )
    close = difflib.get_close_matches(path.name, neighbours, n=1, cutoff=0.75)
    raise InputError(f"{path}: no such file. " + (f"Did you mean {close[0]}?" if close else "Check the path."))


def relative_to(folder: Path, path: PathLike) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # Windows has no way from one drive to another.
        return Path(path).absolute().as_posix()


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def require_apart(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    taken = {path.resolve() for path in inputs if path}
    for output in outputs:
        if output is not None and output.resolve() in taken:
            raise InputError(f"{output}: is an input. Choose another name for the output.")


def require_picture(path: Path | None) -> None:
    if path is not None and path.suffix.lower() not in PICTURES:
        raise InputError(f"{path}: cannot tell what figure to write. End the name with .png, .svg or .pdf.")


def require_pdf(path: Path | None) -> None:
    if path is not None and path.suffix.lower() != ".pdf":
        raise InputError(f"{path}: a calculation is a PDF. End the name with .pdf.")


@contextmanager
def errors_at(place: object) -> Iterator[None]:
    """Put a file or a key in front of any input error."""
    try:
        yield
    except ColumnNeeded as error:
        raise ColumnNeeded(f"{place}: {error}", error.key, error.columns) from None
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def notices_at(place: object, found: Iterable[Notice]) -> list[Notice]:
    """Put a file in front of each notice."""
    return [Notice(notice.kind, f"{place}: {notice}") for notice in found]


def unwritable(folder: Path, reason: object) -> InputError:
    return InputError(f"{folder}: cannot write there ({reason}). Free it, or choose another place.")


@contextmanager
def staged(folder: Path, within: Path | None = None, longest_name: int = 0) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` if the block ends well, and vanish if not."""
    windows.require_valid_name(folder)
    place, scratch = windows.long_path(folder, SCRATCH_ROOM + longest_name), None
    try:
        place.mkdir(parents=True, exist_ok=True)
        # Not `mkdtemp`: on Windows its files stay their owner's alone, and in a read-only folder it keeps trying.
        fresh = (within or place) / f"{SCRATCH_PREFIX}{secrets.token_hex(4)}"
        fresh.mkdir()
        scratch = fresh
        yield scratch
        finished, scratch = scratch, None
        _move_in(finished, place, folder)
    except OSError as error:
        raise unwritable(folder, error.strerror or error) from None
    finally:
        if scratch is not None:
            shutil.rmtree(scratch, ignore_errors=True)


def _move_in(finished: Path, folder: Path, as_named: Path) -> None:
    """All or none: a file that CAD or QGIS has locked must not leave old and new results mixed."""
    names = sorted(path.name for path in finished.iterdir())
    # SQLite would apply an old database's journal to the new one.
    journals = [name + suffix for name in names if name.endswith(".gpkg") for suffix in ("-wal", "-shm", "-journal")]
    earlier = finished / "earlier"
    earlier.mkdir()
    moves = [(folder / name, earlier / name) for name in names + journals if (folder / name).exists()]
    moves += [(finished / name, folder / name) for name in names]
    for done, (source, target) in enumerate(moves):
        try:
            if source.is_dir():
                raise IsADirectoryError(0, "it is a folder")
            _move(source, target)
        except OSError as error:
            for back, moved in reversed(moves[:done]):
                _move(moved, back)
            earlier.rmdir()
            raise InputError(
                f"{as_named / source.name}: cannot be replaced ({error.strerror}). Close any program that has it "
                f"open. The new files are in {finished}."
            ) from None
    shutil.rmtree(finished, ignore_errors=True)


def _move(source: Path, target: Path) -> None:
    for pause in _PAUSES if windows.IS_WINDOWS else ():
        try:
            source.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    source.replace(target)


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Where to write one file, so that it replaces `path` only when complete."""
    path = Path(path)
    windows.require_valid_name(path)
    with staged(path.parent, longest_name=len(path.name)) as scratch:
        yield scratch / path.name


def beside(folder: Path, name: str) -> Path:
    """A path from a project file, which may have been written on Windows."""
    return folder / name.replace("\\", "/")


class Faults:
    """Gathers input errors, so that they can all be mended in one go."""

    def __init__(self) -> None:
        self.messages: list[str] = []

    @contextmanager
    def collecting(self, place: object) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.messages.append(str(error) if place is None else f"{place}: {error}")

    def raise_any(self) -> None:
        if self.messages:
            hidden = len(self.messages) - _MOST_FAULTS_SHOWN
            raise InputError("\n  ".join(self.messages[:_MOST_FAULTS_SHOWN] + [f"and {hidden} more"] * (hidden > 0)))
