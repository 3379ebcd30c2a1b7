"""Scoring many vectors, and finding those that are the best of their neighbourhood."""

from __future__ import annotations

import numpy as np

from geoslope.compiled import compiled, inlined
from geoslope.model.schema import Array
from geoslope.slip_search.workspace import SearchWorkspace, score_vector


@compiled
def sweep(workspace: SearchWorkspace, vectors: Array, scores: Array, extents: Array) -> None:
    """Fill `scores`, and `extents` with each surface's left x, right x and depth."""
    work = workspace.work
    for i in range(len(vectors)):
        scores[i] = score_vector(workspace, vectors[i])
        last = max(work.state[0].pieces - 1, 0)
        extents[i, 0], extents[i, 1], extents[i, 2] = work.pieces[0].x0, work.pieces[last].x1, work.state[0].depth


@inlined
def _alike(extents: Array, i: int, j: int, reach: float) -> bool:
    width = max(extents[i, 1] - extents[i, 0], extents[j, 1] - extents[j, 0])
    shift = abs(extents[i, 0] - extents[j, 0]) + abs(extents[i, 1] - extents[j, 1])
    deepening = abs(extents[i, 2] - extents[j, 2]) / max(extents[i, 2], extents[j, 2])
    return shift <= reach * width and deepening <= reach


@compiled
def local_minima(extents: Array, reach: float, found: np.ndarray) -> int:
    """Given extents from the best surface to the worst, list those with no better one nearby."""
    count = 0
    for i in range(len(extents)):
        j = 0
        while j < i and not _alike(extents, i, j, reach):
            j += 1
        if j == i:
            found[count] = i
            count += 1
            if count == len(found):
                break
    return count
