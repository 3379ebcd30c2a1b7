"""Texts as CAD shows them, without their codes."""

from __future__ import annotations

import cmath
import math
import re
import unicodedata
from typing import Any

import numpy as np
from ezdxf.lldxf.encoding import decode_dxf_unicode, decode_mif_to_unicode
from ezdxf.math import Vec3
from ezdxf.tools.text import caret_decode, plain_mtext

from geoslope_io.readers.dxf.content import Label

_SYMBOLS = {"c": "\N{DIAMETER SIGN}", "d": "\N{DEGREE SIGN}", "p": "\N{PLUS-MINUS SIGN}", "%": "%"}
_PERCENT_CODE = re.compile(r"%%(\d{3}|[cdpkou%])", re.IGNORECASE)
_STACK = re.compile(r"(?<!\\)\\S([^;]*);")
_LOOK_ALIKES = str.maketrans(
    dict.fromkeys("\N{MINUS SIGN}\N{NON-BREAKING HYPHEN}\N{HYPHEN}", "-") | dict.fromkeys("\u200b\ufeff\xad")
)


def decoded(text: str) -> str:
    if "\\" in text:
        text = decode_mif_to_unicode(decode_dxf_unicode(text))
    # Bytes that could not be decoded would stop any later writing of the text.
    return text if text.isascii() else unicodedata.normalize("NFC", text.encode("utf-8", "replace").decode())


def _plain(text: str, is_mtext: bool) -> str:
    text = _PERCENT_CODE.sub(_symbol, decoded(text))
    has_codes = is_mtext and re.search(r"[\\{}]", text)
    text = str(plain_mtext(_STACK.sub(_unstacked, text))) if has_codes else caret_decode(text)
    return " ".join(text.translate(_LOOK_ALIKES).split())


def _symbol(code: re.Match[str]) -> str:
    return chr(int(code[1])) if code[1].isdigit() else _SYMBOLS.get(code[1].lower(), "")


def _unstacked(stack: re.Match[str]) -> str:
    """Set apart, so that 12 with a raised 50 is not read as 1250."""
    return " " + "/".join(part.strip() for part in re.split(r"[\^/#]", stack[1]) if part.strip())


def label_of(entity: Any, layer: str) -> Label:
    """A TEXT, an MTEXT or an attribute. A field is read as the value that it last showed."""
    dxf = entity.dxf
    if entity.dxftype() == "MTEXT":
        text, height, at = _plain(entity.text, True), dxf.char_height, Vec3(dxf.insert)
        row, column = divmod(dxf.attachment_point - 1, 3)
        way = Vec3(dxf.get("text_direction") or entity.ocs().to_wcs(Vec3.from_deg_angle(dxf.rotation))).normalize()
        upward = Vec3(dxf.extrusion).normalize().cross(way)
        to_middle = way * 0.35 * len(text) * (1 - column) + upward * 0.5 * (row - 1)
    else:
        has_lines = getattr(entity, "has_embedded_mtext_entity", False)
        text, height = _plain(entity.virtual_mtext_entity().text if has_lines else dxf.text, has_lines), dxf.height
        alignment, first, second = entity.get_placement()
        if not dxf.hasattr("align_point"):
            first, second = Vec3(dxf.insert), None
        name, ocs = alignment.name, entity.ocs()
        across = 1 if "LEFT" in name else -1 if "RIGHT" in name else 0
        up = -1 if "TOP" in name else 0 if "MIDDLE" in name else 1
        step = complex(0.35 * len(text) * across, 0.5 * up) * cmath.exp(1j * math.radians(dxf.rotation))
        at = ocs.to_wcs(first if second is None else first.lerp(second))
        to_middle = ocs.to_wcs(Vec3(step.real, step.imag))
    middle = at + to_middle * height
    if not all(abs(value) < 1e15 for value in (*at.xyz, *middle.xyz)):
        raise ValueError("a coordinate is out of range")
    return Label(layer, text, np.array(at.xyz), np.array(middle.xyz), height)


def leader_labels(leader: Any, layer: str) -> list[Label]:
    """A leader's text belongs wherever its arrows point."""
    context = leader.context
    text = _plain(context.mtext.default_content, True)
    tips = [line.vertices[0] for each in context.leaders for line in each.lines if line.vertices]
    places = [np.array(Vec3(tip).xyz) for tip in tips or [context.mtext.insert]]
    return [Label(layer, text, place, place, context.char_height) for place in places]
