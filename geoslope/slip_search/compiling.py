"""Getting the default search ready before there is a section to search."""

from __future__ import annotations

import numpy as np

from geoslope.compiled import address_of, compile_for
from geoslope.equilibrium.kernel import layout as lay
from geoslope.slip_search.generators import circle, seam, tangent
from geoslope.slip_search.optimisers.evolution import evolve
from geoslope.slip_search.optimisers.polish import polish
from geoslope.slip_search.optimisers.sweep import local_minima, sweep
from geoslope.slip_search.polishing import place_nodes
from geoslope.slip_search.workspace import BAND, CONTROL, PROFILE, TRIAL, SearchWorkspace


def compile_optimisers() -> None:
    """Compile them, or load them. A search compiles the solver first, so another process can do these meanwhile."""
    row, table = np.empty(1), np.empty((1, 1))
    model = lay.Model(*(np.empty(1, kind) for kind in (lay.COLUMN, lay.CELL, lay.LOAD, lay.SITE, float)))
    settings, pieces, state = (np.empty(1, kind) for kind in (lay.SETTINGS, lay.PIECE, lay.STATE))
    work = lay.Work(settings, row, pieces, pieces, table, state)
    workspace = SearchWorkspace(model, work, *(np.empty(1, kind) for kind in (PROFILE, BAND, CONTROL, TRIAL)))
    # Those that a search needs last come first, as the other process may well get to the rest.
    compile_for(polish, workspace, table, np.empty((1, 1, 1)), table, 1, 1.0)
    compile_for(place_nodes, workspace, 1, 1, 1.0, table)
    address_of(seam.generate, workspace, row)
    compile_for(evolve, workspace, table, row, row, 1, 1.0, 1.0)
    address_of(tangent.generate, workspace, row)
    compile_for(local_minima, table, 1.0, np.empty(1, np.int64))
    compile_for(sweep, workspace, table, row, table)
    address_of(circle.generate, workspace, row)
