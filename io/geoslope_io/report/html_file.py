"""A page that is one file, works offline, and runs no script but its own."""

from __future__ import annotations

import base64
import gzip
import hashlib
from collections.abc import Sequence
from pathlib import Path

import jinja2
from markupsafe import Markup

_HERE = Path(__file__).parent
# Sections are packed in groups, and the page unpacks a group only when it shows one of them.
SECTIONS_PER_PACK = 40


def write_html(path: Path, template: str, scripts: Sequence[str], **values: object) -> None:
    script = "\n".join((_HERE / name).read_text(encoding="utf-8") for name in scripts)
    environment = jinja2.Environment(loader=jinja2.FileSystemLoader(_HERE), autoescape=True, trim_blocks=True)
    environment.get_template(template).stream(
        style=Markup((_HERE / "report.css").read_text(encoding="utf-8")),
        script=Markup(script),
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        **values,
    ).dump(str(path), "utf-8", "replace")


def packed(text: str) -> str:
    """Base 64 holds no markup, so no name can end the element that it is in."""
    return base64.b64encode(gzip.compress(text.encode(), 5, mtime=0)).decode()
