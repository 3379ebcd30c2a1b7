"""Paths: finding inputs, naming them in errors, and replacing outputs only when they are complete."""

from __future__ import annotations

import difflib
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from geoslope.errors import InputError

PathLike = str | os.PathLike[str]
SCRATCH_PREFIX = ".unfinished-"
PICTURES = (".png", ".svg", ".pdf")
_MOST_FAULTS_SHOWN = 40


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
    close = difflib.get_close_matches(path.name, neighbours, n=1, cutoff=0.75)
    raise InputError(f"{path}: no such file. " + (f"Did you mean {close[0]}?" if close else "Check the path."))


def require_apart(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    taken = {path.resolve() for path in inputs if path}
    for output in outputs:
        if output is not None and output.resolve() in taken:
            raise InputError(f"{output}: is an input. Choose another name for the output.")


def require_picture(path: Path | None) -> None:
    if path is not None and path.suffix.lower() not in PICTURES:
        raise InputError(f"{path}: cannot tell what figure to write. End the name with .png, .svg or .pdf.")


@contextmanager
def errors_at(place: object) -> Iterator[None]:
    """Put a file or a key in front of any input error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def unwritable(folder: Path, reason: object) -> InputError:
    return InputError(f"{folder}: cannot write there ({reason}). Free it, or choose another place.")


@contextmanager
def staged(folder: Path, within: Path | None = None) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` if the block ends well, and vanish if not."""
    scratch = None
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=SCRATCH_PREFIX, dir=within or folder))
        yield scratch
        finished, scratch = scratch, None
        _move_in(finished, folder)
    except OSError as error:
        raise unwritable(folder, error.strerror or error) from None
    finally:
        if scratch is not None:
            shutil.rmtree(scratch, ignore_errors=True)


def _move_in(finished: Path, folder: Path) -> None:
    """All or none: a file that CAD or QGIS has locked must not leave old and new results mixed."""
    names = sorted(path.name for path in finished.iterdir())
    # SQLite would apply an old database's journal to the new one.
    journals = [name + suffix for name in names if name.endswith(".gpkg") for suffix in ("-wal", "-shm", "-journal")]
    earlier = finished / "earlier"
    earlier.mkdir()
    for name in names + journals:
        try:
            if (folder / name).is_dir():
                raise IsADirectoryError(0, "it is a folder")
            if (folder / name).exists():
                (folder / name).replace(earlier / name)
        except OSError as error:
            for moved in earlier.iterdir():
                moved.replace(folder / moved.name)
            earlier.rmdir()
            raise InputError(
                f"{folder / name}: cannot be replaced ({error.strerror}). Close any program that has it open. "
                f"The new files are in {finished}."
            ) from None
    for name in names:
        (finished / name).replace(folder / name)
    shutil.rmtree(finished, ignore_errors=True)


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Where to write one file, so that it replaces `path` only when complete."""
    with staged(Path(path).parent) as scratch:
        yield scratch / Path(path).name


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
