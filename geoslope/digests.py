"""Digests, by which a run knows what it has solved before."""

from __future__ import annotations

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any

from geoslope.version import __version__


@cache
def source_version() -> str:
    """The version with a digest of the source, so that stored results never outlive the code that gave them."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parent.rglob("*.py"), key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{__version__}+{digest.hexdigest()[:12]}"


def digest_of(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, default=lambda array: array.tolist()).encode()).hexdigest()
