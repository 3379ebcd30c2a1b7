"""Requests as JSON: one in a file, or one on each line for as long as the plugin keeps the engine running."""

from __future__ import annotations

import json
import sys
import traceback
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from geoslope.errors import GeoslopeError, InternalError
from geoslope_io.bridge import outputs, projects, sections
from geoslope_io.bridge.wording import located
from geoslope_io.readers.text import read_text

# Raise it, here and in the plugin, when a request changes so that the two would not understand each other.
PROTOCOL = 1
_VERBS: dict[str, Callable[..., dict[str, Any]]] = {
    verb.__name__: verb
    for verb in (
        *(projects.forms, projects.start, projects.read, projects.write),
        *(projects.validate, projects.inspect, projects.check),
        *(sections.lines, sections.model, sections.trial, sections.quick),
        *(outputs.standing, outputs.export, outputs.calculation, outputs.sheets),
    )
}


def answer(request: Path) -> dict[str, Any]:
    """The plugin of release 0.2.0 asks in this way."""
    arguments = json.loads(read_text(request, []))
    return _VERBS[arguments.pop("verb")](**arguments)


def reply(verb: str, **arguments: Any) -> dict[str, Any]:
    """The answer; or the faults, each at its field."""
    try:
        return {"answer": _VERBS[verb](**arguments)}
    except Exception as error:  # The engine must stay up for the next request.
        trace = "" if isinstance(error, GeoslopeError) else traceback.format_exc()
        return {
            "faults": located(InternalError.unless_foreseen(error), Path(arguments.get("project", ""))),
            "trace": trace,
        }


def serve(send: Callable[[dict[str, Any]], None]) -> None:
    """It ends when the plugin closes its end, or QGIS dies."""
    send({"protocol": PROTOCOL})
    for line in sys.stdin:
        with redirect_stdout(sys.stderr):
            found = reply(**json.loads(line))
        send(found)
