"""Earthworks that are yet to be built: the template, and the steepest batter."""
