"""One slip surface to a factor of safety and the forces behind it."""
