"""A GeoPackage under a path that pyogrio takes as it is."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def plain_path(path: Path) -> Iterator[Path]:
    """pyogrio cuts a path at ! or ; as it would an address. Such a file is read, or first written, elsewhere."""
    if not set(str(path)) & set("!;"):
        yield path
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy, is_new = Path(folder) / "results.gpkg", not path.exists()
        if not is_new:
            shutil.copyfile(path, copy)
        yield copy
        if is_new:
            shutil.copyfile(copy, path)  # Moved, it would stay its owner's alone.
