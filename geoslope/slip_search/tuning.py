"""How much each step of the default search does. docs/theory/search.md describes the steps and measures the whole.

The values were found by trial on the reference cases. Each step takes fewer candidates than the last and spends more
on each. `Strategy` scales the counts with `effort` and with the roughness of the ground.
"""

from __future__ import annotations

from typing import NamedTuple


class Sweep(NamedTuple):
    """Random trials with one generator."""

    share: float  # of the sampler's pairs of ends
    starts: int  # the most local minima that are kept


class Shortlist(NamedTuple):
    """Which candidates go on, from the lowest up."""

    most: float
    within: float  # times the lowest factor
    apart: float = 0.0  # the least difference from any lower one, as a share of width and of depth
    other_modes: int = 0  # so many more may follow if they are quite unlike the rest, which may all be one slide


class Evolution(NamedTuple):
    """Differential evolution from a cloud around one start."""

    members: int
    generations: int
    spread: float  # it stops once the scores agree to this share
    reach: float = 0.15  # the cloud's standard deviation, as a share of each variable's range, or of the mass's length


class Polish(NamedTuple):
    """Moving a polyline's nodes one at a time."""

    segments: int
    sweeps: int  # the most passes over the nodes
    least_gain: float  # it stops once passes gain less than this share of the factor
    first_step: float  # as a share of the surface's length


class Stage(NamedTuple):
    """One round of polishing."""

    shortlist: Shortlist
    polish: Polish


# Slides that differ by this share, in place or in depth, are separate modes.
MODES_DIFFER = 0.35

# Pairs of ends for each direction: anywhere, and for small slides at outcrops and loads.
ENDS, SMALL_ENDS = 1200, 320
# Rough ground has more local minima, so the trials grow with the vertices beyond this many, up to a limit.
SMOOTH_VERTICES, MOST_FOR_ROUGHNESS = 20, 2.5

# Circles. Each kind has a shortlist of its own, so that one kind cannot crowd out another before it is improved.
CIRCLE_SWEEP, CIRCLE_STARTS = Sweep(share=1.0, starts=12), Shortlist(most=12, within=3)
TANGENT_SWEEP, TANGENT_STARTS = Sweep(share=0.2, starts=3), Shortlist(most=4, within=2)
SMALL_CIRCLE_SWEEP, SMALL_STARTS = Sweep(share=1.0, starts=3), Shortlist(most=3, within=2)
BEHIND_SWEEP, BEHIND_STARTS = Sweep(share=0.5, starts=3), Shortlist(most=3, within=1.5)
LOWEST_ROW_SWEEP, LOWEST_ROW_STARTS = Sweep(share=0.4, starts=4), Shortlist(most=3, within=1.3)
ROUGH_CIRCLE = Evolution(members=10, generations=12, spread=1e-3)
# Starts that their evolution has left far behind.
LEFT_BEHIND = Shortlist(most=2, within=1.25, apart=MODES_DIFFER)
# Wide, as the other modes come from these.
KEPT_CIRCLES = Shortlist(most=10, within=2.5, apart=0.05, other_modes=2)
BEST_CIRCLES = Shortlist(most=3, within=1.1, apart=0.15)
FINE_CIRCLE = Evolution(members=16, generations=60, spread=1e-4, reach=0.1)

# Blocks on a weak layer have twice a circle's variables, and get more members.
BLOCK_SWEEP, BLOCK_STARTS = Sweep(share=0.5, starts=4), Shortlist(most=8, within=3)
SMALL_BLOCK_SWEEP = Sweep(share=1.0, starts=2)
BEDDING_SWEEP, PLANE_SWEEP = Sweep(share=1.0, starts=6), Sweep(share=0.1, starts=2)
ROUGH_BLOCK = Evolution(members=14, generations=20, spread=1e-3)
BEST_BLOCKS = Shortlist(most=2, within=1.2, apart=0.1)
FINE_BLOCK = Evolution(members=16, generations=40, spread=3e-4, reach=0.2)

# Of the circles, and again of the blocks. Wide, as a free shape can be far below the circle that it starts from.
TO_POLISH = Shortlist(most=6, within=2, apart=0.1, other_modes=2)
ROUGH_STAGE = Stage(
    Shortlist(most=12, within=2.0, other_modes=4), Polish(segments=7, sweeps=10, least_gain=1e-3, first_step=0.04)
)
# These are also tried with a crack down to each support. Many, as a small slide between each two rows comes first.
TO_CRACK = Shortlist(most=8, within=1.2, apart=0.1)
# Each stage gains less than the last, so a candidate must be nearer the lowest to be worth it.
STAGES = (
    Stage(Shortlist(most=5, within=1.12, apart=0.06), Polish(segments=12, sweeps=20, least_gain=3e-4, first_step=0.03)),
    Stage(
        Shortlist(most=2, within=1.03, apart=0.02), Polish(segments=18, sweeps=25, least_gain=1e-4, first_step=0.015)
    ),
    Stage(
        Shortlist(most=1, within=1.005, apart=0.02), Polish(segments=26, sweeps=30, least_gain=5e-5, first_step=0.005)
    ),
)
# A stage polishes a candidate again if it gained this share, up to so many times in all.
GAIN_TO_GO_ON, MOST_POLISHES = 0.005, 3
# Janbu's method favours other wedges than the search's own, so the best blocks are also tried as that would have them.
TO_REFIT = Shortlist(most=1, within=1.1, apart=0.1)
REFITTED_BLOCK = Evolution(members=12, generations=20, spread=1e-3, reach=0.3)
# These blocks are also tried with so many pairs of ends that lie farther apart. The best go on if they are as near.
TO_LENGTHEN, LONGER_BLOCKS = Shortlist(most=2, within=1.15, apart=MODES_DIFFER), 120
# A rough circle this near the lowest rough shape is evolved to the end.
CLOSE_CIRCLE = 1.02
# Circles so near the lowest that exact integration might put any of them first.
TIED_CIRCLES = Shortlist(most=3, within=1.002)

# Slides that end in an upright scarp have a search of their own. Among anchors each row has its own narrow minimum.
SCARP_EFFORT, ANCHORED_SCARP_EFFORT = 0.4, 8.0
KEPT_SCARPS = Shortlist(most=2, within=1.05, apart=0.15)
