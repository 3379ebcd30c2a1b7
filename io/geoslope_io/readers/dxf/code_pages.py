"""The encoding of a text DXF, which its header often gives wrongly or not at all."""

from __future__ import annotations

import codecs
import re

from ezdxf.lldxf.types import DXFTag
from ezdxf.recover import detect_encoding

_FIRST_IN_UTF8 = b"AC1021"
_DOUBLE_BYTE = ("cp932", "gbk", "cp949", "cp950", "big5", "gb2312", "euc_kr", "johab")


def recoded(tags: list[DXFTag], assumptions: list[str]) -> list[DXFTag]:
    """The tags, with Unicode escapes wherever ezdxf would decode them wrongly."""
    text = b"\n".join(value for _, value in tags if not value.isascii())
    if not text:
        return tags
    header = {name.value.strip(): tags[index + 1].value for index, name in enumerate(tags[:-1]) if name.code == 9}
    page = _code_page(header.get(b"$DWGCODEPAGE", b""))
    stated = "utf-8" if header.get(b"$ACADVER", b"").strip() >= _FIRST_IN_UTF8 else page
    as_utf8 = _decoded(text, "utf-8")
    # A few Chinese or Japanese characters can pass for accented letters in UTF-8.
    by_chance = stated in _DOUBLE_BYTE and _decoded(text, page) and max(as_utf8 or " ") < "\u0800"
    found = "utf-8" if as_utf8 and not by_chance else page
    if found != stated:
        assumptions.append(f"Its texts are not in {stated}, and were read as {found}. Check the names of its layers.")
    if found == codecs.lookup(detect_encoding(tags)).name:
        return tags
    return [tag if tag.value.isascii() else DXFTag(tag.code, _escaped(tag.value, found)) for tag in tags]


def _code_page(name: bytes) -> str:
    try:
        found = codecs.lookup(re.sub(r"^(ansi_|dos)", "cp", name.decode().strip().lower())).name
        return found if _decoded(b"Az", found) == "Az" else "cp1252"
    except (LookupError, ValueError):
        return "cp1252"


def _decoded(text: bytes, encoding: str) -> str | None:
    try:
        return text.decode(encoding)
    except UnicodeError:
        return None


def _escaped(value: bytes, encoding: str) -> bytes:
    text = value.decode(encoding, "replace")
    return re.sub(r"[^\0-\x7f]", lambda match: f"\\U+{min(ord(match[0]), 0xFFFD):04X}", text).encode()
