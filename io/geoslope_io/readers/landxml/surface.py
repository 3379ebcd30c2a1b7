"""A surface of triangles. Its points are northing, easting and level."""

from __future__ import annotations

import numpy as np

from geoslope.errors import InputError
from geoslope.model.schema import Array
from geoslope_io.files import errors_at
from geoslope_io.readers.landxml.document import LandXml, by_name


def read_triangles(document: LandXml, wanted: str | None) -> Array:
    """The visible faces of one surface, as (face, corner, x y z): x and y in the file's unit, and z in metres."""
    with errors_at(document.path):
        surfaces = by_name(document.root.iter("Surface"))
        name, surface = document.one_of(surfaces, "surface", [wanted] if wanted else [], "design.name")
    with document.at(f"surface {name}"):
        points = {}
        for point in surface.iter("P"):
            values, key = document.numbers(point), point.get("id")
            if len(values) < 3 or key in points:
                fault = "has no level" if len(values) < 3 else "comes twice"
                raise InputError(f"point {key} {fault}. Export it again, with its points and triangles.")
            points[key] = values[[1, 0, 2]]
        faces = []
        for number, face in enumerate(surface.iter("F"), 1):
            keys = (face.text or "").split()
            if face.get("i", "0").strip() in ("1", "true"):
                continue
            if len(keys) not in (3, 4) or not points.keys() >= set(keys):
                raise InputError(f"face {number} lacks a point. Export it again, with its points and triangles.")
            # The faces of a grid have four corners.
            faces += [[points[keys[n]] for n in (0, corner, corner + 1)] for corner in range(1, len(keys) - 1)]
        if not faces:
            raise InputError("is no complete TIN. Export it with points and triangles.")
    return np.array(faces) * (1, 1, document.z_metres)
