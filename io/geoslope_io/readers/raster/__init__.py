"""Levels from rasters: bilinear between cell centres, read by window. No data is NaN, never zero."""
