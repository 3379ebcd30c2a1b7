"""Earthquakes: the yield acceleration, and the displacement of a sliding block."""
