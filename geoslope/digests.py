"""Digests, by which a run knows what it has solved before."""

from __future__ import annotations

import hashlib
import json
from functools import cache
from typing import Any

from geoslope.compiled import source_digest
from geoslope.version import __version__


@cache
def source_version() -> str:
    """The version with a digest of the source, so that stored results never outlive the code that gave them."""
    return f"{__version__}+{source_digest()}"


def digest_of(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, default=lambda array: array.tolist()).encode()).hexdigest()
