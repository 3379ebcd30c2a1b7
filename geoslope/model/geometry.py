"""What a section's keys work out to. The solver, the search and every drawing read this, and not the keys."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from geoslope.errors import Notice
from geoslope.model.partition import Partition, Zone
from geoslope.model.schema import Array
from geoslope.model.water.table import WaterTable, water_table


class Geometry:
    """The ground, the zones that fill the section once, and the water table from edge to edge."""

    def __init__(self, partition: Partition, drawn_water: ArrayLike | None) -> None:
        self.ground: Array = partition.ground
        self.ground.setflags(write=False)  # Sections with the same lines share it.
        self.zones: tuple[Zone, ...] = partition.zones
        self.size = partition.size  # the greater of the ground's width and its relief; tolerances are shares of it
        self.partition, self._drawn_water = partition, drawn_water

    @property
    def materials(self) -> set[str]:
        """Those that some zone is made of."""
        return {zone.material for zone in self.zones}

    @cached_property
    def water_table(self) -> WaterTable | None:
        if self._drawn_water is None:
            return None
        return water_table(np.array(self._drawn_water), self.ground, self.size)

    @property
    def notices(self) -> tuple[Notice, ...]:
        return (*self.partition.notices, *(self.water_table.notices if self.water_table else ()))
