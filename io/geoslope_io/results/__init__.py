"""A run's results: their fields, the GeoPackage that holds them, and reading it back."""
