"""A GIS file under a path that pyogrio takes as it is."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

# pyogrio cuts a path at these, as it would an address.
_MARKS = "!;"


@contextmanager
def plain_path(path: Path) -> Iterator[Path]:
    """A file with such a mark is read, or first written, elsewhere, with the files that share its name."""
    if not set(str(path)) & set(_MARKS):
        yield path
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        stem, is_new = path.stem.translate(dict.fromkeys(map(ord, _MARKS), "_")), not path.exists()
        for part in () if is_new else path.parent.iterdir():
            if part.stem == path.stem and part.is_file():
                shutil.copyfile(part, Path(folder, stem + part.suffix))
        yield Path(folder, stem + path.suffix)
        if is_new:
            shutil.copyfile(Path(folder, stem + path.suffix), path)  # Moved, it would stay its owner's alone.
