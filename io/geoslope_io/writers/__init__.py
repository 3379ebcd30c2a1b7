"""Models and results into files."""
