"""The ground behind a face, dug out and replaced by fill. It cuts through a weak layer that crops out there."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from geoslope.fields import LENGTH
from geoslope.model.described import described
from geoslope.model.face import Face
from geoslope.model.partition import below, polygons_of
from geoslope.model.schema import NonNegative, Positive
from geoslope.model.units import Units
from geoslope.studies.design.works.base import Extent, Site, edges_passed, no_face
from geoslope.studies.design.works.earthworks import UNMET, Fill

# The back of the dig is parallel to the face, but has no more run than this for each unit of rise.
_FLATTEST_BACK = 1.5


class Buttress(Fill):
    table, order = "buttresses", 1

    width: Positive = described("Width", "Of its base, from the toe into the slope.", unit=LENGTH, is_common=True)
    depth: NonNegative = described("Depth", "Of its base below the toe.", 0.0, unit=LENGTH, is_common=True)

    def _dug(self, site: Site, face: Face) -> shapely.MultiPolygon:
        rise = float(np.ptp(site.ground[:, 1])) + self.depth + 1
        back = self.width + rise * min(face.run / face.height, _FLATTEST_BACK)
        corners = np.array([[0, rise], [0, 0], [self.width, 0], [back, rise]]) * (face.inward, 1)
        dig = shapely.Polygon(corners + face.toe - (0, self.depth))
        return polygons_of(dig & below(site.ground, site.ground[:, 1].min() - rise))

    def extent(self, site: Site) -> Extent:
        if site.face is None:
            return no_face("buttress")
        dug = self._dug(site, site.face)
        edges, rings = edges_passed(site.ground, shapely.get_coordinates(dug)), [part.exterior for part in dug.geoms]
        return Extent(dug.area, 0.0, list(map(shapely.get_coordinates, rings)), edges, [UNMET] * bool(edges))

    def built(self, site: Site) -> Site:
        if site.face is None:
            return site
        return replace(site, section=self.filled(site, self._dug(site, site.face), site.ground))

    def summary(self, units: Units) -> str:
        return f"{self.width:g} {units.length} wide, from {self.depth:g} {units.length} below the toe"
