"""Where a surface crosses each support."""

from __future__ import annotations

import math

from geoslope.compiled import addressed, inlined, internal
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.geometry import split_part, unsigned
from geoslope.equilibrium.kernel.layout import Model, Record, Records, Work
from geoslope.model.schema import Array

# A share of the section's size. A surface that passes this near a support's end, or along it, misses it.
GRAZING = 1e-7


@internal
def find_crossings(model: Model, work: Work) -> bool:
    """Fill the rows CROSSING_X to CROSSING_SUPPORT, one support after another. False if they have no room."""
    state, points, site = work.state[0], work.points, model.site[0]
    # An arc may have been lifted onto impenetrable material. Any other surface is its pieces, which are fewer.
    path, pieces = (work.parts, state.parts) if state.lifted else (work.pieces, state.pieces)
    is_bowl, near = work.settings[0].rule == lay.ADAPTIVE and not state.lifted, GRAZING * site.size
    count = last_met = 0
    for number in range(site.supports):
        at = site.supports_from + number * lay.SUPPORT_SIZE
        support = model.constants[at : at + lay.SUPPORT_SIZE]
        start, end = 0, pieces
        if is_bowl:
            start, end = _pieces_met(path, pieces, support, last_met)
            last_met = start if end == start + 1 else last_met
        for index in range(start, end):
            for t in _roots(path[unsigned(index)], support):
                if 2 * near < t < support[lay.LENGTH] - 2 * near:
                    if count == points.shape[1]:
                        return False
                    j = unsigned(count)
                    points[lay.CROSSING_X, j] = support[lay.HEAD_X] + t * support[lay.ALONG_X]
                    points[lay.CROSSING_Z, j] = support[lay.HEAD_Z] + t * support[lay.ALONG_Z]
                    points[lay.CROSSING_ALONG, j], points[lay.CROSSING_SUPPORT, j] = t, number
                    count += 1
    state.crossings = count
    return True


@inlined
def _height(support: Array, x: float, z: float) -> float:
    """Of a point above the support's line."""
    return support[lay.NORMAL_X] * x + support[lay.NORMAL_Z] * z - support[lay.NORMAL_OFFSET]


@inlined
def _pieces_met(path: Records, pieces: int, support: Array, guess: int) -> tuple[int, int]:
    """The range of pieces to look at. A trial is a bowl, so a line between its ends meets it once, near the last."""
    first, last = path[0], path[unsigned(pieces - 1)]
    starts_above = _height(support, first.x0, first.z0) > 0
    if starts_above == (_height(support, last.x1, last.z1) > 0):
        descends = support[lay.NORMAL_X] + support[lay.NORMAL_Z] * first.slope < 0
        return 0, pieces if starts_above and (descends or first.radius > 0) else 0
    while (_height(support, path[unsigned(guess)].x0, path[unsigned(guess)].z0) > 0) != starts_above and guess > 0:
        guess -= 1
    while (_height(support, path[unsigned(guess)].x1, path[unsigned(guess)].z1) > 0) == starts_above:
        if guess == pieces - 1:
            break
        guess += 1
    return guess, guess + 1


@inlined
def _roots(piece: Record, support: Array) -> tuple[float, float]:
    """How far along its line a support meets a piece, or -1. It does so once if the piece's ends lie on either side."""
    hx, hz, ux, uz = support[lay.HEAD_X], support[lay.HEAD_Z], support[lay.ALONG_X], support[lay.ALONG_Z]
    is_crossed = (_height(support, piece.x0, piece.z0) > 0) != (_height(support, piece.x1, piece.z1) > 0)
    if piece.radius > 0:
        dx, dz = hx - piece.xc, hz - piece.zc
        a, b, c = 1.0, 2 * (dx * ux + dz * uz), dx * dx + dz * dz - piece.radius**2
    else:
        dx = hx - piece.x0
        a, b = piece.curve * ux * ux, (piece.slope + 2 * piece.curve * dx) * ux - uz
        c = piece.z0 + dx * (piece.slope + dx * piece.curve) - hz
        if a == 0:
            t = -c / b if is_crossed else -1.0
            # A piece that all but runs along the line meets it far beyond the end at which it only grazes it.
            beyond = hx + t * ux - min(max(hx + t * ux, piece.x0), piece.x1)
            return t - beyond / ux if is_crossed and beyond != 0 and abs(ux) > GRAZING else t, -1.0
    discriminant = b * b - 4 * a * c
    if discriminant <= 0:
        return -1.0, -1.0
    q = -0.5 * (b + math.copysign(math.sqrt(discriminant), b))
    one, other = c / q, q / a
    one_off = _off_piece(piece, hx + one * ux, hz + one * uz)
    other_off = _off_piece(piece, hx + other * ux, hz + other * uz)
    if is_crossed:
        return one if one_off <= other_off else other, -1.0
    return (one, other) if max(one_off, other_off) < 0 else (-1.0, -1.0)


@inlined
def _off_piece(piece: Record, x: float, z: float) -> float:
    """Negative for a point of the piece's curve that is on the piece itself."""
    return max(piece.x0 - x, x - piece.x1, z - piece.zc if piece.radius > 0 else -math.inf)


@addressed
def split_at_crossings(model: Model, work: Work) -> float:
    """So that each force acts between two strips. Returns 0 if the parts have no room."""
    state, near = work.state[0], GRAZING * model.site[0].size
    if not find_crossings(model, work):
        return 0.0
    for j in range(state.crossings):
        x, index = work.points[lay.CROSSING_X, j], 0
        while index < state.parts - 1 and work.parts[index].x1 < x:
            index += 1
        if work.parts[index].x0 + near < x < work.parts[index].x1 - near and not split_part(work, index, x):
            return 0.0
    return 1.0
