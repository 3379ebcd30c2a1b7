"""Studies that design earthworks."""
