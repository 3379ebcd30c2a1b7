"""A support gives no force across a crack, so each row has a minimum with the crack's foot just under it."""

from __future__ import annotations

import numpy as np
import shapely

from geoslope.model.surfaces import Polyline
from geoslope.slip_search.problem import Candidate
from geoslope.slip_search.workspace import REJECTED
from geoslope.slip_search.zones import CLEARANCE


def cracked_at_supports(candidate: Candidate) -> list[Candidate]:
    """The slide, cut short by a crack at each support that it crosses."""
    problem, frame = candidate.problem, candidate.problem.frame
    if not (problem.is_supported and problem.searches_crack) or candidate.is_circle:
        return []
    x, z = candidate.vertices.T
    supports = shapely.multilinestrings(frame.to_local(np.array([each.ends for each in frame.section.supports])))
    crossings = shapely.get_coordinates(shapely.intersection(shapely.linestrings(x, z), supports))[:, 0]
    clearance, found = CLEARANCE * frame.section.geometry.size, []
    for end in np.unique(crossings[crossings > x[0] + 2 * clearance]) - clearance:
        kept = np.append(x[x < end - 0.5 * clearance], end)
        vertices = np.column_stack([kept, np.interp(kept, x, z)])
        crack = float(np.interp(end, problem.profile["x"], problem.profile["z"]) - vertices[-1, 1])
        found.append(problem.retry(Polyline(frame.to_section(vertices)), crack))
    return [each for each in found if each and each.score < REJECTED]
